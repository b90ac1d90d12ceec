"""Cases that come from outside the network, and what they add to a target's hazard of being reached."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.engines.metapopulation.inputs import Conditions

Array = NDArray[np.float64]
# The parts of a span in which a place has susceptibles.
Spans = Callable[[int, float, float], list[tuple[float, float]]]

_CELLS_AT_ONCE = 100_000  # horizons × events


class Outside(NamedTuple):
    """Events: at a time in steps, a place gains `cases`, and its Poisson stream changes by `rate` a step."""

    time: Array
    place: NDArray[np.int64]
    cases: Array
    rate: Array

    @property
    def last(self) -> float:
        return float(self.time.max(initial=0))

    def by(self, time: float, places: int) -> Array:
        """Each place's expected cases up to and with that time."""
        age = np.round(time - self.time, 9)
        total = np.bincount(self.place, np.where(age >= 0, self.cases + self.rate * age, 0), places)
        return np.maximum(total, 0.0)

    def certain_at(self, place: int) -> float:
        return float(self.time[(self.place == place) & (self.cases > 0)].min(initial=np.inf))

    def escape(self, place: int, length: int) -> Array:
        """The probability that the place's streams have brought nobody, by each step."""
        own, hazard = (self.place == place) & (self.rate != 0), np.zeros(length)
        for time, rate in zip(self.time[own], self.rate[own], strict=True):
            hazard += rate * np.maximum(np.arange(length) - time, 0)
        return np.exp(-np.maximum.accumulate(hazard))

    def hazards(self, horizons: Array, ages: Array, probabilities: NDArray[np.float32], in_steps: bool) -> Array:
        """[horizon, target]: −ln P(escape). `probabilities` is [age, `place`, target], of one case that came
        so long before the horizon. They stay as they are beyond the last age.
        """
        values, widths = probabilities.astype(float), np.diff(ages)[:, None, None]
        slopes, totals = np.zeros((2, *values.shape))
        slopes[:-1] = 0 if in_steps else np.diff(values, axis=0) / np.maximum(widths, 1e-12)
        totals[1:] = (widths * (values[:-1] + slopes[:-1] * widths / 2)).cumsum(axis=0)
        found = []
        for some in np.array_split(horizons, len(horizons) * len(self.time) // _CELLS_AT_ONCE + 1):
            age = np.round(some[:, None] - self.time, 9)
            row = np.maximum(np.searchsorted(ages, age, "right") - 1, 0)
            part, before = (age - ages[row])[..., None], values[row, self.place]
            probability = np.clip(before + part * slopes[row, self.place], 0, 1 - 1e-15)
            streamed = totals[row, self.place] + part * (before + probability) / 2
            each = self.rate[:, None] * streamed - self.cases[:, None] * np.log1p(-probability)
            found.append((each * (age >= 0)[..., None]).sum(axis=1))
        return np.maximum(np.concatenate(found), 0.0)


def outside_cases(conditions: Conditions, steps: int, step_days: float, in_steps: bool, open_spans: Spans) -> Outside:
    """In steps, a dated import comes at the end of the step that its day falls in."""
    events = []
    for day, place, cases in conditions.dated_imports:
        time = round(day / step_days, 9)
        if cases and time <= steps and open_spans(place, time, time):
            events.append((np.ceil(time) if in_steps else time, place, cases, 0.0))
    for first_day, last_day, place, per_day in conditions.import_streams:
        start, stop, rate = round(first_day / step_days, 9), round(last_day / step_days, 9), per_day * step_days
        for first, last in open_spans(place, start, min(stop, steps)) if rate and start < min(stop, steps) else ():
            events += [(first, place, 0.0, rate), (last, place, 0.0, -rate)]
    time, places, amounts, rates = np.array(events, float).reshape(-1, 4).T
    return Outside(time, places.astype(np.int64), amounts, rates)
