"""A user's table of imported cases."""

import datetime

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.cells import dates, numbers, summed
from epireach.files.column_guesses import explain_columns
from epireach.files.given import Given
from epireach.files.place_labels import PlaceLabels, find_place
from epireach.files.places import Places
from epireach.files.roles import Roles, mends_offered, read_roles
from epireach.files.tables import NoHeaderError, Table
from epireach.networks.network import Network

_COLUMNS = {
    "place": ["id", "place id", "code", "iata", "city", "name", "location"],
    "day": [],
    "date": ["arrival date"],
    "cases": ["count", "imports", "imported", "n"],
}


def _table(given: Given) -> Table:
    rules = [Roles(_COLUMNS, ["place", when, "cases"], numbers=["cases"]) for when in ("day", "date")]
    try:
        return read_roles(given, rules, "the columns place, day or date, and cases")
    except NoHeaderError as error:
        raise explain_columns(error, given, rules["date" in given.options.columns]) from None


def _days(table: Table, given: Given, start_date: str | None) -> NDArray[np.float64]:
    if "day" in table and "date" in table and (named := {"day", "date"} & given.options.columns.keys()):
        table.cells.drop(columns=[*{"day", "date"} - named], inplace=True)
    has_dates = "day" in table and table.cells["day"].str.contains(r"\d[-/. ]\w+[-/. ]\d").any()
    if "day" in table and not has_dates and not ("date" in table and start_date):
        return numbers(table, "day", minimum=0)
    if start_date is None:
        raise InputError(f"{table.name} has dates, which need the scenario's `start_date`. Add it, or give each `day`.")
    when = dates(table, "date" if "date" in table else "day")
    days = (when - pd.Timestamp(datetime.date.fromisoformat(start_date))).dt.days.to_numpy(float)
    table.refuse(days < 0, lambda i: f"{when[i]:%Y-%m-%d} is before `start_date`, {start_date}. Change one of them.")
    if "date" in table and "day" in table and not has_dates:
        table.refuse(
            numbers(table, "day", minimum=0) // 1 != days,
            lambda i: (
                f"{when[i]:%Y-%m-%d} is day {days[i]:g} from `start_date`, but `day` is {table.cells['day'][i]}. "
                f"Correct one, or say which to read, as in {given.mend(columns={'date': 'date'})}."
            ),
        )
    return days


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
                mend = f" To leave such rows out, write {given.mend(outside='drop')}." * is_unknown
                raise InputError(f"{table.where(row)}: {error}{mend}") from None
            found[place] = -1
    if respelt:
        table.warnings.append(f"{given.short_name}: {respelt[0]}, and {len(respelt) - 1:,} more likewise.")
    positions = written.map(found).to_numpy(np.intp)
    table.warn(positions < 0, lambda i: f"{written[i]!r} is not among the places, so the row is left out.")
    return positions


def read_imports(given: Given, network: Network, start_date: str | None, days: float) -> tuple[pd.DataFrame, list[str]]:
    """The columns place, day and cases, in an order that is not the file's, with the warnings."""
    table = _table(given)
    with mends_offered(given):
        cases = summed(table, "cases", minimum=0, maximum=1e11, whole=True).astype(np.int64)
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
