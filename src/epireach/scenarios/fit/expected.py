"""The model's value for each row of data, from the daily counts of some runs."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.measures import INFECTIONS
from epireach.engines.metapopulation.observation.observer import NEW, NEXT_DAY, NOW
from epireach.engines.metapopulation.state import State
from epireach.files.surveillance.case_tables import EVERY
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.simulator import Cell


def cells_of(rows: pd.DataFrame) -> list[Cell]:
    """One for each row."""
    place, group = ([None if own == EVERY else own for own in rows[role].tolist()] for role in ("place", "group"))
    return [*map(Cell, rows.quantity, place, group)]


def _terms(day: float, since: float) -> list[tuple[int, int, float]]:
    """Each is a whole day, NOW or NEW, and a weight. Within a day, counts are taken to change evenly."""
    if math.isnan(since):
        return [(whole, NOW, 1 - abs(day - whole)) for whole in sorted({math.floor(day), math.ceil(day)})]
    days = range(math.floor(since) + 1, math.ceil(day) + 1)
    return [(whole, NEW, min(day, whole) - max(since, whole - 1)) for whole in days]


class _DatedRows:
    """The rows that count the events of calendar days, for all groups together.

    An import on a date comes at the very time at which that date begins, and the engines record it with the day that
    ends then. In these rows it belongs to its own date.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        is_dated = ((rows.day > rows.written_day) & (rows.group == EVERY)).to_numpy()
        self._length, self._starting, self._ending = len(rows), defaultdict(list), defaultdict(list)
        for position, row in zip(np.flatnonzero(is_dated), rows[is_dated].itertuples(), strict=True):
            self._starting[row.quantity, row.place, row.since].append(position)
            self._ending[row.quantity, row.place, row.day].append(position)

    def imports_moved(self, plan: Plan) -> NDArray[np.float64]:
        """[row]: what to add to the recorded entries of the infections, and of the compartment that imports enter."""
        moved, step = np.zeros(self._length), plan.question.step_days or 1
        for day, place, cases in plan.conditions.dated_imports:
            if day > 0 and round(day / step, 9) % 1 == 0:  # within a step, it comes later anyway
                for quantity, own in product({INFECTIONS, plan.disease.first_cases_in}, (place, EVERY)):
                    for position in self._starting.get((quantity, own, day), ()):
                        moved[position] += cases
                    for position in self._ending.get((quantity, own, day), ()):
                        moved[position] -= cases
        return moved


class Expected:
    def __init__(self, rows: pd.DataFrame, watched: Sequence[Cell]) -> None:
        """The rows need only `quantity`, `place`, `group`, `day`, `written_day` and `since`."""
        self._dated = _DatedRows(rows)
        position = {cell: number for number, cell in enumerate(watched)}
        terms = [*map(_terms, rows.day, rows.since)]
        lengths = np.array([*map(len, terms)])
        days, kinds, self._weights = (
            np.array(column) for column in zip(*(t for own in terms for t in own), strict=True)
        )
        cells = np.repeat([position[cell] for cell in cells_of(rows)], lengths)
        self._starts, self._days, self._last_day = np.cumsum(lengths) - lengths, days, int(days.max())
        self._positions = (2 * days + kinds) * len(watched) + cells
        self._day_length = 2 * len(watched) * (kinds == NOW)

    def of(self, state: State, plan: Plan) -> NDArray[np.float64]:
        """[run, row], for runs of this plan."""
        flat, filled = state.recorded.daily.reshape(len(state.keys), -1), state.recorded.marks[:, NEXT_DAY, None]
        if filled.min() > self._last_day:
            terms = flat[:, self._positions]
        else:  # a run that has ended stands still
            back = np.maximum(self._days - filled + 1, 0) * self._day_length
            terms = flat[np.arange(len(flat))[:, None], self._positions - back]
        values = np.add.reduceat(terms * self._weights, self._starts, axis=1)
        return np.maximum(values + self._dated.imports_moved(plan), 0) if plan.conditions.dated_imports else values
