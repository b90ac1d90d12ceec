"""A user's table of counts through time: a row for each count, or a column for each place, group or date."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError, suggestion
from epireach.files.cells import dates, numbers, summed
from epireach.files.column_guesses import explain_columns
from epireach.files.given import Given, Options
from epireach.files.headers import Head, Header, folded, trimmed
from epireach.files.place_labels import AMBIGUOUS, PlaceLabels
from epireach.files.places import Places
from epireach.files.roles import WHERE, Roles, layout, mends_offered, read_roles
from epireach.files.tables import NoHeaderError, Table
from epireach.networks.network import Network

EVERY = -1  # as a place or a group: all of them together
_COLUMNS = {
    "day": ["days", "t", "time"],
    "date": ["data", "datum", "fecha", "week ending", "week end date", "target end date", "report date"],
    "count": ["counts", "cases", "value", "observation"],
    "place": ["location", "place id", "id"],
    "group": ["age group"],
}
_SPREAD = "\2"  # begins the role of a column that holds the counts of one place, group or date
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([T ].*)?"
_ROW_NAMES = ("", "index", "unnamed:0")
_LARGEST_COUNT = 1e12


class CaseRows(NamedTuple):
    table: Table  # for messages about a row
    days: NDArray[np.float64]
    counts: NDArray[np.float64]  # NaN where missing
    places: NDArray[np.int64] | None  # None where the table does not say
    groups: NDArray[np.int64] | None
    is_dated: bool  # then `days` are the dates' own, counted from the start


def _spread_out(options: Options, head: Head) -> tuple[int, Header] | None:
    """A header with no column of counts: its other columns are those of places, groups or dates."""
    roles = Roles({role: aliases for role, aliases in _COLUMNS.items() if role != "count"}, [])
    for position, cells in enumerate(head if options.header and not options.columns.get("count") else ()):
        header = layout(titles := trimmed(cells), head[position + 1 :], roles, options)
        rest = [i for i, name in enumerate(header.names) if not name and folded(titles[i]) not in _ROW_NAMES]
        if not {"day", "date"} & header.roles.keys():
            rest = [i for i in rest if re.fullmatch(_DATE, titles[i])]
            rest = rest if len(rest) > 1 else []
        if rest and roles.chosen(options).keys() <= header.roles.keys():
            names = [_SPREAD + titles[i] if i in rest else name for i, name in enumerate(header.names)]
            return position, Header(names, roles={**header.roles, **{_SPREAD + titles[i]: [i] for i in rest}})
    return None


def _stacked(table: Table, labels: list[str], role: str) -> Table:
    """With these columns one after another."""
    shared = [name for name in table.cells if not name.startswith((_SPREAD, WHERE))]
    parts = [table.cells[shared].assign(**{"count": table.cells[_SPREAD + label], role: label}) for label in labels]
    stored = {name: np.tile(mask, len(labels)) for name, mask in table.stored_numbers.items() if name in shared}
    if table.stored_numbers:
        stored["count"] = np.concatenate([table.stored_numbers[_SPREAD + label] for label in labels])
    cells, rows = pd.concat(parts, ignore_index=True), np.tile(table.rows, len(labels))
    return replace(table, cells=cells, rows=rows, stored_numbers=stored, column_labels=labels)


def _find_places(labels: pd.Index, network: Network, ids: str | None) -> NDArray[np.intp]:
    """By id and then by name, unless `ids` says which."""
    places = Places(network.places, np.arange(len(network)), [])
    found = PlaceLabels(places, ids).find(labels)
    if not ids and "name" in network.places and (lost := found < 0).any():
        found[lost] = np.minimum(found[lost], by_name := PlaceLabels(places, "name").find(labels[lost]))
        found[np.flatnonzero(lost)[by_name >= 0]] = by_name[by_name >= 0]
    return found


def _unknown_place(label: str, found: int, network: Network, given: Given) -> str:
    if found == AMBIGUOUS:
        return f"{label[:60]!r} may be any of several places. Give the id of one, as the places have it."
    hint = suggestion(label, [*network.ids, *network.places.get("name", ())])
    return (
        f"there is no place {label[:60]!r} in the network.{hint} Correct it, or leave such counts out with "
        f"{given.mend(outside='drop')}."
    )


def _table(given: Given, network: Network, groups: Sequence[str]) -> Table:
    rules = [Roles(_COLUMNS, [time, "count"], ["count"]) for time in ("day", "date")]
    try:
        table = read_roles(given, [*rules, partial(_spread_out, given.options)], "the columns day or date, and count")
    except NoHeaderError as error:
        has_dates = any(re.fullmatch(_DATE, cell) for cells in error.head for cell in cells)
        raise explain_columns(error, given, rules[has_dates]) from None
    if not len(table):
        raise InputError(f"{table.name} has no row of data. Add the counts.")
    labels = [name.removeprefix(_SPREAD) for name in table.cells if name.startswith(_SPREAD)]
    if not labels:
        return table
    if "day" not in table and "date" not in table:
        return _stacked(table, labels, "date")
    if "group" not in table and set(labels) <= set(groups):
        return _stacked(table, labels, "group")
    found = _find_places(pd.Index(labels), network, given.options.ids)
    if "place" in table or (found < 0).all():
        raise InputError(
            f"{table.name} has no column `count`, and not one for each place or group: its others are "
            f"{', '.join(repr(label[:40]) for label in labels[:12])}{', …' * (len(labels) > 12)}. Say which holds the "
            f"counts, as in {given.mend(columns={'count': labels[0]})}."
        )
    unknown = [(label, int(place)) for label, place in zip(labels, found, strict=True) if place < 0]
    for label, place in unknown:
        if place == AMBIGUOUS or not given.options.outside:
            raise InputError(f"{table.name}, column {label[:60]!r}: {_unknown_place(label, place, network, given)}")
    if unknown:
        table.warnings.append(
            f"{given.short_name}: the column {unknown[0][0][:60]!r} is no place, and is left out. "
            f"({len(unknown):,} column(s) in all.)"
        )
    return _stacked(table, [label for label, place in zip(labels, found, strict=True) if place >= 0], "place")


def _with_places(table: Table, network: Network, given: Given) -> tuple[Table, NDArray[np.int64]]:
    labels = table.cells["place"]
    codes, distinct = pd.factorize(labels)
    found, is_blank = _find_places(distinct, network, given.options.ids)[codes], (labels == "").to_numpy()
    is_unknown = (found < 0) & ~is_blank
    is_refused = is_unknown & ((found == AMBIGUOUS) | (not given.options.outside))
    table.refuse(is_refused, lambda i: _unknown_place(labels[i], found[i], network, given))
    table.refuse(
        is_unknown & is_unknown.all(), lambda i: f"neither {labels[i]!r} nor any other is a place. Check them."
    )
    table.warn(is_unknown, lambda i: f"{labels[i]!r} is not among the places, so the row is left out.")
    table.warn(is_blank & ~is_blank.all(), lambda _: "it names no place, so it is taken for the whole network.")
    return table.keeping(~is_unknown), np.where(is_blank, EVERY, found)[~is_unknown]


def _groups(table: Table, groups: Sequence[str]) -> NDArray[np.int64]:
    labels = table.cells["group"]
    found = labels.map({"": EVERY, "all": EVERY} | {name: number for number, name in enumerate(groups)})
    mend = f"Give one of {', '.join(groups)}, or all." if groups else "Add `groups` to it, or remove this column."
    table.refuse(found.isna(), lambda i: f"the scenario has no group {labels[i][:60]!r}. {mend}")
    return found.to_numpy(np.int64)


def _days(table: Table, start: datetime.date | None, options: Options) -> tuple[NDArray[np.float64], bool]:
    """With whether they are of dates. Those come first, unless there is no `start_date` or `columns` names the days."""
    has_days = "day" in table and not table.cells["day"].str.fullmatch(_DATE).any()
    if (
        has_days
        and not options.columns.get("date")
        and not (start and "date" in table and not options.columns.get("day"))
    ):
        return numbers(table, "day"), False
    when = dates(table, "date" if "date" in table else "day")
    if start is None:
        raise InputError(
            f"{table.name} has dates, which need the scenario's `start_date`. Add it: it is the date of day 0, when "
            f"the first cases are infected, and so at the latest {when.min():%Y-%m-%d}."
        )
    days = (when - pd.Timestamp(start)).dt.days.to_numpy(float)
    if has_days:
        written = table.cells["day"]
        differs = np.abs(pd.to_numeric(written, errors="coerce").to_numpy(float) - days) >= 1
        table.warn(differs, lambda i: f"its day is {written[i]}, but its date, which is used, is day {days[i]:g}.")
    return days, True


def read_case_table(given: Given, network: Network, groups: Sequence[str], start: datetime.date | None) -> CaseRows:
    table, places = _table(given, network, groups), None
    if "place" in table:
        table, places = _with_places(table, network, given)
    with mends_offered(given):
        counts = summed(table, "count", minimum=0, maximum=_LARGEST_COUNT, optional=True, mostly_whole=True)
    table.warn(
        counts % 1 > 0,
        lambda i: f"{counts[i]:g} is no whole count. If these are rates or averages, fit the counts themselves.",
    )
    days, is_dated = _days(table, start, given.options)
    return CaseRows(table, days, counts, places, _groups(table, groups) if "group" in table else None, is_dated)
