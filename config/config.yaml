# Every key with its default. Change a value here, or name just the keys that you want to change in a file
# of your own: snakemake --cores all --configfile my.yaml. `make config` restores this file.
seed: 1  # every realisation's random stream derives from it
studies: null  # null: all five, or none where scenarios are given
observed: false  # true adds the analyses that need pinned downloads
mirror: null  # a folder that is searched for those files before any download
