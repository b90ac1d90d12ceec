"""The rows of data that a scenario is fitted to, checked against its question.

Each row has its `series` (the key's path), `quantity`, `kind`, `noise`, `place` and `group` (positions, or EVERY),
`day`, `since`, `written_day`, `count`, `written`, `held_out` and `source`. `since` is NaN for a number now. Otherwise
`count` is the entries after the time `since` and up to the time `day`, and −1 stands for the very start.
A censored row has no `count`, but `at_least` and `at_most`, which are NaN in the others.

`written_day` is the day that the table gives, or that of its date: use it to name a row. A dated count of entries holds
those of its whole calendar day, so its `day` is `written_day` + 1.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from epireach.config.dates import as_date
from epireach.config.fit import Series
from epireach.config.groups import ALL
from epireach.config.scenarios import BASELINE, MAX_WATCHED_DAYS
from epireach.config.uncertain import Key, key_path
from epireach.errors import InputError, SettingError, about, suggestion
from epireach.files.surveillance.case_tables import EVERY, MOST_COUNTS, NO_ROW, CaseRows, Wanted, read_case_table
from epireach.files.surveillance.count_labels import PlaceFinder, find_groups
from epireach.files.surveillance.counts import MOST_SUPPRESSED
from epireach.scenarios.fit import count_warnings
from epireach.scenarios.fit.count_facts import day_words, series_facts
from epireach.scenarios.fit.intervals import (
    CELL,
    carried,
    differenced,
    unreported_zeros,
    warn_of,
    with_intervals,
    within_run,
)
from epireach.scenarios.fit.priors import fitted_numbers
from epireach.scenarios.inputs.sources import Sources
from epireach.scenarios.planning.measures import find_place
from epireach.scenarios.planning.plan import Plan

_MOST_FILTERED = 20  # counts above 0 on one day
_KEPT = [*CELL, "day", "written_day", "written", "at_least", "at_most", "since", "count", "held_out", "source"]


@dataclass(frozen=True)
class Observations:
    """It unpacks as its rows and warnings."""

    rows: pd.DataFrame
    warnings: list[str]
    facts: list[tuple[str, str]]  # what was read, as topics and their words

    def __iter__(self) -> Iterator[Any]:
        return iter((self.rows, self.warnings))


def group_names(plan: Plan) -> tuple[str, ...]:
    return plan.population.groups if plan.population else ()


def check_quantity(plan: Plan, quantity: str) -> None:
    if quantity not in (quantities := plan.quantities_of(BASELINE)):
        hint = suggestion(quantity, quantities) or f" Give one of {', '.join(quantities)}."
        raise InputError(f"there is no quantity {quantity!r}.{hint}")


def _own_place(plan: Plan, key: Key, series: Series) -> int | None:
    if series.place is None:
        return None
    with about(*key, "place"):
        is_whole = series.place == ALL and ALL not in plan.network.ids
        return EVERY if is_whole else find_place(plan.network, series.place)


def _own_group(plan: Plan, key: Key, series: Series) -> int | None:
    if series.group is None:
        return None
    if series.group not in (names := [*group_names(plan), ALL]):
        complaint = f"the scenario has no group {series.group!r}. Give one of {', '.join(names)}."
        raise SettingError((*key, "group"), complaint)
    return EVERY if series.group == ALL else names.index(series.group)


def _last_day(plan: Plan) -> float:
    return float(min(np.floor(plan.question.days), MAX_WATCHED_DAYS))


def _wanted(plan: Plan, key: Key, series: Series, sources: Sources) -> Wanted:
    question = plan.question
    with about(*key, "quantity"):
        check_quantity(plan, series.quantity)
    if series.kind == "now" and (outcome := question.outcomes.get(series.quantity)) and not outcome.stay_days:
        raise SettingError(
            (*key, "kind"),
            f"{series.quantity} has no `stay_days`, so it has no number `now`. Give `new` or `cumulative`.",
        )
    if series.data.line_list and series.kind != "new":
        raise SettingError((*key, "kind"), "a line list gives each date's new cases. Write `kind: new`.")
    if series.data.blanks == "carried" and series.kind == "now":
        raise SettingError((*key, "data", "blanks"), "a number `now` cannot be carried into the next. Remove this key.")
    return Wanted(
        network=plan.network,
        groups=group_names(plan),
        start=as_date(question.start_date) if question.start_date else None,
        days=_last_day(plan),
        quantity=series.quantity,
        kind=series.kind,
        place=_own_place(plan, key, series),
        group=_own_group(plan, key, series),
        total=sources.hub_total,
        reference_date=as_date(sources.reference_date) if sources.reference_date else None,
    )


def _blank_for_no_report(plan: Plan, series: Series, read: CaseRows, rows: pd.DataFrame) -> pd.DataFrame:
    """Zeros that stand for no report become blanks. Only the run is judged, since agencies change their ways."""
    is_near = rows.written_day.between((series.from_day or 0) - 6, _last_day(plan))
    is_zero = unreported_zeros(rows[is_near]).reindex(rows.index, fill_value=False)
    warn_of(read, rows[is_zero], lambda _: "the count is 0 on this day of each week, so it is carried as a blank is.")
    blanked = {name: rows[name].mask(is_zero) for name in ("low", "high", "written")}
    return rows.assign(**blanked, is_blank=rows.is_blank | is_zero)


def _with_counts(plan: Plan, series: Series, read: CaseRows) -> pd.DataFrame:
    """`written` is the table's number where that is exact and not negative."""
    rows = with_intervals(read, series.kind)
    rows = rows.assign(written=rows.low.where((rows.low == rows.high) & (rows.low >= 0)))
    if series.kind == "cumulative":
        return differenced(rows).assign(at_least=np.nan, at_most=np.nan)
    if series.data.blanks == "carried":
        rows = carried(rows if series.data.line_list else _blank_for_no_report(plan, series, read, rows))
    is_censored = (rows.low < rows.high) & (rows.high >= 0) & (rows.high - rows.low < 10 * MOST_SUPPRESSED)
    bounds = {"at_least": np.ceil(rows.low.clip(lower=0)), "at_most": np.ceil(rows.high)}
    return rows.assign(count=rows.written, **{name: own.where(is_censored) for name, own in bounds.items()})


def _outside_error(plan: Plan, read: CaseRows, rows: pd.DataFrame, is_before: pd.Series) -> InputError:
    """No row is within the run."""
    start, last = plan.question.start_date, _last_day(plan)
    row = rows.loc[rows.day[is_before].idxmax() if is_before.all() else rows.day[~is_before].idxmin()]
    where = read.table.name if row.row == NO_ROW else read.table.where(int(row.row))
    when = day_words(plan, row.written_day) + f", which is day {row.written_day:g}" if read.is_dated else ""
    when = when or f"day {row.written_day:g}"
    if is_before.all():
        fix = f"Make `start_date`, {start}, earlier" if start else "Count the days from the first infection"
        return InputError(f"{where}: this is {when}, before day 0. {fix}: no count is within the run.")
    fix = f"Raise `days` to {np.ceil(rows.day.max()):,.0f}" + f", or correct `start_date`, {start}" * bool(start)
    return InputError(f"{where}: this is {when}, after the last whole day of `days`, {last:g}. {fix}.")


def _in_window(
    plan: Plan, key: Key, series: Series, read: CaseRows, rows: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, int]]:
    """The rows within the run and from `from_day` on, with the number of the others by the reason."""
    rows, is_before, is_after = within_run(rows, series.kind, _last_day(plan), read.is_dated)
    if (is_before | is_after).all():
        raise _outside_error(plan, read, rows, is_before)
    first_day = -np.inf if series.from_day is None else series.from_day
    is_early = ~is_before & ~is_after & (rows.written_day < first_day)
    # A window of the user's own says that they know of the rows beyond it.
    unasked = {
        "before the run": is_before & (rows.written_day >= first_day),
        "after the run": is_after & (rows.written_day <= (np.inf if series.until_day is None else series.until_day)),
    }
    if words := [f"{own.sum():,} count(s) {side}" for side, own in unasked.items() if own.any()]:
        first, last = (day_words(plan, day, read.is_dated) for day in (0, _last_day(plan) - read.is_dated))
        read.table.warnings.append(
            f"{PurePath(read.table.name).name}: {' and '.join(words)} are left "
            f"out. It lasts from {first} to {last}. To fit them, change {'`start_date` or ' * read.is_dated}`days`. To "
            f"confirm it, give the series `from_{'date' if read.is_dated else 'day'}` and "
            f"`until_{'date' if read.is_dated else 'day'}`."
        )
    kept = rows[~(is_before | is_after | is_early)]
    if kept.empty:
        last = day_words(plan, rows.written_day[is_early].max(), read.is_dated)
        raise SettingError((*key, "from_day"), f"leaves nothing to fit: the last count is on {last}. Lower it.")
    window = f"before {day_words(plan, series.from_day or 0, read.is_dated)}"
    reasons = {"before the run": is_before, "after the run": is_after, window: is_early}
    return kept, {reason: int(own.sum()) for reason, own in reasons.items()}


def _check_counts(plan: Plan, key: Key, series: Series, read: CaseRows, rows: pd.DataFrame) -> None:
    population, counts = plan.network.population, rows["count"]
    people = pd.Series(np.where(rows.place == EVERY, population.sum(), population[rows.place]), rows.index)
    if series.kind == "now" and not plan.network.travellers.any() and (counts > people).any():
        first = rows.row[counts > people].idxmin()
        raise InputError(
            f"{read.table.where(int(rows.row[first]))}: {counts[first]:,.15g} is more than the {people[first]:,} "
            "people there, so no draw of the prior can produce it. Correct the count or the population."
        )
    is_known = counts.notna() | rows.at_most.notna()
    if not is_known.any():
        raise InputError(f"{read.table.name} has no count that is not blank within the run. Fill them in.")
    if not (is_known & ~rows.held_out).any():
        when = day_words(plan, rows.written_day[is_known].min(), read.is_dated)
        raise SettingError((*key, "until_day"), f"leaves nothing to fit: the first count is on {when}. Raise it.")


def _check_own_keys(plan: Plan, key: Key, wanted: Wanted, read: CaseRows) -> None:
    """The series may name a place or group that a column names too, but no other."""
    for role in (role for role in CELL if role in read.table and getattr(wanted, role) is not None):
        labels = [label for label in read.table.cells[role].unique().tolist() if label]
        own, options = getattr(wanted, role), read.table.options
        found = (
            PlaceFinder(plan.network, options.ids).find(labels)
            if role == "place"
            else find_groups(labels, wanted.groups)
        )
        is_added_up = own == EVERY and (options.repeats or options.line_list)
        if role not in read.table.header.roles or not (is_added_up or (found == own).all()):
            raise SettingError(
                (*key, role), f"the table has its own {role}s. Remove this key, or choose rows with `where`."
            )


def _sources(read: CaseRows, rows: pd.DataFrame) -> list[str]:
    """Where each row is, for messages."""
    table, file = read.table, PurePath(read.table.name).name
    return [file + ("" if row == NO_ROW else table.where(row).removeprefix(table.name)) for row in rows.row.tolist()]


def _series(plan: Plan, key: Key, series: Series, sources: Sources) -> Observations:
    given, wanted = sources.given(series.data, (*key, "data")), _wanted(plan, key, series, sources)
    read = read_case_table(given, wanted)
    _check_own_keys(plan, key, wanted, read)
    rows = _with_counts(plan, series, read)
    rows, left_out = _in_window(plan, key, series, read, rows)
    count_warnings.warn_of_cells(read, rows, series.kind, given)
    if series.kind == "new":
        count_warnings.warn_of_new_counts(read, rows, given)
    read.table.warnings.extend(count_warnings.question_starts(plan, read, rows, series.kind, given))
    rows = rows.assign(
        count=rows["count"].where(rows["count"] >= 0),
        held_out=rows.written_day > (np.inf if series.until_day is None else series.until_day),
    )
    _check_counts(plan, key, series, read, rows)
    facts = [*series_facts(plan, key_path(key), series, read, rows, wanted.groups, left_out)]
    rows = rows if given.options.line_list else rows.sort_values("row")
    own = {"series": key_path(key), "quantity": series.quantity, "kind": series.kind, "noise": series.noise}
    return Observations(rows.assign(source=_sources(read, rows))[_KEPT].assign(**own), read.table.warnings, facts)


def read_observations(plan: Plan, series: Mapping[Key, Series], sources: Sources) -> Observations:
    if not fitted_numbers(plan.question):
        raise SettingError(
            ("fit",),
            "nothing is uncertain, so there is nothing to fit. Give a number outside `variants` as a range, as in "
            "`r0: {between: [1, 5]}`.",
        )
    parts = [_series(plan, key, own, sources) for key, own in series.items()]
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    if len(rows) > MOST_COUNTS:
        raise SettingError(
            ("fit",), f"{len(rows):,} counts are over the limit of {MOST_COUNTS:,}. Add them up by week."
        )
    each_day = np.ceil(rows.day[~rows.held_out & (rows["count"] > 0)]).value_counts()
    if not plan.question.is_deterministic and each_day.max() > _MOST_FILTERED:
        busiest = rows.written_day[np.ceil(rows.day) == each_day.idxmax()].iloc[0]
        raise SettingError(
            ("fit",),
            f"{each_day.max():,} series have cases on {day_words(plan, busiest)}, and over {_MOST_FILTERED} defeat the "
            "stochastic engine's particle filter. Write `engine: deterministic`, or add the series up.",
        )
    warnings = [*(warning for part in parts for warning in part.warnings)]
    warnings += count_warnings.unreachable_places(plan, rows)
    return Observations(rows, list(dict.fromkeys(warnings)), [fact for part in parts for fact in part.facts])
