"""The full renewal equation of communities and bridges (Eq. 2), for any generation time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epireach.errors import InputError
from epireach.studies.resurgence.communities import Community
from epireach.theory.arguments import non_negative_list, require_positive
from epireach.theory.generation_times import EXPONENTIAL, Array, GenerationTime, finite_cases

_STEPS_PER_DEVIATION = 25
_MOST_STEPS = 100_000  # the work grows with their square


class Course(NamedTuple):
    """Expected values at each time, from one index case at time 0."""

    cases: Array  # N₀(t): all cases so far, with the first
    incidence: Array  # I(t): new cases per unit time
    community_size: Array  # F(t): cases so far in the first community, without the index case


def _discretise(generation_time: GenerationTime, grid: Array) -> tuple[Array, Array]:
    """The chance of each step of the grid, and the chance of a delay by each whole number of steps.

    The second shares a step's chance between its two ends so that the mean is kept. That makes the scheme
    second order, and keeps every sum free of negative terms.
    """
    chance, moment = (-np.diff(tail) for tail in generation_time.tail(grid))
    chance = np.maximum(chance, 0)  # here and below: rounding only
    later = np.clip((moment - grid[:-1] * chance) / grid[1], 0, chance)
    return chance, chance - later + np.append(0, later[:-1])


def _convolve(first: Array, second: Array) -> Array:
    """Directly: a Fourier transform would drown the small values in the rounding of the large ones."""
    return np.convolve(first, np.trim_zeros(second, "b") if second.any() else second)[: len(first)]


def solve_renewal(
    community: Community,
    times: ArrayLike,
    generation_time: GenerationTime = EXPONENTIAL,
    step: float | None = None,
) -> Course:
    """Solve N₀ = 1 + (1 − β)F + β dF ∗ N₀ on a grid of `step`, whose square the error follows.

    The default step is a 25th of the generation time's mean or standard deviation, whichever is less.
    """
    when = non_negative_list("times", times)
    if step is None:
        step = min(generation_time.mean, generation_time.deviation) / _STEPS_PER_DEVIATION
    require_positive("step", step)
    steps = math.ceil(when.max() / step) + 2
    if steps > _MOST_STEPS:
        raise InputError(
            f"The times need {steps:,} steps of {step:.3g}, and the limit is {_MOST_STEPS:,}. "
            "Give a larger step or earlier times."
        )
    grid = np.arange(steps + 1) * step
    chance, delay = _discretise(generation_time, grid)

    later_generations = np.zeros(steps)  # Σ_d size_d G^∗(d−1), by Horner's rule
    for size in np.exp(community.log_generation_sizes)[::-1]:
        later_generations = _convolve(later_generations, delay)
        later_generations[0] += size
    first_community = _convolve(later_generations, chance)
    bridges = community.bridge_share * _convolve(later_generations, delay)
    if bridges[0] > 0.1:
        raise InputError(f"The outbreak grows too fast for a step of {step:.3g}. Give a smaller step.")

    new = np.zeros(steps)
    backwards = bridges[:0:-1].copy()
    with np.errstate(over="ignore", invalid="ignore"):
        for n in range(steps):
            new[n] = (first_community[n] + new[:n] @ backwards[steps - 1 - n :]) / (1 - bridges[0])
        total = finite_cases(np.cumsum(np.append(0, new)))
    at_start = max(1.5 * new[0] - 0.5 * new[1], 0)
    return Course(
        1 + np.interp(when, grid, total),
        np.interp(when, np.append(0, grid[:-1] + step / 2), np.append(at_start, new) / step),
        np.interp(when, grid, np.cumsum(np.append(0, first_community))),
    )
