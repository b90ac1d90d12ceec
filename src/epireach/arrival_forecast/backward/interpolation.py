"""The method `sampled`: a few places are solved, and the others borrow their curves."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from epireach.arrival_forecast.curves import padded, summarise
from epireach.arrival_forecast.setting import Setting

_MAX_ERRORS = np.array([0.03, 0.25])  # on average: of the probability, and of the mean day in e-folding times
_OUTLIER = 3  # times those, for one interpolant
_SLOWEST_GROWTH = 0.02  # a day


class InterpolatedCurves:
    """Solves `count` places, spread evenly over the order of arrival. The others borrow the nearest one's relation
    between `unlimited`, their expected imports by each step, and the probability of arrival.
    """

    def __init__(
        self,
        unlimited: NDArray[np.float32],
        is_source: NDArray[np.bool_],
        count: int,
        solve: Callable[[NDArray[np.int64]], list[NDArray[np.float32]]],
    ) -> None:
        earliness = np.where(is_source, 0, sum(-np.expm1(-row.astype(float)) for row in unlimited))
        order = np.argsort(earliness, kind="stable")[np.count_nonzero(np.equal(earliness, 0)) :]
        ranks = np.unique(((np.arange(count) + 0.5) * len(order) / count).astype(int))[: len(order)]
        self._unlimited, self._interpolants, self._nearest = unlimited, order[ranks], np.full(unlimited.shape[1], -1)
        self._nearest[order] = np.searchsorted((ranks[1:] + ranks[:-1]) / 2, np.arange(len(order)))
        self._solve, self._curves = solve, dict(zip(self._interpolants, solve(self._interpolants), strict=True))

    @property
    def solved(self) -> NDArray[np.int64]:
        return np.array([*self._curves], np.int64)

    def solve_too(self, places: NDArray[np.int64]) -> None:
        self._curves |= dict(zip(places, self._solve(places), strict=True))

    def _interpolated(self, place: int, interpolant: int) -> NDArray[np.float64]:
        return np.interp(self._unlimited[:, place], self._unlimited[:, interpolant], self(interpolant))

    def __call__(self, place: int, /) -> NDArray[np.float64]:
        if place in self._curves:
            return padded(self._curves[place], len(self._unlimited))
        if self._nearest[place] < 0:
            return np.zeros(len(self._unlimited))
        return self._interpolated(place, self._interpolants[self._nearest[place]])

    def are_trusted(self, setting: Setting) -> NDArray[np.bool_]:
        """For each place: it is solved, or each interpolant's own curve is close to the one that the next gives."""
        errors = np.zeros((len(self._interpolants), 2))
        for row, place in enumerate(self._interpolants if len(self._interpolants) > 1 else ()):
            curves = self(place), self._interpolated(place, self._interpolants[row - 1 if row else 1])
            own, interpolated = np.array([summarise(setting, curve[: setting.steps + 1])[:2] for curve in curves])
            errors[row] = np.nan_to_num(np.abs(own - interpolated)) * [
                1,
                max(abs(setting.growth_rate), _SLOWEST_GROWTH),
            ]
        is_good = (errors <= _OUTLIER * _MAX_ERRORS).all(axis=1) & (
            errors.sum(axis=0) <= _MAX_ERRORS * len(errors)
        ).all()
        # One that expects no imports needs no interpolant, unless it has cases from outside.
        trusted = np.append(is_good, True)[self._nearest]
        trusted[setting.outside.place], trusted[self.solved] = False, True
        return trusted
