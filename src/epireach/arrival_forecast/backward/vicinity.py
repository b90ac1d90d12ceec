"""The few places that an outbreak is likely to reach in its first days, and the parts of a pass that need no others.

A pass back through the first days needs only the links that cases take in those days. So does the end of a long pass:
once the target is about as likely to be reached as the outbreak is to take off, a late arrival is a slow take-off.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from epireach.arrival_forecast.backward.blocks import BLOCK
from epireach.arrival_forecast.backward.equation import BackwardEquation, Pass, Target, Trace, first_hazards, joined
from epireach.arrival_forecast.backward.kernels import Watched
from epireach.arrival_forecast.backward.routes import ImportRoutes
from epireach.arrival_forecast.setting import ContinuousSetting
from epireach.theory.outbreak import growth_rate, major_outbreak_probability

_RISEN = 0.3  # of the probability of take-off
_BEHIND = 0.003  # the share of early cases who may be where the probability has not yet risen
_LEFT_OUT = 0.0005, 0.003  # early journeys; the second if the first leaves too many places
# Of journeys before the last interval, the share that is taken to matter to one target: from an origin, and onwards.
_FIRST_TOWARDS, _LATER_TOWARDS = 0.5, 0.05
_MOST_PLACES = 0.15  # of the network's; more save little
_MARGIN = 100  # times the journeys that are left out, which a target's probability must be
_CAUTION = 0.8  # of the time that steady growth would take: probabilities rise faster, as ever longer routes come in
_SHORTEST, _LONGEST = 1, 12  # e-folding times between two looks at a pass


def _cubic(ages: NDArray[np.float64], values: NDArray[np.float32], chosen: NDArray[np.float64]) -> NDArray[np.float32]:
    """`values` at the `chosen` ages, each by Lagrange's polynomial through the nearest four."""
    count = min(len(ages), 4)
    rows = np.clip(np.searchsorted(ages, chosen) - 2, 0, len(ages) - count)[:, None] + np.arange(count)
    nodes, is_own = ages[rows], np.eye(count, dtype=bool)
    factors = (chosen[:, None] - nodes)[:, None] / (nodes[:, :, None] - nodes[:, None] + is_own)
    weights = np.where(is_own, 1, factors).prod(axis=2).astype(np.float32)
    return np.clip(np.einsum("hn,hnct->hct", weights, values[rows]), 0, 1)


class Vicinity:
    """It lacks links on which `allowed` early journeys are expected in all. Threads may share it."""

    def __init__(
        self, whole: BackwardEquation, routes: ImportRoutes, first_cases: NDArray[np.int64], allowed: float
    ) -> None:
        setting, network = whole.setting, whole.setting.network
        self._whole, self._first_cases, self._allowed = whole, first_cases, allowed
        self._take_off = major_outbreak_probability(setting.last_model, setting.model_step_days)
        self._e_fold = 1 / (growth_rate(setting.last_model, setting.model_step_days) * setting.step_days)
        self._leap = setting.leap if isinstance(setting, ContinuousSetting) else 1.0
        shares = first_cases / first_cases.sum()
        journeys = routes.journeys(shares, self._e_fold)
        if setting.steady_from:
            towards = np.where(first_cases[network.origin] > 0, _FIRST_TOWARDS, _LATER_TOWARDS)
            journeys = np.maximum(journeys, towards * routes.journeys(first_cases.astype(float), setting.steady_from))
        order = np.argsort(journeys, kind="stable")
        self._links = np.sort(order[journeys[order].cumsum() > allowed])
        ends = network.origin[self._links], network.destination[self._links], np.flatnonzero(first_cases)
        self.places = np.unique(np.concatenate(ends)).astype(np.int64)
        self._visits = (shares + np.bincount(network.destination, journeys, len(network)))[self.places]
        self._equations: dict[int, BackwardEquation] = {}

    def _equation(self, copies: int) -> BackwardEquation:
        if copies not in self._equations:
            self._equations[copies] = self._whole.on(self._whole.coefficients.among(self.places, self._links, copies))
        return self._equations[copies]

    def _state(self, equation: BackwardEquation, way: Pass) -> NDArray[np.float32]:
        """[stage, place, target]."""
        return way.reach.reshape(-1, equation.coefficients.size, BLOCK)[:, equation.coefficients.block[self.places]]

    def _watched(self, equation: BackwardEquation) -> Watched:
        """The first cases, or if there are days before the last interval, one in each stage and place."""
        setting, origins = equation.setting, np.flatnonzero(self._first_cases)
        if not setting.steady_from:
            return equation.watched(setting.intervals[0], origins, origins[:0])
        stages = len(setting.model.infected)
        shares = np.repeat(np.eye(stages, dtype=np.float32), len(self.places), axis=0)
        return Watched(np.tile(equation.coefficients.block[self.places], stages), shares)

    def _e_folds_to_rise(self, probabilities: NDArray[np.float32]) -> float:
        """Roughly, for [place, target] `probabilities`; 0 once they have. It skips places with no way to the target."""
        visits = self._visits[:, None] * (probabilities > 0)
        total, is_behind = visits.sum(axis=0), probabilities < _RISEN * self._take_off
        if ((visits * is_behind).sum(axis=0) < _BEHIND * total).all():
            return 0.0
        least = ((visits * probabilities).sum(axis=0) / np.maximum(total, 1e-300)).min()
        return max(_CAUTION * math.log(_RISEN * self._take_off / max(least, 1e-30)), _SHORTEST)

    def _steady(self, equation: BackwardEquation, targets: Sequence[Target], steps: float) -> Trace:
        """Through the last interval: on the `equation`'s network until the probabilities have risen, then on this."""
        way, watched, last = equation.start(targets), self._watched(equation), equation.setting.intervals[-1]
        traces = [(np.zeros(1), equation.seen(way.reach, watched)[None])]
        age, e_folds, is_near = 0.0, _LONGEST / 2, False
        while age < steps:
            leaps = math.ceil(min(e_folds * self._e_fold, steps - age) / self._leap)
            before = way.reach.copy()
            traces.append(equation.advance(last, way, age, leaps * self._leap, watched))
            age += leaps * self._leap
            if equation.has_settled(before, way.reach, leaps * self._leap):
                break
            if is_near:
                e_folds = _LONGEST / 4
                if equation.has_settled(traces[-1][1][-min(leaps, 2)], traces[-1][1][-1], self._leap) and leaps > 1:
                    break
                continue
            state = self._state(equation, way)
            e_folds = min(self._e_folds_to_rise(state.max(axis=0)[:, : len(targets)]), _LONGEST)
            if not e_folds:
                equation, e_folds, is_near = self._equation(1), _LONGEST, True
                way, watched = equation.start(targets), self._watched(equation)
                way.restart(state.ravel())
        return joined(traces)

    def _back_to_start(self, targets: Sequence[Target], age: float, states: NDArray[np.float32]) -> NDArray[np.float32]:
        """[horizon, origin, target], from [horizon, stage × place, target] when the last interval begins.

        Each horizon has a copy of the network, so one pass takes them all.
        """
        equation, origins = self._equation(len(states)), np.flatnonzero(self._first_cases)
        setting, way = equation.setting, equation.start(targets)
        way.restart(states.reshape(len(states), -1, len(self.places), BLOCK).swapaxes(0, 1).ravel())
        nobody, first = (equation.watched(setting.intervals[0], own, origins[:0]) for own in (origins[:0], origins))
        for interval, length in reversed([*setting.intervals_until(setting.steady_from)]):
            equation.advance(interval, way, age, length, nobody)
        ends = way.reach.reshape(-1, len(states), len(self.places), BLOCK)[:, :, first.place]
        return np.einsum("cs,shct->hct", first.shares, ends)

    def hazards(
        self, equation: BackwardEquation, targets: Sequence[Target], steps: int, stride: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """As `equation.hazards`. Its network must have all these places."""
        start, cases = equation.setting.steady_from, self._first_cases[self._first_cases > 0]
        ages, probabilities = self._steady(equation, targets, steps - start)
        if not start:
            return ages, first_hazards(probabilities[..., : len(targets)], cases)
        chosen = np.append(np.arange(stride, ages[-1] - 1e-6, stride), ages[-1])
        ends = self._back_to_start(targets, chosen[0], _cubic(ages, probabilities, chosen))
        later = first_hazards(ends[..., : len(targets)], cases)
        if later[-1].min() < _MARGIN * self._allowed:
            return equation.hazards(targets, self._first_cases, steps, stride)
        horizons, early = np.array([0, start]), np.zeros((2, len(targets)))
        if np.isin(np.concatenate(targets), self.places).any():
            horizons, early = self._equation(1).hazards(targets, self._first_cases, start, stride)
        return np.append(horizons, start + chosen), np.vstack([early, later])


def vicinity_of(whole: BackwardEquation, routes: ImportRoutes, first_cases: NDArray[np.int64]) -> Vicinity | None:
    """There is one if all cases come at the start, the outbreak grows in the end, and it begins in few places."""
    setting = whole.setting
    if setting.steady_from >= setting.steps or len(setting.outside.time) or setting.steady_growth:
        return None
    if not (first_cases.any() and setting.growth_rate > 0 and setting.grows_in_the_end):
        return None
    tried = (Vicinity(whole, routes, first_cases, allowed) for allowed in _LEFT_OUT)
    return next((own for own in tried if len(own.places) <= _MOST_PLACES * len(setting.network)), None)
