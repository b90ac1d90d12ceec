# Snakemake reads this by itself. A job that was killed half-way is simply run again.
rerun-incomplete: true
