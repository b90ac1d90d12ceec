"""A user's table of the dates of first cases, by place or by country."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.networks.place_labels import PlaceLabels, find_place
from epireach.files.networks.places import Places
from epireach.files.tables.advice import Fix, FixableError, advised
from epireach.files.tables.cells import MISSING
from epireach.files.tables.column_guesses import explain_columns
from epireach.files.tables.dates import dates
from epireach.files.tables.given import Given, Options
from epireach.files.tables.reader import NoHeaderError, Table
from epireach.files.tables.roles import Roles, read_roles
from epireach.networks.countries import country_code, country_keys, country_places
from epireach.networks.network import Network

_LEAST_ROWS = 3  # the start and the scatter are both fitted
_COLUMNS = {
    "place": ["id", "place id", "code", "iata", "city", "name", "location"],
    "country": ["country code", "country/region", "iso", "iso2", "iso3", "iso code"],
    "date": ["first case", "first case date", "first date", "arrival", "arrival date", "day"],
}


class FirstCases(NamedTuple):
    targets: list[NDArray[np.int64]]  # the positions of each one's places
    days: NDArray[np.float64]  # after `day_zero`; NaN for the last targets, which the table does not list
    day_zero: pd.Timestamp
    warnings: list[str]


def _unlisted(network: Network, listed: list[NDArray[np.int64]], by_country: bool) -> list[NDArray[np.int64]]:
    others = network.places.drop(index=np.concatenate(listed))
    groups = others.groupby(country_keys(others.country[others.country != ""]) if by_country else "id")
    return [places.to_numpy() for places in groups.groups.values()]


def _table(given: Given) -> Table:
    columns = _COLUMNS | {"place": _COLUMNS["place"][1:]} if given.options.line_list else _COLUMNS  # `id` is the case's
    rules = [Roles(columns, [key, "date"]) for key in ("place", "country")]
    try:
        return read_roles(given, rules, "the columns place or country, and date")
    except NoHeaderError as error:
        raise explain_columns(error, given, rules[0]) from None


def _earliest(table: Table) -> Table:
    """Of a line list, the first case of each place."""
    is_undated = table.cells["date"].isin([*MISSING, "NaT"]).to_numpy()
    table.warn(is_undated, lambda _: "the case has no date, so it is left out.")
    table = table.keeping(~is_undated)
    by_date = table.cells.drop(columns="date").iloc[np.argsort(dates(table, "date").to_numpy(), kind="stable")]
    return table.keeping(~by_date.duplicated().sort_index().to_numpy())


def read_first_cases(source: Path | Given, network: Network, encoding: str | None = None) -> FirstCases:
    """A row that gives both a place and a country stands for the place."""
    given = source if isinstance(source, Given) else Given(source, shared=Options(encoding=encoding))
    return advised(lambda own: _read_first_cases(own, network), given)


def _read_first_cases(given: Given, network: Network) -> FirstCases:
    table, labels = _table(given), PlaceLabels(Places(network.places, np.arange(len(network)), []), given.options.ids)
    table = _earliest(table) if given.options.line_list else table
    if (undated := table.cells["date"].isin(["NA", "NaT"])).any():
        table.warn(undated, lambda _: "the date is NA, so the place is taken to have reported no case.")
        table = table.keeping(~undated.to_numpy())
    blank = pd.Series("", table.cells.index)
    places, countries, when = table.cells.get("place", blank), table.cells.get("country", blank), dates(table, "date")
    table.refuse((places == "") & (countries == ""), lambda _: "it names no place or country. Fill it in or remove it.")
    rows: dict[tuple[int, ...], int] = {}
    absent: list[int] = []
    warnings, respelt, outside = table.warnings, list[str](), np.zeros(len(table), bool)
    for row, (place, country) in enumerate(zip(places, countries, strict=True)):
        try:
            found = (
                (find_place(network, place, labels, respelt),)
                if place
                else tuple(country_places(network.places, country))
            )
        except InputError as error:
            is_unknown = bool(place) and str(error).startswith("there is no place")
            if is_unknown and given.options.outside:
                outside[row] = True
                continue
            if place or "country" not in network.places or not country_code(country):
                fix = f" To leave such rows out, write {given.fix(outside='drop')}." * (is_unknown and bool(given.role))
                raise InputError(f"{table.where(row)}: {error}{fix}") from None
            absent.append(row)
            continue
        if (other := rows.setdefault(found, row)) != row and not given.options.line_list:
            raise FixableError(
                f"{table.where(row)}: {place or country!r} is in row {table.rows[other]} too. Keep the earlier date.",
                Fix("If each row is one case", {"line_list": True}),
            )
        rows[found] = row if when[row] < when[other] else other  # a line list may spell a place in two ways
    if absent:
        left_out = f"these {len(absent):,} rows are" if absent[1:] else "the row is"
        where = given.short_name if absent[1:] else table.where(absent[0])
        warnings.append(f"{where}: the network has no place in {'; '.join(countries[absent])}, so {left_out} left out.")
    table.warn(outside, lambda i: f"{places[i]!r} is not among the places, so the row is left out.")
    if respelt:
        warnings.append(f"{given.short_name}: {respelt[0]}, and {len(respelt) - 1:,} more likewise.")
    if len(rows) < _LEAST_ROWS:
        raise InputError(f"{given.name} dates {len(rows)} place(s) of the network. Give at least {_LEAST_ROWS}.")
    targets = [np.array(found) for found in sorted(rows)]
    when = when.iloc[[rows[found] for found in sorted(rows)]]
    unreached = _unlisted(network, targets, (places == "").any())
    days = np.concatenate([(when - when.min()).dt.days, np.full(len(unreached), np.nan)])
    return FirstCases(targets + unreached, days, when.min(), warnings)
