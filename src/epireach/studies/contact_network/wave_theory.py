"""Survival of the branching process in which each case infects each of k contacts with probability p."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq


def next_survival(survival: ArrayLike, contacts: int, probability: float) -> NDArray[np.float64]:
    """f(x) = 1 − (1 − px)^k."""
    with np.errstate(divide="ignore"):
        return -np.expm1(contacts * np.log1p(-probability * np.asarray(survival, dtype=float)))


def survival_by_wave(contacts: int, probability: float, waves: int) -> NDArray[np.float64]:
    """q_0 … q_waves, the chances of a case in wave n: q_0 = 1 and q_n = f(q_(n−1))."""
    chances = np.ones(waves + 1)
    for wave in range(waves):
        chances[wave + 1] = next_survival(chances[wave], contacts, probability)
    return chances


def largest_fixed_point(function: Callable[[float], ArrayLike]) -> float:
    """The largest x = f(x) in [0, 1], for a concave f with f(0) = 0. Below 1e-12 it is given as 0."""

    def excess(x: float) -> float:
        return float(np.asarray(function(x))) / x - 1

    if excess(1.0) >= 0:
        return 1.0
    return brentq(excess, 1e-12, 1.0, xtol=1e-15) if excess(1e-12) > 0 else 0.0


def ultimate_survival(contacts: int, probability: float) -> float:
    """q*, the limit of q_n."""
    return largest_fixed_point(lambda x: next_survival(x, contacts, probability))


def poisson_survival(r0: float) -> float:
    """q* for very many contacts at a given R0 = pk: q* = 1 − exp(−R0 q*)."""
    return largest_fixed_point(lambda x: -np.expm1(-r0 * x))
