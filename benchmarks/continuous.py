"""Continuous time, the default, beside steps of a day and beside the tests' Gillespie simulator."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.metapopulation import KEYS, LARGE_COUNT, patch_outbreak, world_outbreak
from benchmarks.timing import Row, side_by_side
from epireach.api import forecast, load_network
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.continuous.engine import set_clock, simulate_continuously
from epireach.engines.metapopulation.stochastic import simulate
from epireach.networks.network import Network
from tests.reference.gillespie import gillespie

_MOST_COST = 3
_STEPS = "`step_days: 1`"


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


def rows() -> Iterator[Row]:
    ours, stepped, plain = side_by_side(*_major_outbreaks(*patch_outbreak(), 150), repeats=3)
    yield _beside_steps("500-patch SIR", ours, stepped)
    note = "The tests' plain reference, compiled: a yardstick, not the fastest exact method."
    yield Row("500-patch SIR, continuous time", ours, "Gillespie", plain, note=note)
    world = load_network("world-air")
    yield _beside_steps("World SEIR, 365 days", *side_by_side(*_major_outbreaks(*world_outbreak(world), 10)[:2]))

    def one_forecast(step_days: float | None) -> int:
        model = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}
        forecast(world, model=model, initial_cases={"LOS": 1}, step_days=step_days)
        return 1

    costs = side_by_side(partial(one_forecast, None), partial(one_forecast, 1), repeats=3)
    yield _beside_steps("World SEIR forecast", *costs)
