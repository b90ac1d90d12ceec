"""How a reported count scatters about the model's: Poisson, or negative binomial with variance m + m² / dispersion."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, xlogy

Counts = NDArray[np.float64]


def log_chance(counts: Counts, means: Counts, dispersion: float | None) -> Counts:
    """Of all the counts together. They lie along the last axis of `means`. A dispersion of None is Poisson's."""
    means = np.maximum(means, 0.0)  # differences of real numbers can fall short of 0 by rounding
    if dispersion is None:
        return (xlogy(counts, means) - means).sum(axis=-1) - gammaln(counts + 1).sum()
    ways = (gammaln(counts + dispersion) - gammaln(counts + 1) - gammaln(dispersion)).sum()
    ratio = means / dispersion
    return (xlogy(counts, ratio) - (counts + dispersion) * np.log1p(ratio)).sum(axis=-1) + ways


def draw_counts(rng: np.random.Generator, means: Counts, dispersion: Counts | None) -> Counts:
    means = np.maximum(means, 0.0)
    return rng.poisson(means if dispersion is None else rng.gamma(dispersion, means / dispersion)).astype(float)
