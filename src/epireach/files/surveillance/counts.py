"""Counts as agencies write them: blank, negative, or suppressed as "<5" or "*"."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.files.tables.advice import Fix
from epireach.files.tables.cells import summed
from epireach.files.tables.reader import Table

MOST_SUPPRESSED = 1000  # the widest range: the likelihood adds a term for each of its values

_RANGE = re.compile(r"(?:(?P<below><|less than|under)|<=|≤|(?P<low>\d{1,3}) ?(?:-|–|to)) ?(?P<high>\d{1,4})", re.I)
_MARKER = re.compile(r"\*+|[†‡^#]|\.{2,3}|…|:|[XSC]|(?i:\[[cxsu]\]|\([xsd]\)|supp?(ressed|r?\.?)|censored|masked)")


def _bounds(cell: str, suppressed: int | None) -> tuple[float, float] | None:
    """None for a cell that is not suppressed, and NaN for a marker with no known meaning."""
    if found := _RANGE.fullmatch(cell):
        low, high = int(found["low"] or 0), int(found["high"]) - bool(found["below"])
        return (low, high) if low <= high < MOST_SUPPRESSED else None
    if _MARKER.fullmatch(cell.upper() if suppressed else cell):
        return (0, suppressed - 1) if suppressed else (np.nan, np.nan)
    return None


def is_count(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+−]?\d[\d.,'’ ]*([eE][-+]?\d+)?", cell) or _bounds(cell, None))


def _without_suppressed(table: Table, role: str) -> tuple[Table, dict[str, NDArray[np.float64]], NDArray[np.bool_]]:
    """With 0 in each such cell; each column's bounds there, as [row, bound]; and the rows that have such a cell."""
    cells, bounds, is_suppressed = table.cells.copy(deep=False), {}, np.zeros(len(table), bool)
    for column in table.parts.get(role, [role]):
        text = cells[column]
        unusual = text[~text.str.fullmatch(r"[\d.,]*\d[\d.,]*|")].unique()
        known = {cell: own for cell in unusual if (own := _bounds(cell, table.options.suppressed))}
        if known:
            found = pd.Index(list(known)).get_indexer(pd.Index(text))
            bounds[column] = np.array([*known.values(), (0, 0)], float)[found]
            cells[column] = text.mask(found >= 0, "0")
            is_suppressed |= found >= 0
    return replace(table, cells=cells), bounds, is_suppressed


def count_ranges(table: Table, role: str, maximum: float) -> pd.DataFrame:
    """For each row, `low` and `high`: the same for an exact count, which may be negative, and NaN for an unknown one.

    `is_blank` tells a count that was left out from one that a marker hides.
    """
    plain, bounds, is_suppressed = _without_suppressed(table, role)
    exact = summed(plain, role, maximum=maximum, optional=True, mostly_whole=True)
    low, high = (exact[:, None] + sum(bounds.values(), np.zeros((1, 2)))).T
    return pd.DataFrame({"low": low, "high": high, "is_blank": np.isnan(exact) & ~is_suppressed})


def estimated_counts(table: Table, role: str, **rules: Any) -> NDArray[np.float64]:
    """For a table that is not fitted. A suppressed count is the middle of its range, and a blank one may be 0."""
    plain, bounds, is_suppressed = _without_suppressed(table, role)
    middle = sum((own.mean(axis=1) for own in bounds.values()), np.zeros(len(table)))
    table.refuse(
        np.isnan(middle),
        lambda _: f"`{role}` is a marker, which is not a number.",
        Fix("If it stands for a count below 5", {"suppressed": 5}),
    )
    if role in table and not table.options.blanks:
        table.refuse(
            table.cells[role].isin(["", "NA"]),
            lambda _: f"`{role}` is missing. Fill it in or remove the row.",
            Fix("To leave such rows out", {"blanks": "missing"}),
        )
    middle = np.floor(middle) if rules.get("whole") else middle
    table.warn(is_suppressed, lambda i: f"a suppressed count is taken to be {middle[i]:g}, the middle of its range.")
    counts = summed(plain, role, optional=bool(table.options.blanks), **rules) + middle
    if table.options.blanks == "missing":
        table.warn(np.isnan(counts), lambda _: f"`{role}` is blank, so the row is left out.")
    return np.nan_to_num(counts)
