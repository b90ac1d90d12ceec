"""A mixture of Student's t distributions, fitted to weighted points: the samplers' proposal."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epireach.fitting.target import Points
from epireach.fitting.transforms import Transform, fit_transform

_FREEDOM = 8  # tails heavier than a posterior's keep a chain from sticking in them
_SHARES = 0.82, 0.14, 0.04  # of the fitted components, of their wide copies, and of one wide component over them all
_WIDE_SCALE = 2.0
_MOST_POINTS, _ROUNDS = 2000, 15


def log_sum(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    """Over the first axis."""
    top = logs.max(axis=0)
    return top + np.log(np.exp(logs - top).sum(axis=0))


@dataclass(frozen=True)
class Mixture:
    shares: NDArray[np.float64]
    centres: NDArray[np.float64]  # [component, coordinate]
    roots: NDArray[np.float64]  # the Cholesky factor of each component's scale
    transform: Transform | None = None  # the components lie where it has straightened the points

    @cached_property
    def _inverses(self) -> NDArray[np.float64]:
        return np.asarray(np.linalg.inv(self.roots), float)

    @cached_property
    def _log_heights(self) -> NDArray[np.float64]:
        return (np.log(self.shares) - np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1))[:, None]

    def _distances(self, points: Points) -> NDArray[np.float64]:
        """Squared, as [component, point]."""
        points = self.transform.straighten(points) if self.transform else points
        return ((self._inverses @ (points.T - self.centres[:, :, None])) ** 2).sum(axis=1)

    def log_parts(self, points: Points) -> NDArray[np.float64]:
        """What each component adds to the density, as [component, point]."""
        size = points.shape[1]
        power = (_FREEDOM + size) / 2
        constant = math.lgamma(power) - math.lgamma(_FREEDOM / 2) - size / 2 * math.log(_FREEDOM * math.pi)
        return constant + self._log_heights - power * np.log1p(self._distances(points) / _FREEDOM)

    def log_normal_parts(self, points: Points) -> NDArray[np.float64]:
        """The same but for a constant, were the components normal."""
        return self._log_heights - self._distances(points) / 2

    def log_density(self, points: Points) -> NDArray[np.float64]:
        return log_sum(self.log_parts(points))

    def step(self, point: NDArray[np.float64], component: int, normal: NDArray[np.float64]) -> NDArray[np.float64]:
        """From a point, in the shape of a component."""
        move = self.roots[component] @ normal
        return (
            self.transform.restore(self.transform.straighten(point[None]) + move)[0] if self.transform else point + move
        )

    def draw_within(
        self, rng: np.random.Generator, count: int, low: NDArray[np.float64], high: NDArray[np.float64]
    ) -> tuple[Points, float]:
        """Points inside the bounds, and the share of the mixture that lies there."""
        kept, found, batch = [], 0, max(count, 1000)
        while found < count:
            which = rng.choice(len(self.shares), batch, p=self.shares)
            steps = rng.standard_normal((batch, len(low))) / np.sqrt(rng.chisquare(_FREEDOM, (batch, 1)) / _FREEDOM)
            points = self.centres[which] + np.einsum("nij,nj->ni", self.roots[which], steps)
            points = self.transform.restore(points) if self.transform else points
            kept.append(points[((points > low) & (points < high)).all(axis=1)])
            found += len(kept[-1])
        return np.concatenate(kept)[:count], found / (batch * len(kept))


def effective_size(weights: NDArray[np.float64]) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())


def _from_weights(points: Points, weights: NDArray[np.float64], floor: NDArray[np.float64]) -> Mixture:
    """`weights` is [component, point]. A component with few points is widened, so that it cannot collapse on them."""
    totals, size = weights.sum(axis=1), points.shape[1]
    centres = np.einsum("kn,ni->ki", weights, points) / totals[:, None]
    scales = []
    for own, total, centre in zip(weights, totals, centres, strict=True):
        offsets, few = points - centre, (size + 1) / effective_size(own)
        scales.append(np.einsum("ni,nj->ij", offsets * (own / total)[:, None], offsets) * (1 + few) + floor * few)
    return Mixture(totals / totals.sum(), centres, np.linalg.cholesky(np.array(scales)))


def _halved(mixture: Mixture, points: Points, belonging: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each component's points, divided across its longest axis."""
    axes = np.linalg.svd(mixture.roots)[0][:, :, 0]
    is_beyond = np.einsum("kin,ki->kn", points.T - mixture.centres[:, :, None], axes) > 0
    return np.concatenate([belonging * is_beyond, belonging * ~is_beyond])


def fit_mixture(points: Points, weights: NDArray[np.float64]) -> Mixture:
    """With as many components as Akaike's criterion allows, and wide ones beside them."""
    least_scale = np.diag(points.var(axis=0)) * (1e-10 if effective_size(weights) > 3 * points.shape[1] else 0.01)
    heaviest = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 1e-4 * weights.max())]
    # The lighter points are thinned, and those that stay take their weight.
    stride = len(heaviest) // _MOST_POINTS + 1
    kept = np.concatenate([heaviest[: _MOST_POINTS // 3], heaviest[_MOST_POINTS // 3 :: stride]])
    points, weights = points[kept], weights[kept] * np.where(np.arange(len(kept)) < _MOST_POINTS // 3, 1, stride)
    weights, size, sample = weights / weights.sum(), points.shape[1], effective_size(weights)
    transform = fit_transform(points, weights)
    points = transform.straighten(points)
    whole = mixture = best = _from_weights(points, weights[None], least_scale)
    floor, numbers = 0.01 * whole.roots[0] @ whole.roots[0].T, (size + 1) * (size + 2) / 2

    def score(mixture: Mixture) -> float:
        fit = (weights * log_sum(mixture.log_normal_parts(points))).sum()
        return float(sample * fit - 1.5 * numbers * len(mixture.shares))

    belonging = np.ones((1, len(points)))
    for _ in range(4):
        if sample < 6 * numbers * len(mixture.shares):
            break
        belonging = _halved(mixture, points, belonging)
        for _ in range(_ROUNDS):
            shared = belonging * weights
            mixture = _from_weights(points, shared[shared.sum(axis=1) > 1e-3], floor)
            parts = mixture.log_normal_parts(points)
            belonging = np.exp(parts - log_sum(parts))
        if score(mixture) > score(best):
            best = mixture
    return Mixture(
        np.concatenate([best.shares * _SHARES[0], best.shares * _SHARES[1], _SHARES[2:]]),
        np.concatenate([best.centres, best.centres, whole.centres]),
        np.concatenate([best.roots, _WIDE_SCALE * best.roots, _WIDE_SCALE * whole.roots]),
        transform if len(transform.order) else None,
    )
