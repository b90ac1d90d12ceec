"""A user's table of imported cases."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.networks.place_labels import PlaceLabels, find_place
from epireach.files.networks.places import Places
from epireach.files.surveillance.counts import estimated_counts
from epireach.files.surveillance.releases import seen_release
from epireach.files.tables.advice import Fix, FixableError, advised
from epireach.files.tables.cells import MISSING, numbers
from epireach.files.tables.column_guesses import explain_columns
from epireach.files.tables.dates import dates, has_dates, is_date
from epireach.files.tables.given import Given
from epireach.files.tables.headers import folded
from epireach.files.tables.reader import NoHeaderError, Table
from epireach.files.tables.roles import Roles, fixes_offered, read_roles
from epireach.networks.network import Network

_COLUMNS = {
    "place": ["id", "place id", "code", "iata", "city", "name", "location"],
    "day": [],
    "week": [],
    "as_of": [],
    "date": ["arrival date"],
    "cases": ["count", "imports", "imported", "n"],
}


def _table(given: Given) -> Table:
    columns = _COLUMNS | {"place": _COLUMNS["place"][1:]} if given.options.line_list else _COLUMNS  # `id` is the case's
    rules = [Roles(columns, ["place", when, "cases"], numbers=["cases"]) for when in ("day", "date", "week")]
    try:
        return read_roles(given, rules, "the columns place, day or date, and cases")
    except NoHeaderError as error:
        roles = rules["date" in given.options.columns or any(is_date(cell) for row in error.head for cell in row)]
        raise explain_columns(error, given, roles.without_numbers() if given.options.line_list else roles) from None


def _time_role(table: Table, given: Given, start_date: str | None) -> str:
    """The column that says when. Days and weeks must not be parts of a date."""
    there = [role for role in ("date", "day", "week") if role in table]
    named = [role for role in there if given.options.columns.get(role)]
    role = named[0] if named else "day" if "day" in there and not start_date else there[0]
    if role == "date" or has_dates(table, role):
        return role
    titles, (own,) = {folded(title): title for title in table.titles}, table.titles_of(role)
    is_weeks = role == "week" or ("week" in own.casefold() and np.gcd.reduce(numbers(table, role).astype(int)) % 7)
    parts = ["year"] if is_weeks else ["year", "month"]
    if all(part in titles for part in parts) and (not named or (is_weeks and role == "day")):
        keys = {"columns": {role: None, "date": [*(titles[part] for part in parts), own]}}
        raise FixableError(f"{table.name}: {own!r} seems to be a part of a date.", Fix("If it is", keys))
    if is_weeks and role == "day":
        fix = Fix("If week k ends on day 7k", {"columns": {"day": None, "week": own}})
        raise FixableError(f"{table.name}: the column {own!r} numbers weeks, not days.", fix)
    return role


def _days(table: Table, given: Given, start_date: str | None) -> NDArray[np.float64]:
    """A week's cases come on its last day, or on its first under `dated_by: start`."""
    role = _time_role(table, given, start_date)
    if role != "date" and not has_dates(table, role):
        if role == "day":
            return numbers(table, "day", minimum=0)
        return 7 * (numbers(table, "week", minimum=1, whole=True) - (given.options.dated_by == "start"))
    if start_date is None:
        raise InputError(f"{table.name} has dates, which need the scenario's `start_date`. Add it, or give each `day`.")
    when, written = dates(table, role), table.cells[role]
    days = (when - pd.Timestamp(datetime.date.fromisoformat(start_date))).dt.days.to_numpy(float)
    table.refuse(days < 0, lambda i: f"{written[i]} is before `start_date`, {start_date}. Change one of them.")
    if role == "date" and "day" in table and not given.options.columns.get("date") and not has_dates(table, "day"):
        table.refuse(
            numbers(table, "day", minimum=0) // 1 != days,
            lambda i: (
                f"{written[i]} is day {days[i]:g} from `start_date`, but `day` is {table.cells['day'][i]}. "
                f"Correct one, or say which to read, as in {given.fix(columns={'date': table.titles_of('date')[0]})}."
            ),
        )
    return days


def _cases(table: Table, given: Given) -> NDArray[np.int64]:
    table = replace(table, options=replace(table.options, blanks=table.options.blanks or "missing"))
    with fixes_offered(given):
        cases = estimated_counts(table, "cases", maximum=1e11, whole=True).astype(np.int64)
    table.warn(cases < 0, lambda i: f"the count is {cases[i]:,}, but no case can be taken back, so it is left out.")
    return cases


def _positions(table: Table, given: Given, network: Network) -> NDArray[np.intp]:
    """−1 for a place that is left out."""
    written, respelt, found = table.ids("place"), list[str](), {}
    labels = PlaceLabels(Places(network.places, np.arange(len(network)), []), given.options.ids)
    for row, place in written.drop_duplicates().items():
        try:
            found[place] = find_place(network, place, labels, respelt)
        except InputError as error:
            is_unknown = str(error).startswith("there is no place")
            if not (is_unknown and given.options.outside):
                fix = f" To leave such rows out, write {given.fix(outside='drop')}." * is_unknown
                raise InputError(f"{table.where(row)}: {error}{fix}") from None
            found[place] = -1
    if respelt:
        table.warnings.append(f"{given.short_name}: {respelt[0]}, and {len(respelt) - 1:,} more likewise.")
    positions = written.map(found).to_numpy(np.intp)
    table.warn(positions < 0, lambda i: f"{written[i]!r} is not among the places, so the row is left out.")
    return positions


def read_imports(given: Given, network: Network, start_date: str | None, days: float) -> tuple[pd.DataFrame, list[str]]:
    """The columns place, day and cases, in an order that is not the file's, with the warnings."""
    return advised(lambda own: _read_imports(own, network, start_date, days), given)


def _read_imports(
    given: Given, network: Network, start_date: str | None, days: float
) -> tuple[pd.DataFrame, list[str]]:
    table = _table(given)
    if given.options.line_list and "date" in table:
        is_undated = table.cells["date"].isin([*MISSING, "NaT"]).to_numpy()
        table.warn(is_undated, lambda _: "the case has no date, so it is left out.")
        table = table.keeping(~is_undated)
    if "as_of" in table and len(table):
        is_seen, release = seen_release(table, _days(table, given, start_date), None)
        table.warnings.append(f"{given.short_name}: the release that is read is that of {release}.")
        table = table.keeping(is_seen)
    cases = _cases(table, given)
    place, day = _positions(table, given, network), _days(table, given, start_date)
    table.warn(
        (day >= days) & (cases > 0),
        lambda i: f"day {day[i]:g} is not within the {days:g} days, so the row is left out.",
    )
    rows = pd.DataFrame({"day": day, "place": network.ids[place], "cases": cases})
    rows = rows[(place >= 0) & (day < days) & (cases > 0)]
    if rows.empty:
        raise InputError(f"{table.name} has no case in the network within the {days:g} days. Add some, or remove it.")
    return rows.groupby(["day", "place"], as_index=False).sum(), table.warnings
