"""The model's value for each row of data, from the daily counts of some runs."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.engines.metapopulation.outcome import Outcome
from epireach.engines.metapopulation.watch import NEW, NEXT_DAY, NOW
from epireach.files.case_tables import EVERY
from epireach.scenarios.course import Cell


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


class Expected:
    def __init__(self, rows: pd.DataFrame, watched: Sequence[Cell]) -> None:
        """The rows need only `quantity`, `place`, `group`, `day` and `since`."""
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

    def of(self, outcome: Outcome) -> NDArray[np.float64]:
        """[run, row]."""
        flat, filled = outcome.seen.daily.reshape(len(outcome.keys), -1), outcome.seen.marks[:, NEXT_DAY, None]
        if filled.min() > self._last_day:
            terms = flat[:, self._positions]
        else:  # a run that has ended stands still
            back = np.maximum(self._days - filled + 1, 0) * self._day_length
            terms = flat[np.arange(len(flat))[:, None], self._positions - back]
        return np.add.reduceat(terms * self._weights, self._starts, axis=1)
