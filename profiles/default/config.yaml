# Snakemake reads this by itself. A job that was killed half-way is simply run again.
rerun-incomplete: true
# The default starts a solver for each choice of jobs.
scheduler: greedy
