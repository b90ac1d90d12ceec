"""A user's table of counts: a row for each count or each case, or a column for each place, group or date."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from epireach.errors import InputError
from epireach.files.networks.place_labels import AMBIGUOUS
from epireach.files.surveillance.count_columns import TIMES, TITLES, Columns, Wanted, shown
from epireach.files.surveillance.count_evidence import (
    question_other_counts,
    question_other_times,
    question_releases,
    question_single_labels,
    question_sums,
    repeats_error,
)
from epireach.files.surveillance.count_labels import EVERY, NO_GROUP, find_groups
from epireach.files.surveillance.counts import count_ranges
from epireach.files.surveillance.releases import seen_release
from epireach.files.tables.advice import Fix, FixableError, advised
from epireach.files.tables.cells import MISSING, numbers
from epireach.files.tables.column_guesses import explain_columns
from epireach.files.tables.dates import Periods, has_dates, is_date, is_serial, periods, year_week
from epireach.files.tables.filters import WHERE
from epireach.files.tables.given import Given, Options
from epireach.files.tables.headers import SPARE, Head, Header, HeaderRule, header_by_shape, is_figures, trimmed
from epireach.files.tables.reader import NoHeaderError, Table, refuse_formulas
from epireach.files.tables.roles import Roles, by_role, fixes_offered, layout, read_rows, role_rule

__all__ = ["EVERY", "MOST_COUNTS", "NO_ROW", "CaseRows", "Wanted", "read_case_table"]

MOST_COUNTS = 1_000_000
NO_ROW = -1  # as the `row` of a line list's date with no case
_LARGEST_COUNT = 1e12
_LONG_SILENCE = 28  # days
_CELL = ["place", "group", "day"]


class CaseRows(NamedTuple):
    """`rows` has one for each place, group and day, with the columns:

    - `row`: its position in `table`, for messages;
    - `place` and `group`: positions, or EVERY;
    - `day`: as it is written, or that of its date;
    - `last_day` and `span`: the last day that it covers and their number, or NaN if only the other rows can tell;
    - `low`, `high` and `is_blank`: its count, as `counts.count_ranges` gives it.
    """

    table: Table
    rows: pd.DataFrame
    unit: str  # "days", "weeks", or that of `dates.Periods`
    used: dict[str, list[str]]  # the titles of each role's columns
    unused: list[str]
    left_out: dict[str, int]  # rows of the file, by the reason
    release: str

    @property
    def is_dated(self) -> bool:
        return self.unit not in ("days", "weeks")


def _by_times(options: Options, head: Head) -> tuple[int, Header] | None:
    """A header with a usual title for the time, or with dates for titles."""
    roles = Roles(TITLES, [], ["count"])
    for position, cells in enumerate(head):
        header = layout(titles := trimmed(cells), head[position + 1 :], roles, options)
        is_wide = sum(
            is_date(title) or bool(year_week(title)) or is_serial(title) for title in titles
        ) > 1 and not is_figures(titles[0])
        is_wide |= len(titles) > 1 and all(map(is_date, titles))
        has_time = len(titles) > 1 and header.roles.keys() & {*TIMES}
        # A row of data may have two dates as well, but then so has the row below it.
        below = head[position + 1] if position + 1 < len(head) else []
        is_first = position <= (header_by_shape(head) or 0) or (
            any(map(is_date, titles)) and not any(map(is_date, below)) and bool(below)
        )
        if (has_time or (is_wide and is_first)) and roles.chosen(options).keys() <= header.roles.keys():
            return position, header
    return None


def _by_shape(options: Options, head: Head) -> tuple[int, Header] | None:
    position, roles = header_by_shape(head), Roles(TITLES, [], ["count"])
    if position is None or len(titles := trimmed(head[position])) < 2 or any(map(is_figures, titles[:2])):
        return None
    header = layout(titles, head[position + 1 :], roles, options)
    return (position, header) if roles.chosen(options).keys() <= header.roles.keys() else None


def _with_every_column(rule: HeaderRule, options: Options, head: Head) -> tuple[int, Header] | None:
    """The rule finds the header. `Columns` assigns the roles that the keys do not, once it can see the values."""
    if not (found := rule(head)):
        return None
    position, header = found
    titles, below = head[position], head[position + 1 : position + 2]
    if below and len(below[0]) < len(titles) and all(re.search("[,;\t]", "".join(own)) for own in (titles, below[0])):
        return None  # a CSV file whose titles have been split at their spaces
    names = [name if name and name.startswith(WHERE) else f"{SPARE}{i}" for i, name in enumerate(header.names)]
    chosen = Roles(TITLES, []).chosen(options)
    roles = {role: own for role, own in header.roles.items() if role in chosen or header.is_data}
    return position, Header([*names], header.is_data, roles)


def _columns(given: Given, wanted: Wanted) -> Columns:
    options = given.options
    if options.line_list and options.columns.get("count"):
        raise InputError(f"{given.name}: in a line list each row is one case, so `columns` has no `count`. Remove one.")
    usual = [Roles(TITLES, [time, *["count"] * (not options.line_list)], ["count"]) for time in TIMES]
    rules = [role_rule(roles, options) for roles in usual]
    if options.header:
        rules.append(lambda head: _by_times(options, head) or _by_shape(options, head))
    try:
        every = [partial(_with_every_column, rule, options) for rule in rules]
        table = read_rows(given, every, "the columns day or date, and count")
    except NoHeaderError as error:
        is_dated = any(is_date(cell) for cells in error.head for cell in cells)
        raise explain_columns(error, given, usual[is_dated]) from None
    if not len(table):
        raise InputError(f"{table.name} has no row of data. Add the counts.")
    columns = Columns(table, given, wanted)
    columns.assign()
    return columns


def _known_spread(columns: Columns) -> list[int]:
    """Of a column for each place, those that are in the network."""
    table, given = columns.table, columns.given
    labels = [table.titles[i] for i in columns.spread]
    found = columns.places.find(labels)
    unknown = [label for label, place in zip(labels, found, strict=True) if place < 0 and label != columns.wanted.total]
    for label in unknown:
        if (is_ambiguous := found[labels.index(label)] == AMBIGUOUS) or not given.options.outside:
            complaint = f"{table.name}, column {label[:60]!r}: {columns.places.complaint(label)}"
            fix = Fix(f"To leave out {shown(unknown, 6)}", {"outside": "drop"})
            raise FixableError(complaint, *[fix] * (not is_ambiguous))
    if unknown:
        table.warnings.append(
            f"{given.short_name}: the column {unknown[0][:60]!r} is no place, and is left out. "
            f"({len(unknown):,} column(s) in all.)"
        )
    return [column for column, place in zip(columns.spread, found, strict=True) if place >= 0]


def _long_table(columns: Columns) -> Table:
    """With a column for each role. A wide table's counts stand one column after another."""
    raw, role = columns.table, columns.spread_role
    table = by_role(replace(raw, header=raw.header._replace(roles=columns.roles)), ["count"])
    if role:
        columns.spread = _known_spread(columns) if role == "place" else columns.spread
        labels, names = [raw.titles[i] for i in columns.spread], [str(raw.header.names[i]) for i in columns.spread]
        again = np.tile(np.arange(len(raw)), len(labels))
        cells = table.cells.reindex(range(len(raw))).iloc[again].reset_index(drop=True)
        cells["count"] = pd.concat([raw.cells[name] for name in names], ignore_index=True)
        cells[role] = pd.Series(labels, dtype="str").repeat(len(raw)).reset_index(drop=True)
        stored = {name: mask[again] for name, mask in table.stored_numbers.items()}
        if raw.stored_numbers:
            stored["count"] = np.concatenate([raw.stored_numbers[name] for name in names])
        table = replace(table, cells=cells, rows=raw.rows[again], stored_numbers=stored, column_labels=labels)
        table = replace(table, label_of_row=np.repeat(np.arange(len(labels)), len(raw)))
    if not table.separator:
        refuse_formulas(table)
    return table


def _are_months(days: pd.Series) -> bool:
    """Whether these are the first days of months, and some follow one another."""
    return bool((days.dt.day == 1).all() and (days.drop_duplicates().sort_values().diff().dt.days <= 31).any())


class _Reader:
    """`table` loses the rows that are left out, and `positions` says where its rows are in `whole`."""

    def __init__(self, given: Given, wanted: Wanted) -> None:
        self.given, self.wanted, self.options = given, wanted, given.options
        self.columns = _columns(given, wanted)
        self.whole = _long_table(self.columns)
        self.table, self.positions = replace(self.whole, is_kept=None), np.arange(len(self.whole))
        filtered = self.columns.table.is_kept
        self.left_out = {"by `where` or `exclude`": 0 if filtered is None else int((~filtered).sum())}

    def _drop(self, is_dropped: np.ndarray, reason: str) -> None:
        if is_dropped.any():
            self.table, self.positions = self.table.keeping(~is_dropped), self.positions[~is_dropped]
            self.left_out[reason] = int(is_dropped.sum())

    def _drop_undated(self, role: str) -> None:
        cells = self.table.cells
        if not self.options.line_list:
            self._drop(
                (cells.drop(columns=self.columns.spread_role, errors="ignore") == "").all(axis=1).values, "empty"
            )
            return
        is_undated = cells[role].isin([*MISSING, "NaT"]).to_numpy()
        self.table.refuse(is_undated & is_undated.all(), lambda _: f"neither this case nor any other has a `{role}`.")
        self.table.warn(is_undated, lambda _: f"the case has no `{role}`, so it is left out.")
        self._drop(is_undated, f"with no {role}")

    def _times(self, role: str) -> tuple[pd.DataFrame, str]:
        """The columns `day`, `last_day` and `span`, and their unit."""
        table, start = self.table, self.wanted.start
        if role != "date" and not has_dates(table, role):
            days = numbers(table, role, whole=role == "week") * (7 if role == "week" else 1)
            span = 7 if role == "week" else np.nan
            return pd.DataFrame({"day": days, "last_day": days + 0 * span, "span": span}), f"{role}s"
        found = periods(table, role)
        if start is None:
            raise InputError(
                f"{table.name} has dates, which need the scenario's `start_date`. Add it: it is the date of day 0, "
                f"when the first cases are infected, and so at the latest {found.first.min():%Y-%m-%d}."
            )
        if self.options.dated_by == "start" and found.unit == "dates" and _are_months(found.first):
            found = Periods(found.first, found.first + pd.offsets.MonthEnd(0), "months")
        first, last = ((own - pd.Timestamp(start)).dt.days.to_numpy(float) for own in (found.first, found.last))
        days = first if self.options.dated_by == "start" else last
        if role == "date" and "day" in table:
            written = table.cells["day"]
            differs = np.abs(pd.to_numeric(written, errors="coerce").to_numpy(float) - days) >= 1
            table.warn(differs, lambda i: f"its day is {written[i]}, but its date, which is used, is day {days[i]:g}.")
        span = np.nan if found.unit == "dates" else last - first + 1
        return pd.DataFrame({"day": days, "last_day": last + 0 * span, "span": span}), found.unit

    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's, and whether the row is left out."""
        table, labels, finder = self.table, self.table.cells["place"], self.columns.places
        codes, distinct = pd.factorize(labels)
        found, is_blank = finder.find(distinct)[codes], (labels == "").to_numpy()
        is_total = (labels == self.wanted.total).to_numpy() & (found < 0)
        is_unknown = (found < 0) & ~is_blank & ~is_total
        if "place" in self.columns.by_values and not self.options.line_list:  # such as cases of an unknown county
            if fixes := table.block_fixes("place"):
                table.refuse(is_blank, lambda _: "it names no place.", *fixes)
            is_unknown, is_blank = is_unknown | is_blank, np.zeros(len(table), bool)
        elif self.options.line_list:
            is_blank = is_blank | (is_unknown & labels.isin(MISSING).to_numpy())
            is_unknown &= ~is_blank
        if is_unknown.all():
            advice = (
                "If it is the whole network, give the series `place: all`." if len(distinct) == 1 else "Check them."
            )
            table.refuse(
                is_unknown,
                lambda i: (
                    f"{finder.complaint(labels[i])} No other row names one either, so `outside: drop` would leave "
                    f"none. {advice}"
                ),
            )
        table.refuse(is_unknown & (found == AMBIGUOUS), lambda i: finder.complaint(labels[i]))
        if not self.options.outside:
            fix = Fix(f"To leave out {shown(labels[is_unknown].unique().tolist(), 6)}", {"outside": "drop"})
            table.refuse(is_unknown, lambda i: finder.complaint(labels[i]), fix)
        table.warn(is_unknown, lambda i: f"{labels[i]!r} is not among the places, so the row is left out.")
        self.left_out["of places outside the network"] = int(is_unknown.sum())
        if (found >= 0).any():
            # The places' own rows hold the same cases as the total's.
            self.left_out[f"of the hub's `total`, {self.wanted.total}"] = int(is_total.sum())
            is_unknown |= is_total
            is_unknown |= self._unlabelled(is_blank, "place", "the whole network")
        return np.where(found < 0, EVERY, found), is_unknown

    def _unlabelled(self, is_blank: np.ndarray, role: str, meaning: str) -> np.ndarray:
        """Warn of rows that name no place or group. Returns those that are left out."""
        if self.options.line_list:
            self.table.warn(is_blank, lambda _: f"the case has no {role}, so it is left out.")
            self.left_out[f"with no {role}"] = int(is_blank.sum())
            return is_blank
        if role == "place":
            fixes = [self.given.fix(**fix.keys) for fix in self.table.block_fixes(role)]
            other = "".join(f" If a blank cell repeats the one above, write {fix}." for fix in fixes)
            self.table.warn(is_blank, lambda _: f"it names no {role}, so it is taken for {meaning}.{other}")
        return np.zeros(len(is_blank), bool)

    def _groups(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's, a number for its label, and whether the row is left out."""
        table, labels, groups = self.table, self.table.cells["group"], self.wanted.groups
        codes, distinct = pd.factorize(labels.mask(labels.isin(MISSING) & self.options.line_list, ""))
        found = find_groups(distinct, groups)[codes]
        if (is_unknown := found == NO_GROUP).any():
            titles, unknown = table.titles_of("group"), labels[is_unknown].unique().tolist()
            advice = f"Give one of {', '.join(groups)}, or all." if groups else "Add `groups` to it, or choose rows."
            fixes = [Fix("To add up the groups", {"repeats": "sum"})] * (not groups and len(distinct) > 1)
            if titles and not groups and (found == EVERY).any():
                total = labels[found == EVERY].iloc[0]
                fixes = [Fix(f"To read only {total!r}", {"where": {**self.options.where, titles[0]: total}})]
            elif titles and (found >= 0).any():
                exclude = self.options.excluding(titles[0], unknown[0] if len(unknown) == 1 else unknown[:20])
                fixes = [Fix(f"To leave out {shown(unknown, 6)}", {"exclude": exclude})]
            table.refuse(is_unknown, lambda i: f"the scenario has no group {labels[i][:60]!r}. {advice}", *fixes)
        is_blank = (distinct == "")[codes] & (found >= 0).any()
        return found, np.where(found == EVERY, -1, codes), self._unlabelled(is_blank, "group", "everybody")

    def _labelled(self, times: pd.DataFrame) -> pd.DataFrame:
        """With each row's place and group. The series' own keys serve where the table has no such column."""
        keys = {role: EVERY if (own := getattr(self.wanted, role)) is None else own for role in ("place", "group")}
        rows, is_dropped = times.assign(**keys, label=0, row=self.positions), np.zeros(len(times), bool)
        if "place" in self.table and self.wanted.place is None:
            rows["place"], is_dropped = self._places()
        if "group" in self.table and self.wanted.group is None:
            rows["group"], rows["label"], has_no_group = self._groups()
            is_dropped = is_dropped | has_no_group
        if is_dropped.all():
            raise InputError(f"{self.table.name} has no row that names both a place and a group. Fill them in.")
        self.table, self.positions = self.table.keeping(~is_dropped), self.positions[~is_dropped]
        return rows[~is_dropped].reset_index(drop=True)

    def _one_for_each_cell(self, rows: pd.DataFrame, when: Callable[[int], str]) -> pd.DataFrame:
        cell = rows.groupby([*_CELL, "label"], sort=False).ngroup().to_numpy()
        if cell.max() + 1 < len(rows) and not self.options.line_list:
            if not self.options.repeats:
                first = int(pd.Series(cell).duplicated().argmax())
                raise repeats_error(self.columns, self.whole, rows, cell, when(first))
            question_sums(self.columns, rows, cell)
        # Sorted first, so that the order of the rows changes no sum.
        by_cell = rows.sort_values("low", kind="stable").groupby(_CELL)
        once = by_cell.agg(row=("row", "min"), last_day=("last_day", "max"), span=("span", "max"))
        once = once.join(by_cell[["low", "high"]].sum(skipna=False)).assign(is_blank=by_cell.is_blank.any())
        if not self.options.line_list and (self.wanted.kind != "new" or not self.options.repeats):
            self._warn_of_absent_parts(by_cell.size(), once.row)
        return once.reset_index()

    def _warn_of_absent_parts(self, parts: pd.Series, row: pd.Series) -> None:
        """`parts` is the number of rows that were added up, for each place, group and day."""
        is_short = parts < parts.groupby(["place", "group"]).cummax()
        self.whole.warn(
            np.isin(np.arange(len(self.whole)), row[is_short]),
            lambda _: (
                "fewer rows are added up for its date than for an earlier one, so the absent ones count as 0. If they "
                "are unknown, give them rows with a blank count."
            ),
        )

    def _warn_of_stray_cases(self, rows: pd.DataFrame) -> None:
        """One mistyped date would stretch a line list's zeros over much of the run."""
        cases = rows.groupby("day").low.sum()
        gaps = np.diff(np.clip(cases.index, 0, self.wanted.days))
        if not gaps.size or gaps.max() < max(_LONG_SILENCE, gaps.sum() / 2):
            return
        is_later = rows.day > cases.index[gaps.argmax()]
        few, many = sorted((rows[is_later], rows[~is_later]), key=lambda side: side.low.sum())
        if few.low.sum() <= 2 and many.low.sum() >= 10:
            self.whole.warn(
                np.isin(np.arange(len(self.whole)), few.row),
                lambda _: (
                    f"this case lies far from the others, so {gaps.max():g} days between them are fitted as having "
                    "none. If its date is wrong, correct it or leave it out with `exclude`."
                ),
            )

    def _with_zeros(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A line list has 0 on each date with no case, from its first to its last."""
        days = np.unique(rows.day)
        is_weekly = len(days) > 3 and not (np.diff(days) % 7).any()
        if not (rows.span.isna().all() or (rows.span == 7).all()) or (days % 1).any():
            raise InputError(f"{self.table.name}: a line list needs whole days, dates or weeks. Give each case's.")
        if rows.span.isna().all():
            span = 7 if is_weekly and self.options.dated_by else 1
            rows = rows.assign(span=span, last_day=rows.day + (span - 1) * (self.options.dated_by == "start"))
            if is_weekly and span == 1:
                self.columns.doubt(
                    "all cases are on one day of the week, and the other days are taken to have none. If the dates "
                    "stand for weeks, give `dated_by: end` or `dated_by: start`."
                )
        self._warn_of_stray_cases(rows)
        span, offset = int(rows.span.iloc[0]), float((rows.last_day - rows.day).iloc[0])
        every = np.arange(days[0] if days[0] >= 0 else days[0] % span, min(days[-1], self.wanted.days) + 1, span)
        cells = rows[["place", "group"]].drop_duplicates()
        if len(cells) * len(every) > MOST_COUNTS:
            raise InputError(f"{self.table.name} makes over {MOST_COUNTS:,} counts, the limit. Choose with `where`.")
        zeros = cells.merge(pd.DataFrame({"day": every, "last_day": every + offset}), how="cross")
        zeros = zeros.assign(row=NO_ROW, span=span, low=0.0, high=0.0, is_blank=False)
        return pd.concat([rows, zeros]).drop_duplicates(_CELL).sort_values(_CELL, ignore_index=True)

    def read(self) -> CaseRows:
        role, release = next(role for role in ("date", "day", "week") if role in self.table), ""
        self._drop_undated(role)
        times, unit = self._times(role)
        if "as_of" in self.table:
            is_seen, release = seen_release(self.table, times.day.to_numpy(), self.wanted.reference_date)
            self._drop(~is_seen, "of other releases")
            times = times[is_seen].reset_index(drop=True)
        rows = self._labelled(times)
        table, columns = self.table, self.columns
        if self.options.line_list:
            rows = rows.assign(low=1.0, high=1.0, is_blank=False)
        else:
            with fixes_offered(self.given):
                rows = rows.join(count_ranges(table, "count", _LARGEST_COUNT))
        question_other_counts(columns)
        question_releases(columns)
        question_single_labels(columns)
        question_other_times(columns, rows.day)
        prefix = f"{role} " * (unit in ("days", "weeks"))
        rows = self._one_for_each_cell(rows, lambda i: prefix + table.cells[role][i])
        used = {
            role: [*map(columns.title, own)]
            for role, own in columns.roles.items()
            if role != "day" or unit == "days" or "date" not in columns.roles
        }
        if columns.spread:
            used[f"a count for each {columns.spread_role}"] = [*map(columns.title, columns.spread)]
        titles = {title for own in used.values() for title in own}
        unused = [title for i in range(len(columns.table.header.names)) if (title := columns.title(i)) not in titles]
        rows = self._with_zeros(rows) if self.options.line_list else rows
        left_out = {reason: count for reason, count in self.left_out.items() if count}
        return CaseRows(self.whole, rows, unit, used, unused, left_out, release)


def read_case_table(given: Given, wanted: Wanted) -> CaseRows:
    return advised(lambda own: _Reader(own, wanted).read(), given)
