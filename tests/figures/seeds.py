"""`make seeds`: the claims on five seeds, each with its own generated networks. Other arguments go to Snakemake."""

import argparse
import subprocess
import sys
from pathlib import Path

import yaml

from epireach.workflow.config import load_config
from tests.figures.verdicts import turned, unexplained, verdicts_of
from tests.support import ROOT

SEEDS = range(1, 6)


def reseeded(config, seed):
    """The keys that set every seed in a config, however deep."""
    inner = {key: reseeded(value, seed) for key, value in config.items() if isinstance(value, dict)}
    return {key: value for key, value in inner.items() if value} | ({"seed": seed} if "seed" in config else {})


def build(folder, seed, arguments):
    folder.mkdir(parents=True, exist_ok=True)
    config = folder / "seeds.yaml"
    config.write_text(yaml.safe_dump(reseeded(load_config().config.model_dump(), seed)))
    command = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--directory", folder]
    if subprocess.run([*command, "results/claims.parquet", "--configfile", config, *arguments]).returncode:
        sys.exit(f"The run of seed {seed} failed.")
    return folder / "results"


def report(results):
    """`results` holds each seed's folder."""
    runs = {f"seed {seed}": verdicts_of(folder) for seed, folder in results.items()}
    if len(turning := turned(runs)):
        sys.exit(f"{turning.to_string()}\n{len(turning)} verdict(s) turn with the seed.")
    for seed, folder in results.items():
        if claims := unexplained(folder):
            sys.exit(f"On seed {seed}, our own sampling leaves these inconclusive: {', '.join(claims)}.")
    counts = ", ".join(f"{count} {verdict}" for verdict, count in next(iter(runs.values())).value_counts().items())
    print(f"No verdict turns on {len(runs)} seeds: {counts}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--folder", type=Path, default=ROOT / ".snakemake" / "seeds", help="where the runs are kept")
    options, others = parser.parse_known_args()
    if any(argument.startswith("--configfile") for argument in others):
        parser.error("a config file would replace the one with the seeds. Use --config.")
    report({seed: build(options.folder.absolute() / str(seed), seed, others) for seed in SEEDS})
