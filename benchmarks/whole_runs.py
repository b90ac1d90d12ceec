"""From the command to the page, with Snakemake and every job counted."""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import yaml

from benchmarks.metapopulation import patch_outbreak
from benchmarks.timing import Row, cpu_seconds
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.locations import WORKFLOW
from epireach.sampling.streams import stream_keys

_FEW, _MANY = 1000, 4000


def _run_seconds(config: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [sys.executable, "-m", "epireach", "run", str(config), "--directory", folder]
        subprocess.run(command, check=True, capture_output=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def _patch_config(folder: Path, realisations: int) -> Path:
    _, network, _ = patch_outbreak()
    network.places.to_csv(folder / "places.csv", index=False)
    network.flows.to_csv(folder / "flows.csv", index=False)
    scenario = {
        "network": {"places": "places.csv", "flows": "flows.csv"},
        "model": {"preset": "SIR", "transmission_rate": 1.0, "infectious_days": 4},
        "initial_cases": {network.ids[0]: 1},
        "step_days": 1,
        "large_count": None,
        "realisations": realisations,
    }
    (folder / "config.yaml").write_text(yaml.safe_dump({"scenarios": {"patches": scenario}}))
    return folder / "config.yaml"


def rows() -> Iterator[Row]:
    towns = [_run_seconds(WORKFLOW / "config/examples/islands/config.yaml") for _ in range(4)]
    yield Row("The eight sample towns, from command to page", median(towns[1:]), "The target", 6, 1)
    with tempfile.TemporaryDirectory() as folder:
        _, few, many = (_run_seconds(_patch_config(Path(folder), runs)) for runs in (1, _FEW, _MANY))
    keys = stream_keys(1, "benchmark", range(_FEW))
    kernel = cpu_seconds(lambda: len(simulate(*patch_outbreak(), keys, 365).end_step))
    each = (many - few) / (_MANY - _FEW)
    note = f"It costs {each / kernel:.1f} times as much, with its daily series; the target is at most 2."
    yield Row("One more 500-patch realisation through `epireach run`", each, "The kernel alone", kernel, 1 / 2, note)
