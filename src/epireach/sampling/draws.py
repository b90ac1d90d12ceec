"""Exact binomial and Poisson draws for the kernels."""

import math

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.sampling.streams import Stream, uniform

# Below this mean, walking up the distribution from 0 is quicker than rejection.
_INVERSION_MEAN = 24.0
_CERTAIN = 1e3  # a hazard; it is finite, so that nobody times it is 0
_LONGEST_WALK = 160  # the probability of a longer one is below 1e-70
_RECIPROCAL = 1.0 / np.arange(1, _LONGEST_WALK + 1)
_LOG_FACTORIAL = np.array([math.lgamma(k + 1) for k in range(256)])
_STIRLING_ERROR = _LOG_FACTORIAL - np.array(
    [(k + 0.5) * math.log(k + 1) - (k + 1) + 0.5 * math.log(2 * math.pi) for k in range(256)]
)


@inline
def hazard_of(probability: float) -> float:
    """−ln(1 − p), by its series where that is exact to rounding."""
    p = probability
    if p < 0.015:
        return p * (1 + p * (1 / 2 + p * (1 / 3 + p * (1 / 4 + p * (1 / 5 + p * (1 / 6 + p * (1 / 7 + p / 8)))))))
    return -math.log1p(-p) if p < 1 else _CERTAIN


def hazards_of(probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(probabilities, 1)), _CERTAIN)


@inline
def _stirling_error(k: float) -> float:
    if k < 256:
        return _STIRLING_ERROR[int(k)]
    inverse = 1.0 / (k + 1)
    return (1 / 12 - inverse * inverse / 360) * inverse


@inner
def _binomial_by_rejection(stream: Stream, n: int, p: float) -> int:
    """Transformed rejection with a squeeze (BTRS; Hörmann, 1993), for p ≤ 1/2 and np ≥ 10."""
    deviation = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * deviation
    a = -0.0873 + 0.0248 * b + 0.01 * p
    squeeze = 0.92 - 4.2 / b
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        margin = 0.5 - abs(u)
        k = np.floor((2 * a / margin + b) * u + n * p + 0.5)
        if margin >= 0.07 and v <= squeeze:
            return int(k)
        if not 0 <= k <= n:
            continue
        odds, mode = p / (1 - p), np.floor((n + 1) * p)
        v *= (2.83 + 5.1 / b) * deviation / (a / (margin * margin) + b)
        if abs(k - mode) <= 16:  # the ratio of the two probabilities, with no logarithm
            above = under = 1.0
            for i in range(int(min(k, mode)) + 1, int(max(k, mode)) + 1):
                above *= (n - i + 1) * odds
                under *= i
            if (v * under <= above) if k > mode else (v * above <= under):
                return int(k)
            continue
        log_ratio = (
            (mode + 0.5) * math.log((mode + 1) / (odds * (n - mode + 1)))
            + (n + 1) * math.log1p((k - mode) / (n - k + 1))
            + (k + 0.5) * math.log(odds * (n - k + 1) / (k + 1))
            + _stirling_error(mode)
            + _stirling_error(n - mode)
            - _stirling_error(k)
            - _stirling_error(n - k)
        )
        if math.log(v) <= log_ratio:
            return int(k)


@inline
def _binomial_by_inversion(u: float, n: int, p: float, hazard: float) -> int:
    mass, odds, k = math.exp(-n * hazard), p / (1 - p), 0
    while u >= mass and k < min(n, _LONGEST_WALK):
        u -= mass
        mass *= (n - k) * odds * _RECIPROCAL[k]
        k += 1
    return k


@inner
def binomial(stream: Stream, n: int, p: float) -> int:
    rarer = max(min(p, 1.0 - p), 0.0)
    if n * rarer >= _INVERSION_MEAN:
        k = _binomial_by_rejection(stream, n, rarer)
    else:
        u = uniform(stream)
        k = 0 if u < 1.0 - n * rarer else _binomial_by_inversion(u, n, rarer, hazard_of(rarer))
    return n - k if p > 0.5 else k


@inner
def _poisson_by_rejection(stream: Stream, mean: float) -> int:
    """Transformed rejection with a squeeze (PTRS; Hörmann, 1993), for a mean of at least 10."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    squeeze = 0.9277 - 3.6224 / (b - 2)
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        margin = 0.5 - abs(u)
        k = np.floor((2 * a / margin + b) * u + mean + 0.43)
        if margin >= 0.07 and v <= squeeze:
            return int(k)
        if k < 0 or (margin < 0.013 and v > margin):
            continue
        log_factorial = _LOG_FACTORIAL[int(k)] if k < 256 else math.lgamma(k + 1)
        envelope = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
        if math.log(envelope) <= k * math.log(mean) - mean - log_factorial:
            return int(k)


@inline
def poisson(stream: Stream, mean: float) -> int:
    if mean >= _INVERSION_MEAN:
        return _poisson_by_rejection(stream, mean)
    u = uniform(stream)
    if u < 1.0 - mean:
        return 0
    mass, k = math.exp(-mean), 0
    while u >= mass and k < _LONGEST_WALK:
        u -= mass
        mass *= mean * _RECIPROCAL[k]
        k += 1
    return k
