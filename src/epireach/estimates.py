"""Estimates with their sampling error."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Z95 = 1.959963984540054


class Estimate(NamedTuple):
    """A value and its 95% interval."""

    value: float
    low: float
    high: float


def normal_estimate(value: float, standard_error: float) -> Estimate:
    return Estimate(float(value), float(value - Z95 * standard_error), float(value + Z95 * standard_error))


def mean_estimate(sample: ArrayLike) -> Estimate:
    values = np.asarray(sample, dtype=float)
    error = values.std(ddof=1) / np.sqrt(values.size) if values.size > 1 else np.nan
    return normal_estimate(values.mean(), error)


def wilson_interval(successes: ArrayLike, trials: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Wilson's 95% interval of a proportion, which stays honest at 0 and at 1."""
    share = np.asarray(successes, dtype=float) / trials
    centre = (share + Z95**2 / (2 * trials)) / (1 + Z95**2 / trials)
    half = Z95 * np.sqrt(share * (1 - share) / trials + Z95**2 / (4 * trials**2)) / (1 + Z95**2 / trials)
    return np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)


def share_estimate(successes: int, trials: int) -> Estimate:
    low, high = wilson_interval(successes, trials)
    return Estimate(successes / trials, float(low), float(high))
