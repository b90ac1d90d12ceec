"""Distributions of the time from a person's infection to that of a secondary case.

Times are in any one unit, and rates are per that unit.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from epireach.errors import InputError
from epireach.theory.arguments import non_negative_list, require_positive

Array = NDArray[np.float64]


@dataclass(frozen=True)
class GammaTime:
    """A gamma distribution. The default shape, 1, is the exponential distribution of rate λ = 1/mean."""

    mean: float = 1.0
    shape: float = 1.0

    def __post_init__(self) -> None:
        require_positive("mean", self.mean)
        require_positive("shape", self.shape)

    @property
    def deviation(self) -> float:
        return self.mean / math.sqrt(self.shape)

    def tail(self, times: Array) -> tuple[Array, Array]:
        """P(τ > t) and E[τ; τ > t] at each time."""
        scaled = times * self.shape / self.mean
        return special.gammaincc(self.shape, scaled), self.mean * special.gammaincc(self.shape + 1, scaled)

    def growth_rate(self, log_ratio: float) -> float:
        """The ω at which each generation is exp(`log_ratio`) times the last: ln E[exp(−ωτ)] = −log_ratio."""
        return math.expm1(log_ratio / self.shape) * self.shape / self.mean


class TabulatedTime:
    """A histogram: `weights[k]` is the relative chance of a time, even within edges[k] … edges[k + 1]."""

    def __init__(self, edges: ArrayLike, weights: ArrayLike) -> None:
        self.edges = non_negative_list("edges", edges)
        given = non_negative_list("weights", weights)
        if len(self.edges) != len(given) + 1:
            raise InputError(f"{len(given)} weights need {len(given) + 1} edges, not {len(self.edges)}.")
        self._widths = np.diff(self.edges)
        for position in np.flatnonzero(self._widths <= 0)[:1]:
            raise InputError(f"edges must rise, but edges[{position + 1}] is not above the one before it.")
        if not given.any():
            raise InputError("weights are all 0. Give at least one above 0.")
        self.weights = given / given.sum()
        middles = self.edges[:-1] + self._widths / 2
        self.mean = float(self.weights @ middles)
        self.deviation = math.sqrt(self.weights @ ((middles - self.mean) ** 2 + self._widths**2 / 12))

    def tail(self, times: Array) -> tuple[Array, Array]:
        """P(τ > t) and E[τ; τ > t] at each time."""
        starts = np.clip(times[:, None], self.edges[:-1], self.edges[1:])
        chances = self.weights * (self.edges[1:] - starts) / self._widths
        return chances.sum(axis=1), (chances * (starts + self.edges[1:]) / 2).sum(axis=1)

    def growth_rate(self, log_ratio: float) -> float:
        """As `GammaTime.growth_rate`."""
        from scipy.optimize import brentq  # slow to import

        def excess(rate: float) -> float:
            # Each bin is taken from its larger end, so that nothing overflows.
            ends = self.edges[:-1] if rate > 0 else self.edges[1:]
            within = self.weights * special.exprel(-abs(rate) * self._widths)
            return special.logsumexp(-rate * ends, b=within) + log_ratio

        reach = 1 / self.mean
        while excess(reach) > 0 or excess(-reach) < 0:
            reach *= 2
        return brentq(excess, -reach, reach, xtol=1e-14 / self.mean)


GenerationTime = GammaTime | TabulatedTime
EXPONENTIAL = GammaTime()


def incidence_of_generations(times: Array, generations: ArrayLike, log_sizes: ArrayLike, rate: float) -> Array:
    """Σ_d size_d λ(λt)^(d−1) e^(−λt)/(d − 1)!: new cases per unit time, for exponential generation times.

    It is summed in logarithms: single factors overflow long before the sum does.
    """
    total = np.full(len(times), -np.inf)
    for generation, log_size in zip(np.asarray(generations), np.asarray(log_sizes), strict=True):
        term = log_size + special.xlogy(generation - 1, rate * times) - special.gammaln(generation)
        total = np.logaddexp(total, term)
    with np.errstate(over="ignore"):
        return finite_cases(np.exp(total - rate * times + math.log(rate)))


def finite_cases(cases: Array) -> Array:
    if not np.isfinite(cases).all():
        raise InputError("The expected number of cases passes 1e308 within these times. Ask for earlier ones.")
    return cases
