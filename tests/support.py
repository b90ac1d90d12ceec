"""Small networks, statistical checks and ways to run the product, for all tests."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from epireach.networks.network import Network
from epireach.workflow.warm.client import ADDRESS_VARIABLE
from epireach.workflow.warm.launch import PYTHON, start_warm_process

ROOT = Path(__file__).parents[1]
QUICK = ROOT / "config" / "quick.yaml"
# Each statistical test is seeded, and would fail for a correct program with about this chance under a new seed.
ALPHA = 1e-4


def network_of(populations, links=()):
    """Links are (origin, destination, travellers), and the ids are A, B, …"""
    places = pd.DataFrame({"id": [chr(65 + i) for i in range(len(populations))], "population": populations})
    return Network.from_links(places, *(zip(*links, strict=True) if links else ([], [], [])))


def assert_same_distribution(ours, theirs):
    ours, theirs = np.asarray(ours, float), np.asarray(theirs, float)
    assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > ALPHA
    assert abs(ours.mean() - theirs.mean()) <= 4 * np.hypot(stats.sem(ours), stats.sem(theirs))


def assert_mean(sample, expected):
    assert abs(np.mean(sample) - expected) <= 4 * stats.sem(np.asarray(sample, float))


def run(*command, cwd=None, env=None, fails=False, **options):
    """Returns all that it printed. A failure must be one without a traceback."""
    done = subprocess.run(
        [*map(str, command)],
        cwd=cwd,
        env=os.environ | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1800,
        **options,
    )
    assert bool(done.returncode) == fails, done.stdout[-5000:]
    assert "Traceback" not in done.stdout, done.stdout[-5000:]
    return done.stdout


@cache
def _warm_address():
    start_warm_process()
    return {ADDRESS_VARIABLE: os.environ.pop(ADDRESS_VARIABLE, "")}


def run_module(*arguments, **options):
    """`python -m`. A dry run is forked from a process that has its imports, unless it needs its own environment."""
    if {"-n", "--dry-run"}.isdisjoint(arguments) or options.get("env"):
        return run(sys.executable, "-m", *arguments, **options)
    return run(*PYTHON, ROOT / "tests/dry_run.py", *arguments, **options | {"env": _warm_address()})


def epireach(*arguments, **options):
    return run_module("epireach", *arguments, **options)


def snakemake(folder, *arguments, root=ROOT, **options):
    command = ["snakemake", "--snakefile", root / "Snakefile", "--directory", folder, "--cores", "2"]
    return run_module(*command, *arguments, env={} if root == ROOT else {"PYTHONPATH": str(root / "src")}, **options)


def planned_jobs(printed):
    """How many jobs of each rule Snakemake set out to run."""
    table = printed.partition("Job stats:")[2].partition("\ntotal")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE) if rule != "all"}


def result_bytes(folder, pattern="*.parquet"):
    files = [file for file in (folder / "results").rglob(pattern) if "chunks" not in file.parts]
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def copy_project(target):
    for name in ("src", "rules", "scripts", "config", "profiles", "data"):
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("cache", "__pycache__"))
    for name in ("Snakefile", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, target)
    return target


def obeying_permissions():
    """A command's prefix. Root ignores a file's mode unless it gives up that right."""
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")
