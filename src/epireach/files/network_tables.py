"""A user's tables of places and flows, read into a network."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.errors import InputError, suggestion
from epireach.files.cells import MISSING, numbers
from epireach.files.tables import Header, HeaderRule, Source, Table, named, read_table
from epireach.networks.countries import country_codes
from epireach.networks.network import Network

MAX_PLACES = 1_000_000
MAX_LINKS = 20_000_000
MAX_POPULATION = 1e11
PERIOD_DAYS = {"day": 1, "week": 7, "year": 365}

_PLACE_COLUMNS = {
    "id": ["place", "place id", "code", "node", "iata", "fips", "geoid"],
    "population": ["pop", "people", "inhabitants", "residents"],
    "name": ["label", "place name", "city"],
    "country": ["country code"],
    "latitude": ["lat"],
    "longitude": ["lon", "long", "lng"],
}
_FLOW_COLUMNS = {
    "origin": ["from", "source", "src", "orig", "origin id", "from id"],
    "destination": ["to", "target", "dest", "dst", "destination id", "to id"],
    "travellers": ["travelers", "flow", "flows", "passengers", "trips", "commuters", "volume", "count", "weight"],
}
_TOTAL = r"(grand |sub)?totals?:?|sum"
_ROW_LABEL = "\0"  # the name of a matrix's first column, which no id can have


@dataclass(frozen=True, kw_only=True)
class Options:
    period: str = "day"
    both_ways: bool = False
    columns: Mapping[str, str | None] = field(default_factory=dict)  # the user's name for each
    encoding: str | None = None
    decimal: str | None = None


class ReadNetwork(NamedTuple):
    network: Network
    warnings: list[str]


class _Links(NamedTuple):
    origin: NDArray[np.intp]
    destination: NDArray[np.intp]
    travellers: NDArray[np.float64]
    row: NDArray[np.int64]  # in the file

    def where(self, kept: NDArray[np.bool_]) -> "_Links":
        return _Links(self.origin[kept], self.destination[kept], self.travellers[kept], self.row[kept])


def _header(columns: Mapping[str, Sequence[str]], required: Sequence[str], reading: Options) -> tuple[HeaderRule, str]:
    """The rule, and its columns in words."""
    own = {column: name for column, name in reading.columns.items() if name and column in columns}
    wanted = list(dict.fromkeys([*required, *own]))
    words = f"the columns {', '.join(own.get(column, column) for column in wanted)} (`columns` can map other names)"
    return named(columns, wanted, own), words


def _question_countries(table: Table) -> None:
    """A column with no country at all holds the user's own regions."""
    written = table.cells["country"]
    is_known = country_codes(written).notna()
    if is_known.any():
        table.warn(
            ~is_known,
            lambda i: (
                f"the country {written[i][:60]!r} is not one that we know, so a measure for a country's code or "
                "name leaves this place out. If it is a country, write its two-letter code."
            ),
        )


def _read_places(source: Source, reading: Options, warnings: list[str]) -> pd.DataFrame:
    rule, words = _header(_PLACE_COLUMNS, ["id", "population"], reading)
    table = read_table(source, [rule], words, encoding=reading.encoding, decimal=reading.decimal)
    if not 0 < len(table) <= MAX_PLACES:
        raise InputError(f"{table.name} has {len(table):,} places. Give from 1 to {MAX_PLACES:,}, the limit.")
    ids = table.ids("id")
    table.refuse(
        ids.duplicated(),
        lambda i: f"the id {ids[i]!r} is repeated: row {table.rows[ids == ids[i]][0]} has it too. Keep one, or rename.",
    )
    people = numbers(table, "population", minimum=0, maximum=MAX_POPULATION, whole=True).astype(np.int64)
    table.refuse(
        ids.str.fullmatch(_TOTAL, flags=re.IGNORECASE) & (2 * people == people.sum()) & (len(table) > 1),
        lambda i: f"{ids[i]!r} is the total of the other rows, not a place. Remove the row.",
    )
    places = pd.DataFrame({"id": ids, "population": people})
    for column in ("name", "country"):
        if column in table:
            places[column] = table.cells[column]
    if "country" in table:
        _question_countries(table)
    if ("latitude" in table) != ("longitude" in table):
        warnings.append(f"{PurePath(table.name).name} has only one of latitude and longitude, so there is no map.")
    elif "latitude" in table:
        for column, limit in (("latitude", 90), ("longitude", 360)):
            places[column] = numbers(table, column, minimum=-limit, maximum=limit, optional=True)
    warnings += table.warnings
    return places


def _matrix_rule(ids: pd.Index, corners: list[str]) -> HeaderRule:
    """`corners` receives the first cell of the header."""

    def rule(cells: list[str], is_first: bool) -> Header | None:
        labels = cells[1:]
        # A list of flows with no header begins with two ids, and must not pass for a matrix.
        if not labels or cells[0] in ids or 2 * (ids.get_indexer(labels) >= 0).sum() < len(labels):
            return None
        corners.append(cells[0])
        return Header([_ROW_LABEL, *labels])

    return rule


def _unknown(place: str, ids: pd.Index) -> str:
    unpadded = ids[ids.str.lstrip("0") == place.lstrip("0")]
    hint = f" Did you mean {unpadded[0]!r}? Ids are text, so zeros count." if len(unpadded) else suggestion(place, ids)
    return f"{place[:60]!r} is not an id in the table of places.{hint or ' Add the place, or remove its flows.'}"


def _positions(table: Table, column: str, ids: pd.Index) -> NDArray[np.intp]:
    codes, labels = pd.factorize(table.ids(column))
    positions = ids.get_indexer(labels)[codes]
    table.refuse(positions < 0, lambda i: f"the {column} {_unknown(table.cells[column].iloc[i], ids)}")
    return positions


def _matrix_links(table: Table, ids: pd.Index, corner: str) -> _Links:
    """Rows are origins. The diagonal may be blank, and what pandas' `pivot` leaves out is no flow."""
    file = PurePath(table.name).name
    if named({"destination": _FLOW_COLUMNS["destination"]}, ["destination"])([corner], True):
        table.warnings.append(
            f"{file}: the matrix's first column is called {corner!r}, but its rows are read as origins. If they are "
            "destinations, transpose it; if not, rename that column."
        )
    labels = table.cells.columns[1:]
    origins = _positions(replace(table, cells=pd.DataFrame({"origin": table.cells[_ROW_LABEL]})), "origin", ids)
    destinations = ids.get_indexer(labels)
    table.refuse(pd.Series(origins).duplicated(), lambda i: f"{ids[origins[i]]!r} is repeated. Keep one of its rows.")
    if (destinations < 0).any():
        raise InputError(f"{table.name}, header row: the column {_unknown(labels[destinations < 0][0], ids)}")
    if (unmatched := np.setxor1d(origins, destinations)).size:
        doubt = f"the matrix is not square, as {ids[unmatched[0]]!r} has a row or a column but not both."
        if not table.is_columnar:
            raise InputError(f"{table.name}: {doubt} Add the other, or give the flows as a list.")
        table.warnings.append(f"{file}: {doubt} What is absent is read as no flow.")
    origin, destination = np.tile(origins, len(labels)), np.repeat(destinations, len(origins))
    text = pd.concat([table.cells[label] for label in labels], ignore_index=True)
    stored = (
        {"travellers": np.concatenate([table.stored_numbers[label] for label in labels])}
        if table.stored_numbers
        else {}
    )
    is_null = (text == "") & stored.get("travellers", False) & (origin != destination)
    text = text.mask(is_null | ((origin == destination) & text.isin(MISSING)), "0")
    rows = np.tile(table.rows, len(labels))
    cells = replace(table, cells=text.to_frame("travellers"), rows=rows, column_labels=labels, stored_numbers=stored)
    cells.warn(is_null, lambda _: f"{is_null.sum():,} empty cell(s) are read as no flow. `fillna(0)` confirms that.")
    travellers = numbers(cells, "travellers", minimum=0)
    return _Links(origin, destination, travellers, cells.rows).where(travellers > 0)


def _read_links(source: Source, ids: pd.Index, reading: Options, warnings: list[str]) -> tuple[str, _Links]:
    rule, words = _header(_FLOW_COLUMNS, list(_FLOW_COLUMNS), reading)
    expected = f"{words}, or with the ids of a square matrix"
    corners: list[str] = []
    rules = [rule, _matrix_rule(ids, corners)]
    table = read_table(source, rules, expected, encoding=reading.encoding, decimal=reading.decimal)
    if _ROW_LABEL in table:
        links = _matrix_links(table, ids, corners[0])
    else:
        ends = _positions(table, "origin", ids), _positions(table, "destination", ids)
        links = _Links(*ends, numbers(table, "travellers", minimum=0), table.rows)
    if len(links.row) * (1 + reading.both_ways) > MAX_LINKS:
        raise InputError(f"{table.name} has over {MAX_LINKS:,} links, which is the limit. Leave out the smallest.")
    warnings += table.warnings
    return table.name, links


def _check_outflow(file: str, network: Network, links: _Links, ids: pd.Index, step_days: float) -> None:
    leaving = network.outflow * step_days
    for place in np.flatnonzero(leaving > network.population * (1 + 1e-9))[:1]:
        rows = np.unique(links.row[links.origin == ids.get_loc(network.ids[place])])
        raise InputError(
            f"{file}, row {', '.join(map(str, rows[:8]))}{'…' * (len(rows) > 8)}: {leaving[place]:,.6g} people would "
            f"leave {network.label(int(place))} in one step of {step_days:g} day(s), but its population is "
            f"{network.population[place]:,}. Lower its flows, give their `period`, or shorten `step_days`."
        )


def read_network(places: Source, flows: Source, reading: Options, step_days: float = 0.0) -> ReadNetwork:
    """Warnings name a file without its folder, because results store them."""
    warnings: list[str] = []
    table = _read_places(places, reading, warnings)
    ids = pd.Index(table["id"])
    file, links = _read_links(flows, ids, reading, warnings)
    pa.default_memory_pool().release_unused()  # Arrow would keep the space of the links' text

    def warn(rows: NDArray[np.int64], text: str) -> None:
        if rows.size:
            warnings.append(
                f"{PurePath(file).name}, row {rows.min()}: {text} ({np.unique(rows).size:,} row(s) in all)."
            )

    is_loop = links.origin == links.destination
    warn(
        links.row[is_loop & (links.travellers > 0)], "a self-flow, from a place to itself, moves nobody and is left out"
    )
    links = links.where(~is_loop)
    ends = np.sort(links[:2], axis=0) if reading.both_ways else links[:2]
    warn(
        links.row[pd.Series(ends[0] * len(ids) + ends[1]).duplicated().to_numpy()],
        f"a link is repeated{', or given each way despite `both_ways`' * reading.both_ways}, "
        "and its flows are added up",
    )
    if reading.both_ways:
        back = links._replace(origin=links.destination, destination=links.origin)
        links = _Links(*(np.concatenate(pair) for pair in zip(links, back, strict=True)))
    # So that a list with zeros, one without and a matrix are the same network.
    links = links.where(links.travellers > 0)
    network = Network.from_links(table, links.origin, links.destination, links.travellers / PERIOD_DAYS[reading.period])
    _check_outflow(file, network, links, ids, step_days)
    return ReadNetwork(network, warnings)
