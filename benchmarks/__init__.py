"""`make benchmark`: CPU times as ratios within one run."""
