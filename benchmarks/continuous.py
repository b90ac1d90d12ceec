"""Continuous time, the default, beside steps of a day and beside the tests' Gillespie simulator."""

import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.metapopulation import KEYS, LARGE_COUNT, patch_outbreak, world_outbreak
from benchmarks.timing import Row, side_by_side
from epireach.api import forecast, load_network
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.continuous.engine import set_clock, simulate_continuously
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.network import Network
from tests.reference.gillespie import gillespie

_MOST_COST = 3
_STEPS = "`step_days: 1`"
_SEIR = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}
_CLOSURE = {"travel": 0.1, "places": ["LOS"], "from_day": 20}


def _major_outbreaks(model: Model, network: Network, cases: NDArray[np.int64], runs: int) -> list[Callable[[], int]]:
    """A year in continuous time, in steps of a day, and by Gillespie's method with fewer runs."""
    start, clock = (model, network, cases), set_clock(model, network, 365, LARGE_COUNT)

    def major(outcome: Any) -> int:
        return (outcome.infections.sum(axis=1) > network.population.sum() / 10).sum()

    return [
        lambda: major(simulate_continuously(*start, KEYS[:runs], clock, large_count=LARGE_COUNT)),
        lambda: major(simulate(*start, KEYS[:runs], 365, large_count=LARGE_COUNT)),
        lambda: major(gillespie(*start, 365, runs // 30)),
    ]


def _beside_steps(work: str, ours: float, stepped: float) -> Row:
    note = f"It costs {ours / stepped:.1f} times as much; the target is at most {_MOST_COST}."
    return Row(f"{work}, continuous time", ours, _STEPS, stepped, 1 / _MOST_COST, note)


def _command_seconds() -> float:
    flags = [word for key, value in _SEIR.items() for word in (f"--{key.replace('_', '-')}", str(value))]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "epireach", "forecast", "--origin", "Lagos", *flags]
    subprocess.run(command, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def _forecast_rows(world: Network) -> Iterator[Row]:
    def one_forecast(**keys: Any) -> int:
        forecast(world, model=_SEIR, initial_cases={"LOS": 1}, **keys)
        return 1

    works = partial(one_forecast, step_days=1), partial(one_forecast, measures=[_CLOSURE])
    plain, stepped, closed = side_by_side(one_forecast, *works, repeats=3)
    yield _beside_steps("World SEIR forecast", plain, stepped)
    note = f"It costs {closed / plain:.1f} times as much; the target is at most {_MOST_COST}."
    yield Row("World SEIR forecast, an airport closed from day 20", closed, "No closure", plain, 1 / _MOST_COST, note)
    yield Row(
        "World SEIR forecast, the whole command", median(_command_seconds() for _ in range(3)), "The target", 2, 1
    )


def rows() -> Iterator[Row]:
    ours, stepped, plain = side_by_side(*_major_outbreaks(*patch_outbreak(), 150), repeats=3)
    yield _beside_steps("500-patch SIR", ours, stepped)
    note = "The tests' plain reference, compiled: a yardstick, not the fastest exact method."
    yield Row("500-patch SIR, continuous time", ours, "Gillespie", plain, note=note)
    world = load_network("world-air")
    yield _beside_steps("World SEIR, 365 days", *side_by_side(*_major_outbreaks(*world_outbreak(world), 10)[:2]))
    yield from _forecast_rows(world)
