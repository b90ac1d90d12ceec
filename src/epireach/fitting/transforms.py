"""Straighten a curved ridge, such as that of the R0s and durations which give one rate of growth.

Each coordinate in turn loses a quadratic in those that come after it. That keeps volumes, and so densities.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.fitting.target import Points

_LEAST_GAIN = 1.3  # a quadratic must leave this many times less variance than a straight line


class Transform(NamedTuple):
    order: NDArray[np.int64]  # the coordinates that are shifted
    forms: NDArray[np.float64]  # for each, its shift as a quadratic form in 1 and the coordinates

    def straighten(self, points: Points) -> Points:
        points = points.copy()
        for coordinate, form in zip(self.order, self.forms, strict=True):
            points[:, coordinate] -= _shift(form, points)
        return points

    def restore(self, points: Points) -> Points:
        points = points.copy()
        for coordinate, form in zip(self.order[::-1], self.forms[::-1], strict=True):
            points[:, coordinate] += _shift(form, points)
        return points


def _with_one(points: Points) -> Points:
    return np.column_stack([np.ones(len(points)), points])


def _shift(form: NDArray[np.float64], points: Points) -> NDArray[np.float64]:
    terms = _with_one(points)
    return (terms @ form * terms).sum(axis=1)


def _regression(
    terms: Points, values: NDArray[np.float64], weights: NDArray[np.float64]
) -> tuple[float, NDArray[np.float64]]:
    """The variance that new points would be left with, and the coefficients."""
    weighted = terms * weights[:, None]
    products = np.einsum("ni,nj->ij", weighted, terms) + 1e-10 * np.eye(terms.shape[1])
    coefficients = np.linalg.solve(products, np.einsum("ni,n->i", weighted, values))
    spare = 1 - 2 * terms.shape[1] * (weights**2).sum()
    left = (weights * (values - np.einsum("ni,i->n", terms, coefficients)) ** 2).sum()
    return float(left / spare**2) + 1e-300 if spare > 0.2 else np.inf, coefficients


def fit_transform(points: Points, weights: NDArray[np.float64]) -> Transform:
    """The weights add up to 1."""
    size, centre = points.shape[1], np.einsum("n,ni->i", weights, points)
    spread = np.sqrt(np.einsum("n,ni->i", weights, (points - centre) ** 2)) + 1e-12
    to_standard = np.diag([1, *(1 / spread)])
    to_standard[1:, 0] = -centre / spread
    standard, free = _with_one((points - centre) / spread), list(range(1, size + 1))
    order, forms = [], []

    def quadratic(own: int) -> tuple[float, int, NDArray[np.float64]]:
        others = np.array([0, *(other for other in free if other != own)])
        first, second = (others[side] for side in np.triu_indices(len(others)))
        curved, coefficients = _regression(standard[:, first] * standard[:, second], standard[:, own], weights)
        form = np.zeros((size + 1, size + 1))
        form[first, second] = coefficients * spread[own - 1]
        straight = _regression(standard[:, others], standard[:, own], weights)[0]
        return straight / curved if curved < np.inf else 0.0, own, form

    while len(free) > 1:
        gain, own, form = max(map(quadratic, free), key=lambda found: found[0])
        if gain < _LEAST_GAIN:
            break
        free.remove(own)
        order.append(own - 1)
        forms.append(to_standard.T @ form @ to_standard)
    return Transform(np.array(order, np.int64), np.array(forms).reshape(-1, size + 1, size + 1))
