"""The interval of the model's time that each count covers, and whether it lies within the run.

The rows are those of `files.case_tables.CaseRows`, in order of place, group and day.
"""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from epireach.files.surveillance.case_tables import NO_ROW, CaseRows
from epireach.files.tables.given import LeadingWarning

CELL = ["place", "group"]
LONG_GAP = 1.5  # times the usual one


def by_cell(rows: pd.DataFrame, values: pd.Series) -> Any:
    return values.groupby([rows.place, rows.group])


def warn_of(read: CaseRows, rows: pd.DataFrame, message: Callable[[Any], str], is_doubt: bool = False) -> None:
    """About the first of these rows in the file, if there is one. `message` is given that row."""
    if len(rows := rows[rows.row != NO_ROW]):
        first, table = rows.loc[rows.row.idxmin()], read.table
        where = PurePath(table.name).name + table.where(int(first.row)).removeprefix(table.name)
        text = f"{where}: {message(first)} ({len(rows):,} row(s) in all.)"
        table.warnings.append(LeadingWarning(text) if is_doubt else text)


def with_intervals(read: CaseRows, kind: str) -> pd.DataFrame:
    """With `written_day`, the times `since` and `day` between which its entries came, and the cell's `usual` length."""
    rows, options = read.rows.assign(written_day=read.rows.day), read.table.options
    if kind == "now":
        return rows.assign(since=np.nan, usual=np.nan)
    if rows.span.notna().all():
        ends = rows.last_day + read.is_dated
        return rows.assign(day=ends, since=ends - rows.span, usual=rows.span)
    is_start = options.dated_by == "start"
    gaps = -by_cell(rows, rows.day).diff(-1) if is_start else by_cell(rows, rows.day).diff()
    usual = by_cell(rows, gaps).transform("median")
    if options.blanks == "missing":  # and so is a row that is not there
        gaps = gaps.mask(gaps > LONG_GAP * usual, usual)
    # The row at the open end covers as many days as its neighbour, unless that one has a weekend in it.
    neighbours = by_cell(rows, gaps).ffill() if is_start else by_cell(rows, gaps).bfill()
    gaps = gaps.fillna(np.minimum(neighbours, usual) if options.blanks == "carried" else neighbours)
    if is_start:
        return rows.assign(since=rows.day, day=rows.day + gaps.fillna(gaps.median()).fillna(1), usual=usual)
    ends = rows.day + read.is_dated
    return rows.assign(day=ends, since=ends - gaps.fillna(np.inf), usual=usual)


def look_carried(rows: pd.DataFrame, is_empty: pd.Series) -> pd.Series:
    """The empty rows, if the counts that follow such rows are regularly far above the next."""
    follows = by_cell(rows, is_empty).shift(fill_value=False) & (rows.written > 0)
    later = by_cell(rows, rows.written).shift(-1)
    own, others = rows.written[follows & (later > 0)], later[follows & (later > 0)]
    return is_empty & (len(own) > 1 and others.sum() >= 20 and (own > 1.6 * others).mean() > 0.7)


def unreported_zeros(rows: pd.DataFrame) -> pd.Series:
    """Daily zeros that stand for no report: at weekends, or on all days of the week but one."""
    is_zero, weekday = (rows.written == 0) & (rows.usual == 1), [rows.place, rows.group, rows.day % 7]
    is_regular = is_zero & (is_zero.groupby(weekday).transform("mean") > 0.8)
    has_cases = rows.written > 0
    reports = by_cell(rows, has_cases).transform("sum")
    on_one_day = by_cell(rows, has_cases.groupby(weekday).transform("sum")).transform("max")
    is_weekly = (on_one_day > 2) & (on_one_day > 0.8 * reports) & (by_cell(rows, rows.written).transform("sum") >= 20)
    is_reporting_day = has_cases.groupby(weekday).transform("sum") == on_one_day
    return look_carried(rows, is_regular) | (is_zero & is_weekly & ~is_reporting_day)


def carried(rows: pd.DataFrame) -> pd.DataFrame:
    """Each count covers the blank rows before it too. Blank rows with no count after them stay, as unknown."""
    counts_before = by_cell(rows, (~rows.is_blank).astype(int)).cumsum() - ~rows.is_blank
    runs = [rows.place, rows.group, counts_before]
    previous = by_cell(rows, rows.day).shift().fillna(rows.since)
    is_followed = (~rows.is_blank).groupby(runs).transform("any")
    since = previous.groupby(runs).transform("first").where(~rows.is_blank, rows.since)
    return rows.assign(since=since)[~(rows.is_blank & is_followed)]


def differenced(rows: pd.DataFrame) -> pd.DataFrame:
    """Totals as the entries since the last total that is known, which is `total_before`."""
    day, total = (
        by_cell(rows, by_cell(rows, own).ffill()).shift()
        for own in (rows.day.where(rows.written.notna()), rows.written)
    )
    return rows.assign(since=day.fillna(-np.inf), count=rows.written - total.fillna(0), total_before=total)


def within_run(
    rows: pd.DataFrame, kind: str, last_day: float, is_dated: bool
) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    """The rows, and which of them are before the run and after it.

    A count that begins before the run is kept, unless earlier rows show that it holds cases from before it.
    """
    is_before = rows.day <= 0 if is_dated and kind != "now" else rows.day < 0
    follows_earlier = by_cell(rows, is_before).shift(fill_value=False) & ~is_before
    if kind == "new":  # a season's first count does not cover the summer
        is_first = follows_earlier & (rows.day - rows.since > LONG_GAP * rows.usual)
        rows = rows.assign(since=rows.since.mask(is_first & (rows.since < 0), rows.day - rows.usual))
    had_cases = by_cell(rows, is_before & (rows.written > 0)).transform("any")
    is_before |= had_cases & (rows.since < 0)
    # The first cases are events of `start_date`, so a count that covers that date holds them, unless they came earlier.
    holds_first_cases = (rows.since < 0) | ((rows.since == 0) & is_dated & ~had_cases)
    return rows.assign(since=rows.since.mask(holds_first_cases, -1.0)), is_before, rows.day > last_day
