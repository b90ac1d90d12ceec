"""How a reported count scatters about the model's: Poisson, or negative binomial with variance m + m² / dispersion."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, gammaln, ndtri, pdtr, xlogy

Counts = NDArray[np.float64]


def log_likelihood(counts: Counts, means: Counts, dispersion: float | None) -> Counts:
    """Of all the counts together. They lie along the last axis of `means`. A dispersion of None is Poisson's."""
    means = np.maximum(means, 0.0)  # differences of real numbers can fall short of 0 by rounding
    if dispersion is None:
        return (xlogy(counts, means) - means).sum(axis=-1) - gammaln(counts + 1).sum()
    ways = (gammaln(counts + dispersion) - gammaln(counts + 1) - gammaln(dispersion)).sum()
    ratio = means / dispersion
    return (xlogy(counts, ratio) - (counts + dispersion) * np.log1p(ratio)).sum(axis=-1) + ways


class Censored:
    """Counts that are known only to lie within bounds, such as those that an agency suppresses as "<5".

    The probabilities of a range's values are added one by one. A difference of distribution functions would round to
    0 far from the mean, which is where the sampler begins.
    """

    def __init__(self, at_least: Counts, at_most: Counts) -> None:
        widths = (at_most - at_least + 1).astype(np.intp)
        self._starts, self._row = np.cumsum(widths) - widths, np.repeat(np.arange(len(widths)), widths)
        self._values = (at_least - self._starts)[self._row] + np.arange(widths.sum())
        self._log_factorials = gammaln(self._values + 1)

    def log_likelihood(self, means: Counts, dispersion: float | None) -> Counts:
        """Of all the ranges together. They lie along the last axis of `means`. A dispersion of None is Poisson's."""
        means, values = np.maximum(means, 0.0)[..., self._row], self._values
        if dispersion is None:
            logs = xlogy(values, means) - means
        else:
            ratio, ways = means / dispersion, gammaln(values + dispersion) - gammaln(dispersion)
            logs = xlogy(values, ratio) - (values + dispersion) * np.log1p(ratio) + ways
        return np.logaddexp.reduceat(logs - self._log_factorials, self._starts, axis=-1).sum(axis=-1)


def draw_counts(rng: np.random.Generator, means: Counts, dispersion: Counts | None) -> Counts:
    means = np.maximum(means, 0.0)
    return rng.poisson(means if dispersion is None else rng.gamma(dispersion, means / dispersion)).astype(float)


def quantile_residuals(rng: np.random.Generator, counts: Counts, means: Counts, dispersion: Counts | None) -> Counts:
    """Randomised quantile residuals, in the shape of `means`. They are standard normal where the model is right."""
    means = np.maximum(means, 0.0)

    def at_most(values: Counts) -> Counts:
        whole = np.maximum(np.floor(values), 0)
        if dispersion is None:
            return pdtr(whole, means) * (values >= 0)
        return betainc(dispersion, whole + 1, dispersion / (dispersion + means)) * (values >= 0)

    return ndtri(rng.uniform(*np.sort([at_most(counts - 1), at_most(counts)], axis=0)).clip(1e-6, 1 - 1e-6))
