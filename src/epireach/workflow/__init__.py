"""What joins Snakemake's rules to the scripts."""
