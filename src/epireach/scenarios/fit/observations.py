"""The rows of data that a scenario is fitted to, checked against its question.

Each row has its `series` (the key's path), `quantity`, `kind`, `noise`, `place` and `group` (positions, or EVERY),
`day`, `since`, `written_day`, `count`, `written`, `held_out` and `source`. `since` is NaN for a number now. Otherwise
`count` is the entries after the time `since` and up to the time `day`, and −1 stands for the very start.
A censored row has no `count`, but `at_least` and `at_most`, which are NaN in the others.

`written_day` is the day that the table gives, or that of its date: use it to name a row. A dated count of entries holds
those of its whole calendar day, so its `day` is `written_day` + 1.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.dates import as_date
from epireach.config.fit import Series
from epireach.config.groups import ALL
from epireach.config.scenarios import BASELINE, MAX_WATCHED_DAYS
from epireach.config.uncertain import Key, key_path
from epireach.errors import InputError, SettingError, about, suggestion
from epireach.files.case_tables import EVERY, CaseRows, read_case_table
from epireach.files.given import Given
from epireach.scenarios.fit.priors import fitted_numbers
from epireach.scenarios.measures import find_place
from epireach.scenarios.plan import Plan
from epireach.scenarios.sources import Sources

CELL = ["place", "group"]
_MOST_ROWS = 50_000
_MOST_FILTERED = 20  # counts above 0 on one day


class Observations(NamedTuple):
    rows: pd.DataFrame
    warnings: list[str]


def group_names(plan: Plan) -> tuple[str, ...]:
    return plan.population.groups if plan.population else ()


def check_quantity(plan: Plan, quantity: str) -> None:
    if quantity not in (quantities := plan.quantities_of(BASELINE)):
        hint = suggestion(quantity, quantities) or f" Give one of {', '.join(quantities)}."
        raise InputError(f"there is no quantity {quantity!r}.{hint}")


def _cells(plan: Plan, key: Key, series: Series, read: CaseRows) -> dict[str, NDArray[np.int64] | int]:
    """From the table's columns, or else from the series' own keys."""
    cells: dict[str, Any] = {"place": read.places, "group": read.groups}
    for role in (role for role in CELL if getattr(series, role) is not None):
        with about(*key, role):
            if cells[role] is not None:
                raise InputError(f"the table has its own {role}s. Remove this key, or choose rows with `where`.")
            cells[role] = find_place(plan.network, str(series.place)) if role == "place" else _group(plan, series)
    return {role: EVERY if found is None else found for role, found in cells.items()}


def _group(plan: Plan, series: Series) -> int:
    if series.group not in (names := [*group_names(plan), ALL]):
        raise InputError(f"the scenario has no group {series.group!r}. Give one of {', '.join(names)}.")
    return EVERY if series.group == ALL else names.index(str(series.group))


def _check_days(plan: Plan, read: CaseRows, ends: NDArray[np.float64]) -> None:
    days, last, start = read.days, min(np.floor(plan.question.days), MAX_WATCHED_DAYS), plan.question.start_date
    earlier = f"Make `start_date`, {start}, earlier" if start else "Count the days from the first infection"
    read.table.refuse(days < 0, lambda i: f"this is day {days[i]:g}, before day 0. {earlier}, or remove the row.")
    read.table.refuse(
        ends > last,
        lambda i: (
            f"this is day {days[i]:g}, after the last whole day of `days`, {last:g}. Raise `days` to "
            f"{np.ceil(ends.max()):g}, or remove the row."
        ),
    )


def _without_repeats(rows: pd.DataFrame, read: CaseRows, given: Given) -> pd.DataFrame:
    """In order of cell and day. The index stays each row's position in the table."""
    rows, same = rows.sort_values([*CELL, "day"], kind="stable"), [*CELL, "day"]
    is_repeat = rows.duplicated(same)
    if not given.options.repeats:
        read.table.refuse(
            is_repeat.sort_index(),
            lambda i: (
                f"there is a count for day {read.days[i]:g} above it already. If the rows are of different places or "
                f"groups, name that column under `columns`. To add them up, write {given.mend(repeats='sum')}."
            ),
        )
    return rows.assign(written=rows.groupby(same).written.transform("sum", skipna=False))[~is_repeat]


def _marks(read: CaseRows, is_marked: pd.Series) -> NDArray[np.bool_]:
    return is_marked.reindex(range(len(read.days)), fill_value=False).to_numpy()


def _new_entries(rows: pd.DataFrame, read: CaseRows) -> pd.DataFrame:
    """The first row covers as many days as the second."""
    gaps = rows.groupby(CELL).day.diff()
    usual = gaps.groupby([rows.place, rows.group]).transform("median")
    read.table.warn(
        _marks(read, gaps > 1.5 * usual),
        lambda i: (
            f"it is taken to count all {gaps[i]:g} days since the row before, though most rows are {usual[i]:g} apart. "
            "If counts are missing there, give them rows with a blank count."
        ),
    )
    since = rows.day - gaps.groupby([rows.place, rows.group]).bfill().fillna(np.inf)
    # The first cases are events of `start_date`, so a count that covers that date holds them.
    return rows.assign(since=since.where(since > 0 if read.is_dated else since >= 0, -1.0), count=rows.written)


def _differences(rows: pd.DataFrame, read: CaseRows) -> pd.DataFrame:
    """From the last total that is known."""
    known = pd.DataFrame({"day": rows.day.where(rows.written.notna()), "total": rows.written})
    before = known.groupby([rows.place, rows.group]).ffill().groupby([rows.place, rows.group]).shift()
    count = rows.written - before.total.fillna(0)
    read.table.warn(
        _marks(read, count < 0),
        lambda i: (
            f"the total falls from {before.total[i]:,.15g} to {rows.written[i]:,.15g}. That row's new cases are taken "
            "to be unknown, and the next are counted from the lower total."
        ),
    )
    return rows.assign(since=before.day.fillna(-1.0), count=count.where(count >= 0))


def _check_counts(plan: Plan, series: Series, rows: pd.DataFrame, read: CaseRows, given: Given) -> None:
    population, counts = plan.network.population, rows["count"]
    if series.kind == "now" and not plan.network.travellers.any():
        people = pd.Series(np.where(rows.place == EVERY, population.sum(), population[rows.place]), rows.index)
        read.table.refuse(
            _marks(read, counts > people),
            lambda i: (
                f"{counts[i]:,.15g} is more than the {people[i]:,} people there, so no draw of the prior can produce "
                "it. Correct the count or the population."
            ),
        )


def _new_count_doubts(series: Series, rows: pd.DataFrame) -> Iterator[str]:
    steps = rows.groupby(CELL).written.diff().dropna()
    by_cell = steps.groupby([rows.place, rows.group])
    # New counts rise too while an outbreak grows, but not for long, and they seldom level off without a fall.
    is_telling = len(steps) >= 20 or (len(steps) >= 5 and (by_cell.last() < by_cell.max() / 2).all())
    if is_telling and (steps >= 0).all() and (steps > 0).mean() > 0.5:
        yield "the counts never fall. For totals, give `kind: cumulative`."
    columns = series.data.columns
    if columns and re.search("start|begin|commenc", str(columns.date or columns.day), re.IGNORECASE):
        yield "each count is taken to end on its date. If the dates begin their weeks, give each week's last day."


def _series(plan: Plan, key: Key, series: Series, given: Given) -> Observations:
    question = plan.question
    with about(*key, "quantity"):
        check_quantity(plan, series.quantity)
    if series.kind == "now" and (outcome := question.outcomes.get(series.quantity)) and not outcome.stay_days:
        raise SettingError(
            (*key, "kind"),
            f"{series.quantity} has no `stay_days`, so it has no number `now`. Give `new` or `cumulative`.",
        )
    start = as_date(question.start_date) if question.start_date else None
    read = read_case_table(given, plan.network, group_names(plan), start)
    ends = read.days + (read.is_dated and series.kind != "now")
    _check_days(plan, read, ends)
    cells = _cells(plan, key, series, read)
    rows = pd.DataFrame({**cells, "day": ends, "written_day": read.days, "written": read.counts})
    rows = rows.assign(at_least=np.nan, at_most=np.nan)
    rows = _without_repeats(rows, read, given)
    if series.kind == "now":
        rows = rows.assign(since=np.nan, count=rows.written)
    else:
        rows = (_new_entries if series.kind == "new" else _differences)(rows, read)
    _check_counts(plan, series, rows, read, given)
    if series.kind == "new":
        read.table.warnings.extend(f"{given.short_name}: {doubt}" for doubt in _new_count_doubts(series, rows))
    rows = rows.sort_index()
    rows["held_out"] = rows.written_day > (np.inf if series.until_day is None else series.until_day)
    if rows["count"].isna().all():
        raise InputError(f"{given.name} has no count that is not blank. Fill them in.")
    if rows["count"][~rows.held_out].isna().all():
        first = rows.written_day[rows["count"].notna()].min()
        raise SettingError(
            (*key, "until_day"), f"leaves nothing to fit: the first count is on day {first:g}. Raise it."
        )
    name = read.table.name
    rows["source"] = [PurePath(name).name + read.table.where(i).removeprefix(name) for i in rows.index]
    own = {"series": key_path(key), "quantity": series.quantity, "kind": series.kind, "noise": series.noise}
    return Observations(rows.assign(**own), read.table.warnings)


def read_observations(plan: Plan, series: Mapping[Key, Series], sources: Sources) -> Observations:
    if not fitted_numbers(plan.question):
        raise SettingError(
            ("fit",),
            "nothing is uncertain, so there is nothing to fit. Give a number outside `variants` as a range, as in "
            "`r0: {between: [1, 5]}`.",
        )
    parts = [_series(plan, key, own, sources.given(own.data, (*key, "data"))) for key, own in series.items()]
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    if len(rows) > _MOST_ROWS:
        raise SettingError(("fit",), f"{len(rows):,} counts are over the limit of {_MOST_ROWS:,}. Add them up by week.")
    each_day = np.ceil(rows.day[~rows.held_out & (rows["count"] > 0)]).value_counts()
    if not plan.question.is_deterministic and each_day.max() > _MOST_FILTERED:
        raise SettingError(
            ("fit",),
            f"{each_day.max():,} series have cases on day {each_day.idxmax():g}, and over {_MOST_FILTERED} defeat the "
            "stochastic engine's particle filter. Write `engine: reaction_diffusion`, or add the series up.",
        )
    return Observations(rows, list(dict.fromkeys(warning for part in parts for warning in part.warnings)))
