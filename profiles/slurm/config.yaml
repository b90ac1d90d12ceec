# snakemake --profile profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 100  # in the queue at one time
cores: 2  # of one job, and so how many of a group's members run side by side
latency-wait: 60
# Jobs of a few seconds share a submission.
groups:
  - arrival_time_two_cities=small
  - arrival_time_line=small
  - arrival_time_line_sets=small
  - contact_network_branching=small
  - contact_network_channel=small
  - contact_network_concurrency=small
  - contact_network_diseases=small
  - contact_network_genealogy=small
  - contact_network_infectious_periods=small
  - contact_network_pictures=small
  - contact_network_same_coins=small
  - contact_network_sis_lifetime=small
  - contact_network_synchronisation=small
  - containment_formulas=small
  - final_size_network=small
  - resurgence_formulas=small
  - resurgence_tree=small
group-components:
  - figures=15
  - small=6
