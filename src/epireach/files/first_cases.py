"""A user's table of the dates of first cases, by place or by country."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.cells import dates
from epireach.files.tables import named, read_table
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


def read_first_cases(path: Path, network: Network, encoding: str | None = None) -> FirstCases:
    """A row that gives both a place and a country stands for the place."""
    rules = [named(_COLUMNS, [key, "date"]) for key in ("place", "country")]
    table = read_table(path, rules, "the columns place or country, and date", encoding=encoding)
    blank = pd.Series("", table.cells.index)
    places, countries, when = table.cells.get("place", blank), table.cells.get("country", blank), dates(table, "date")
    table.refuse((places == "") & (countries == ""), lambda _: "it names no place or country. Fill it in or remove it.")
    rows: dict[tuple[int, ...], int] = {}
    warnings = []
    for row, (place, country) in enumerate(zip(places, countries, strict=True)):
        try:
            found = (network.find(place),) if place else tuple(country_places(network, country))
        except InputError as error:
            if place or "country" not in network.places or not country_code(country):
                raise InputError(f"{table.where(row)}: {error}") from None
            warnings.append(f"{table.where(row)}: the network has no place in {country}, so the row is left out.")
            continue
        if rows.setdefault(found, row) != row:
            other = table.rows[rows[found]]
            raise InputError(f"{table.where(row)}: {place or country!r} is in row {other} too. Keep the earlier date.")
    if len(rows) < _LEAST_ROWS:
        raise InputError(f"{path} dates {len(rows)} place(s) of the network. Give at least {_LEAST_ROWS}.")
    targets = [np.array(found) for found in sorted(rows)]
    when = when.iloc[[rows[found] for found in sorted(rows)]]
    unreached = _unlisted(network, targets, (places == "").any())
    days = np.concatenate([(when - when.min()).dt.days, np.full(len(unreached), np.nan)])
    return FirstCases(targets + unreached, days, when.min(), warnings)
