"""Dates beside the days of a result table."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epireach.config.scenarios import Question


def dates_of(start_date: str, days: ArrayLike) -> NDArray[Any]:
    """The date on which each time falls, as its midnight. Day 0 is the start of `start_date`; NaN has no date."""
    return (np.datetime64(start_date) + np.floor(np.asarray(days, float) + 1e-9).astype("m8[D]")).astype("M8[ms]")


def with_dates(question: Question, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """`day` gains `date`, `end_day` gains `end_date`, and `p50` gains `p50_date`, if there is a `start_date`."""
    if not (start := question.start_date):
        return table
    stems = {column: column.removesuffix("day") if column.endswith("day") else f"{column}_" for column in columns}
    return table.assign(**{f"{stem}date": dates_of(start, table[column]) for column, stem in stems.items()})
