"""The backward equation of the branching process (Jamieson-Lane and Blasius, 2020), solved for a block of targets.

It is exact for the integer engine as long as susceptibles do not run short. One pass serves every origin.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from itertools import chain, groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.arrival_forecast.backward.blocks import BLOCK
from epireach.arrival_forecast.backward.coefficients import Coefficients, coefficients
from epireach.arrival_forecast.backward.kernels import HISTORY, Leaps, Watched, flow_back, step_back
from epireach.arrival_forecast.curves import on_steps
from epireach.arrival_forecast.intervals import Interval
from epireach.arrival_forecast.setting import ContinuousSetting, Setting
from epireach.theory.outbreak import major_outbreak_probability
from epireach.vectors import aligned_zeros

Target = NDArray[np.int64]  # the positions of its places
Trace = tuple[
    NDArray[np.float64], NDArray[np.float32]
]  # ages in steps, and [age, case, target] probabilities of arrival

# A probability has settled once it grows by less than these shares.
_SETTLED_IN_A_STEP, _SETTLED_IN_AN_E_FOLD = 1e-4, 1e-3
_NEARLY = 0.99
_SHORT_LEAPS = 8  # of a quarter of the length, while the equation is still far from smooth
_STILL_TO_COME = 1e-4  # of a probability that is taken to be final while things still change


def joined(traces: Sequence[Trace]) -> Trace:
    return np.concatenate([ages for ages, _ in traces]), np.concatenate([probabilities for _, probabilities in traces])


def first_hazards(probabilities: NDArray[np.float32], cases: NDArray[np.int64]) -> NDArray[np.float64]:
    """−ln(the probability of escape) from so many cases of each kind, whose `probabilities` are […, kind, target]."""
    return (-np.log1p(-np.minimum(probabilities.astype(float), 1 - 1e-15)) * cases[:, None]).sum(axis=-2)


def _rows(count: int, blocks: int) -> NDArray[np.float32]:
    return aligned_zeros(count * blocks * BLOCK, np.float32).reshape(count, -1)


class _Stretch(NamedTuple):
    """For each step or leap of a part of a pass."""

    lengths: NDArray[np.float64]
    seasons: NDArray[np.float32]
    ages: NDArray[np.float64]  # at its end


class Pass:
    """The probabilities of a block of targets on their way back in time from a horizon of 0, with scratch space."""

    def __init__(self, cells: NDArray[np.int64], blocks: int, meetings: int) -> None:
        self.cells, self.reach, self.spares, self.met = cells, _rows(1, blocks)[0], _rows(3, blocks), _rows(2, meetings)
        self.history = _rows(HISTORY, blocks).ravel()
        self.reach[cells] = 1
        self._last, self._alike = (0, 0.0), 0

    def restart(self, reach: NDArray[np.float32] | float) -> None:
        self.reach[:], self._last = reach, (0, 0.0)

    def are_smooth(self, interval: Interval, lengths: NDArray[np.float64]) -> NDArray[np.bool_]:
        """For each of the next leaps, whether enough before it were of its interval and its length."""
        are_smooth = []
        for length, same in groupby(lengths.round(6).tolist()):
            count, before = len([*same]), self._alike if self._last == (id(interval), length) else 0
            rough = min(max(HISTORY - 1 - before, 0), count)
            are_smooth += [False] * rough + [True] * (count - rough)
            self._last, self._alike = (id(interval), length), before + count
        return np.array(are_smooth, bool)


class BackwardEquation:
    """The equation of one setting. Threads may share it."""

    _CHECK_EVERY = 10

    def __init__(self, setting: Setting) -> None:
        self.setting, self.coefficients = setting, coefficients(setting)
        self._entering = setting.entering(setting.model.first_cases_in)
        self._stretches: dict[tuple[float, float, float], _Stretch] = {}  # each block of targets goes the same way
        # Where growth is in the end the same everywhere, a probability that has settled at that of take-off cannot rise
        # again. Below it, cases may still be on a longer way.
        last = setting.intervals[-1]
        is_uniform = last.phase.mixing is None and not np.ptp(last.contact * last.susceptible, axis=1).any()
        take_off = major_outbreak_probability(setting.last_model, setting.model_step_days) if is_uniform else np.inf
        self._final_above = _NEARLY * take_off

    def on(self, part: Coefficients) -> "BackwardEquation":
        """A part of the network, with the places of first cases and imports."""
        smaller = copy(self)
        smaller.coefficients = part
        return smaller

    def _leaps(self, longest: float, horizon: float, steps: float) -> NDArray[np.float64]:
        short = min(max(_SHORT_LEAPS * longest / 4 - horizon, 0), steps)
        counts = [math.ceil(round(leaps, 6)) for leaps in (4 * short / longest, (steps - short) / longest)]
        return np.repeat(np.array([short, steps - short]) / np.maximum(counts, 1), counts)

    def watched(self, interval: Interval, first: NDArray[np.int64], imported: NDArray[np.int64]) -> Watched:
        """First cases fall on the groups by their people, and imported ones by their susceptibles."""
        susceptible = interval.susceptible[:, imported]
        groups = [self.setting.group_shares[:, first], susceptible / np.maximum(susceptible.sum(axis=0), 1e-300)]
        shares = np.ascontiguousarray((self._entering @ np.hstack(groups)).T, np.float32)
        return Watched(self.coefficients.block[np.concatenate([first, imported])], shares)

    def seen(self, state: NDArray[np.float32], watched: Watched) -> NDArray[np.float32]:
        blocks = state.reshape(len(self._entering), -1, BLOCK)[:, watched.place]
        return np.einsum("cs,sct->ct", watched.shares, blocks)

    def start(self, targets: Sequence[Target]) -> Pass:
        count, places = len(self._entering), self.coefficients.size
        lanes = np.repeat(np.arange(len(targets)), [len(target) for target in targets])
        firsts = self.coefficients.block[np.concatenate(targets)] * BLOCK + lanes
        rows = np.arange(0, count * places, places // self.coefficients.copies)
        cells = (firsts[firsts >= 0, None] + BLOCK * rows).ravel()
        return Pass(cells, count * places, self.setting.model.group_count * places)

    def _stretch(self, interval: Interval, horizon: float, steps: float) -> _Stretch:
        setting = self.setting
        if isinstance(setting, ContinuousSetting):
            lengths = self._leaps(setting.leap, horizon, steps)
            times = interval.start + steps - lengths.cumsum() + lengths / 2
        else:
            lengths = np.ones(int(steps))
            times = interval.start + steps - lengths.cumsum()
        return _Stretch(lengths, setting.season(times).astype(np.float32), np.round(horizon + lengths.cumsum(), 9))

    def advance(self, interval: Interval, way: Pass, horizon: float, steps: float, watched: Watched) -> Trace:
        """Lengthen the pass's `horizon` by the first `steps` of an interval, from the last of them back."""
        if (key := (interval.start, horizon, steps)) not in self._stretches:
            self._stretches[key] = self._stretch(interval, horizon, steps)
        own, (lengths, seasons, ages) = self.coefficients.phases[id(interval.phase)], self._stretches[key]
        record = np.empty((lengths.size, watched.place.size, BLOCK), np.float32)
        equation = self.coefficients.stages, own.moves, own.meetings, self.coefficients.contacts[id(interval)], seasons
        state = way.cells, way.reach, way.spares, way.met
        if self.setting.model_step_days:
            step_back(*equation, *state, watched, record.ravel())
        else:
            is_smooth = way.are_smooth(interval, lengths) if own.has_slow_travel else np.zeros(lengths.size, bool)
            leaps = Leaps(lengths, is_smooth, way.history if own.has_slow_travel else way.history[:0], own.leaving)
            flow_back(*equation, *state, leaps, watched, record.ravel())
        return ages, record

    def _steady(
        self, way: Pass, watched: Watched, telling: int, horizons: Iterable[float]
    ) -> Iterator[tuple[float, Trace, bool]]:
        """Take a pass through the last interval. At each horizon: that, the way there, and whether it has settled.

        So many targets are `telling`: their probabilities from the watched show that. With none, all of them must.
        """
        last, reach = self.setting.intervals[-1], way.reach
        seen = self.seen(reach, watched)
        for done, horizon in pairwise(chain([last.start], horizons)):
            is_enough = telling and seen.size and (seen[:, :telling] > self._final_above).all()
            before, length = seen if is_enough else reach.copy(), round(horizon - done, 9)
            trace = self.advance(last, way, round(done - last.start, 9), length, watched)
            seen = trace[1][-1]
            yield horizon, trace, self.has_settled(before, seen if is_enough else reach, length)

    def has_settled(self, before: NDArray[np.floating], after: NDArray[np.floating], steps: float) -> bool:
        settled = min(_SETTLED_IN_A_STEP, _SETTLED_IN_AN_E_FOLD * self.setting.slowest_rate)
        return bool((after * np.float32(1 - settled * steps) <= before).all())

    def _unchanging(self, targets: Sequence[Target], watched: Watched, steps: int) -> Trace:
        way = self.start(targets)
        traces = [(np.zeros(1), self.seen(way.reach, watched)[None])]
        horizons = chain(range(self._CHECK_EVERY, steps, self._CHECK_EVERY), [steps])
        for _, trace, has_settled in self._steady(way, watched, len(targets), horizons):
            traces.append(trace)
            if has_settled:
                break
        ages, probabilities = joined(traces)
        return ages, probabilities[:, :, : len(targets)]

    def solve(self, targets: Sequence[Target], watched: NDArray[np.int64], steps: int) -> Trace:
        """Horizons in steps, and [horizon, watched place, target] the probability of arrival by then from one case.

        It takes up to BLOCK targets, and stops before `steps` once the probabilities have settled. Nothing may change.
        """
        assert not self.setting.steady_from
        return self._unchanging(targets, self.watched(self.setting.intervals[0], watched, watched[:0]), steps)

    def _horizons(self, steps: float, stride: int) -> list[float]:
        """Every `stride`th step, each change of measures, and a few imports. Curves bend most just after those."""
        setting, until = self.setting, min(self.setting.steady_from, steps)
        changes = {
            interval.start for before, interval in pairwise(setting.intervals) if interval.phase is not before.phase
        }
        imports = set((np.ceil(setting.outside.time) if setting.model_step_days else setting.outside.time).tolist())
        changes |= imports if len(imports) * stride <= setting.steps else {min(imports, default=0)}
        found = {*range(stride, math.ceil(until), stride), *changes, *np.arange(until, steps, stride).tolist(), steps}
        if not setting.is_plain:
            found |= {start + math.ceil(stride * part) for start in {0, *changes} for part in (1 / 8, 3 / 8)}
            found |= {setting.steps}
        return sorted({round(horizon, 9) for horizon in found if 0 < horizon <= steps})

    def hazards(
        self, targets: Sequence[Target], first_cases: NDArray[np.int64], steps: float, stride: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Horizons, and [horizon, target] −ln(the probability that no case has come to it through the network).

        Where things change, each horizon needs a pass of its own back to the start, so only every `stride`th is solved.
        """
        setting, outside, origins = self.setting, self.setting.outside, np.flatnonzero(first_cases)
        imported, case = np.unique(outside.place, return_inverse=True)
        events, first = outside._replace(place=case), self.watched(setting.intervals[0], origins, origins[:0])

        def of_first(probabilities: NDArray[np.float32]) -> NDArray[np.float64]:
            return first_hazards(probabilities[..., : len(targets)], first_cases[origins])

        def of_imports(
            horizons: NDArray[np.float64], ages: NDArray[np.float64], probabilities: NDArray[np.float32]
        ) -> NDArray[np.float64]:
            is_elsewhere = np.array([(imported[:, None] != places).all(axis=1) for places in targets]).T
            own = probabilities[..., : len(targets)] * is_elsewhere
            return events.hazards(horizons, ages, own, bool(setting.model_step_days))

        if not setting.steady_from:
            ages, probabilities = self._unchanging(
                targets, self.watched(setting.intervals[0], origins, imported), int(steps)
            )
            hazards = of_first(probabilities[:, : len(origins)])
            if not len(imported):
                return ages, hazards
            horizons = np.arange(min(math.ceil(ages[-1] + outside.last), steps) + 1.0)
            hazards, later = on_steps(ages, hazards), on_steps(ages, probabilities[:, len(origins) :].astype(float))
            hazards = hazards[np.minimum(np.arange(len(horizons)), len(hazards) - 1)]
            return horizons, hazards + of_imports(
                horizons, np.arange(len(later), dtype=float), later.astype(np.float32)
            )

        way, back = self.start(targets), self.start(targets)
        reach, state = way.reach, back.reach
        watches = [self.watched(interval, origins[:0], imported) for interval in setting.intervals]
        steady = [(np.zeros(1), self.seen(reach, watches[-1])[None])]

        def back_to_start(horizon: float, until: float, end: NDArray[np.float32] | float) -> NDArray[np.float64]:
            """From the probabilities `end` at step `until`."""
            back.restart(end)
            traces = [*steady] if until < horizon else [(np.zeros(1), self.seen(state, watches[0])[None])]
            for (interval, length), watched in reversed([*zip(setting.intervals_until(until), watches, strict=False)]):
                traces.append(self.advance(interval, back, horizon - interval.start - length, length, watched))
            hazard = of_first(self.seen(state, first))
            return hazard + of_imports(np.array([horizon]), *joined(traces))[0] if len(imported) else hazard

        def is_final() -> bool:
            """Whether hardly an outbreak is still going on that has not reached the target."""
            horizon, reached, before = horizons_done[-1], -np.expm1(-found[-1]), -np.expm1(-found[-2])
            if setting.is_plain or len(found) % 3 or (reached - before > 10 * _STILL_TO_COME * reached).any():
                return False
            most = -np.expm1(-back_to_start(horizon, horizon, 1.0)) if horizon >= outside.last else 1.0
            return bool((most - reached <= _STILL_TO_COME * reached).all())

        horizons_done, found = [0.0], [of_first(self.seen(reach, first))]
        start, stop, planned = setting.steady_from, math.inf, self._horizons(steps, stride)
        for horizon in (horizon for horizon in planned if horizon <= start):
            horizons_done.append(horizon)
            found.append(back_to_start(horizon, horizon, reach))
            if is_final():
                return np.array(horizons_done), np.array(found)
        # By the last change, cases may be anywhere, so every place's probability must settle.
        afterwards = (horizon for horizon in planned if horizon > start)
        for horizon, trace, has_settled in self._steady(way, watches[-1], 0, afterwards):
            steady += [trace] * bool(len(imported))
            horizons_done.append(horizon)
            found.append(back_to_start(horizon, start, reach))
            stop = min(stop, horizon + max(outside.last - start, 0)) if has_settled else stop
            if horizon >= stop or is_final():
                break
        return np.array(horizons_done), np.array(found)
