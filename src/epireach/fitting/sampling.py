"""How long the chains run: as the tuning foresees, and then on until they have converged or the budget is spent."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.fitting.chains import Chain, extend, run_chain, warm_up_steps
from epireach.fitting.target import CHAINS, Keys, Points, Target, TooNoisyError
from epireach.fitting.tuning import Tuning
from epireach.sampling.streams import generator

MOST_R_HAT = 1.01
_LEAST_STEPS = 50
_KEPT_FOR_EACH_EFFECTIVE = 4

Progress = Callable[[str], None]


class Draws(NamedTuple):
    points: Points  # the chains, thinned, one after another
    keys: Keys
    r_hat: NDArray[np.float64]
    effective: NDArray[np.float64]
    evaluations: int


def diagnose(chains: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The rank-normalised split R-hat and the bulk effective draws, from [chain, step, coordinate]."""
    from arviz_stats.base import array_stats  # slow to import

    by_coordinate = np.moveaxis(chains, -1, 0)
    with np.errstate(all="ignore"):
        r_hat, effective = array_stats.rhat(by_coordinate), array_stats.ess(by_coordinate)
    is_stuck = (np.ptp(by_coordinate, axis=-1) == 0).all(axis=-1) | np.isnan(r_hat) | np.isnan(effective)
    return np.where(is_stuck, np.inf, r_hat), np.where(is_stuck, 1.0, effective)


def _most_steps(target: Target, tuning: Tuning) -> int:
    each = (target.budget(tuning.particles) - tuning.evaluations) // CHAINS
    return max(each - warm_up_steps(each), _LEAST_STEPS)


def _first_steps(target: Target, tuning: Tuning, wanted: int) -> int:
    return min(max(math.ceil(1.2 * wanted * tuning.steps_a_draw / CHAINS), _LEAST_STEPS), _most_steps(target, tuning))


def _tell(progress: Progress, number: int, before: int, total: int, done: int) -> None:
    progress(f"chain {number + 1} of {CHAINS} has taken {before + done:,} of {total:,} steps")


def first_chain(target: Target, tuning: Tuning, wanted: int, seed: int, number: int, progress: Progress) -> Chain:
    steps, rng = _first_steps(target, tuning, wanted), generator(seed, f"fit/chain {number}")
    chain = run_chain(target, tuning, number, steps, rng, partial(_tell, progress, number, 0, steps))
    if not np.isfinite(chain.log_likelihood[0]):
        raise TooNoisyError
    return chain


def converge(
    target: Target, tuning: Tuning, chains: Sequence[Chain], wanted: int, seed: int, progress: Progress
) -> Draws:
    most, warm_up = _most_steps(target, tuning), warm_up_steps(len(chains[0].points))
    while True:
        steps = len(chains[0].points)
        kept = np.unique(np.linspace(0, steps - 1, wanted * _KEPT_FOR_EACH_EFFECTIVE // CHAINS).round().astype(int))
        points = np.array([chain.points[kept] for chain in chains])
        r_hat, effective = diagnose(points)
        if (r_hat.max() < MOST_R_HAT and effective.min() >= wanted) or steps >= most:
            keys = np.concatenate([chain.keys[kept] for chain in chains])
            return Draws(
                np.concatenate(points), keys, r_hat, effective, tuning.evaluations + CHAINS * (steps + warm_up)
            )
        more = min(math.ceil(steps * np.clip(1.1 * wanted / effective.min() - 1, 0.25, 1)), most - steps)
        chains = [
            extend(
                target,
                tuning,
                chain,
                more,
                generator(seed, f"fit/chain {number}", steps),
                partial(_tell, progress, number, steps, steps + more),
            )
            for number, chain in enumerate(chains)
        ]
