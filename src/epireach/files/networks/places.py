"""A user's table of places."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError, suggestion
from epireach.files.tables.advice import Fix
from epireach.files.tables.cells import MISSING, numbers, summed
from epireach.files.tables.column_guesses import explain_columns
from epireach.files.tables.given import Given, LeadingWarning, listed
from epireach.files.tables.headers import find_columns
from epireach.files.tables.reader import NoHeaderError, Table
from epireach.files.tables.roles import Roles, count_dates, dates_to_average, fixes_offered, read_roles
from epireach.networks.countries import country_codes

MAX_PLACES = 1_000_000
MAX_POPULATION = 1e11
FIRST_ROW = {"rows_from_0": 0, "rows_from_1": 1}

_ROLES = Roles(
    {
        "id": ["place", "place id", "code", "node", "iata", "fips", "geoid"],
        "population": ["pop", "people", "inhabitants", "residents"],
        "name": ["label", "place name", "city"],
        "country": ["country code"],
        "latitude": ["lat"],
        "longitude": ["lon", "long", "lng"],
    },
    ["id", "population"],
    numbers=["population"],
    may_have_dates=True,
)
_TOTAL = r"(grand |sub)?totals?:?|sum"
_FEW_PEOPLE = 100
_NEAR_TOTAL = 0.06  # by which a published total may miss the sum of its parts


class Places(NamedTuple):
    frame: pd.DataFrame  # in the order of the file
    by_row: NDArray[np.intp]  # the position of each row's place; −1 for a row that `where` leaves out
    warnings: list[str]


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


def _table(given: Given, link_ids: str | None, roles: Roles = _ROLES) -> Table:
    """With the column `id`, which may be made of the names or the rows' numbers that the links use."""
    ids, rules = given.options.ids or link_ids, [roles]
    as_in_hubs = replace(roles, aliases={**roles.aliases, "id": ["location"], "name": ["location name"]})
    if ids in ("name", *FIRST_ROW):
        rules.append(replace(roles, required=["name", "population"] if ids == "name" else ["population"]))
    try:
        table = read_roles(given, [*rules, as_in_hubs], roles.words(given.options))
    except NoHeaderError as error:
        raise explain_columns(error, given, roles) from None
    if "id" not in table:
        rows = np.arange(len(table)) if table.is_kept is None else np.flatnonzero(table.is_kept)
        table.cells["id"] = table.ids("name") if ids == "name" else pd.Series(rows + FIRST_ROW[str(ids)]).astype("str")
    return _with_populations(table, given) if "population" in table else table


def _with_populations(table: Table, given: Given) -> Table:
    is_blank, ids = table.cells["population"].isin(["", "NA"]).to_numpy(), table.cells["id"]
    if not given.options.blanks:
        fix = Fix("To leave such places out", {"blanks": "missing"})
        table.refuse(is_blank, lambda _: "`population` is missing. Fill it in or remove the row.", fix)
        return table
    is_blank = table.cells["population"].isin(MISSING).to_numpy()
    table.warn(is_blank, lambda i: f"{ids[i]!r} has no population, so the row is left out.")
    return table.keeping(~is_blank)


def _question_total(places: pd.DataFrame, table: Table, given: Given) -> None:
    """A row for the whole country. Among two or three places, one may well have as many people as the others."""
    if "exclude" in given.keys and not given.options.exclusions:
        return
    people, largest = places["population"], int(places["population"].argmax())
    others, labels = people.sum() - people[largest], places.loc[largest, places.columns.intersection(["id", "name"])]
    is_near = abs(people[largest] - others) <= _NEAR_TOTAL * others and others > 0
    is_called_so = labels.astype("str").str.fullmatch(rf"{_TOTAL}|all|national", flags=re.IGNORECASE).any()
    if len(places) > 2 and (is_called_so or (is_near and (len(places) > 3 or country_codes(labels).notna().any()))):
        own, titles = str(labels["id"]), table.titles_of("id")
        fix = "remove the row"
        if len(titles) == 1 and given.role:
            fix = f"write {given.fix(exclude=given.options.excluding(titles[0], own))}"
        table.warnings.append(
            LeadingWarning(
                f"{given.short_name}, row {table.rows[table.cells['id'] == own][0]}: {own!r} has {people[largest]:,} "
                f"people, and the other places together {others:,}. If it is their total, everyone counts twice: {fix}."
                + " If it is a place, `exclude: {}`."
                * (not given.options.exclusions)
            )
        )


def _refuse_repeats(table: Table, given: Given) -> None:
    ids = table.cells["id"]
    if count_dates(table) > 1:
        date = table.titles[table.header.roles["date"][0]] if table.titles else str(table.header.roles["date"][0] + 1)
        one = {**given.options.where, date: table.cells["date"].iloc[-1].split(" ")[0]}
        fix = f"The rows have dates: average them with {given.fix(repeats='mean')}, or choose {given.fix(where=one)}."
    else:
        fix = (
            f"If the rows are parts of one place, such as ages, add them up with {given.fix(repeats='sum')}. If they "
            "are different places, give each its own id."
        )
    table.refuse(
        ids.duplicated(),
        lambda i: f"the id {ids[i]!r} is repeated: row {table.rows[ids == ids[i]][0]} has it too. {fix}",
    )


def _merged(places: pd.DataFrame, table: Table, given: Given) -> pd.DataFrame:
    """One row for each id. Rows are sorted first, so that their order changes no sum."""
    rows = places.sort_values(list(places.columns))
    groups = rows.groupby("id")
    merged = groups[["population"]].sum()
    is_total = np.isclose(2 * groups.population.max(), merged.population, rtol=1e-4) & (groups.size() > 2)
    if is_total.all() and merged.population.any() and (len(merged) > 1 or len(rows) > 3):
        raise InputError(
            f"{table.where(int(places.population.argmax()))}: each place has a row that is the total of its others, "
            f"so adding them counts everyone twice. Keep the totals, as in {given.fix(where={'COLUMN': 'VALUE'})}."
        )
    merged["population"] /= dates_to_average(table, given)
    for column in places.columns.intersection(["name", "country"]):
        texts = rows[column].mask(rows[column] == "").groupby(rows["id"])
        differs = texts.nunique() > 1
        merged[column] = texts.first().mask(differs).fillna("")
        table.warn(
            differs[places["id"]].to_numpy(),
            lambda i, column=column: f"the rows of {places['id'][i]!r} differ in `{column}`, so it is left empty.",  # type: ignore[misc]
        )
    for column in places.columns.intersection(["latitude", "longitude"]):
        weights, first = (rows.population + 1e-9).where(rows[column].notna()), groups[column].transform("first")
        offset = ((rows[column] - first + 180) % 360 - 180) * weights
        merged[column] = groups[column].first() + offset.groupby(rows["id"]).sum() / weights.groupby(rows["id"]).sum()
    return merged.loc[places["id"].unique()].reset_index()


def _round_people(places: pd.DataFrame, table: Table, given: Given) -> None:
    people = places["population"]
    if people.max() > MAX_POPULATION:
        raise InputError(
            f"{table.name}: {places['id'][people.argmax()]!r} adds up to over {MAX_POPULATION:,.0f} people."
        )
    if fractions := int((people != people.round()).sum()):
        note = f"{given.short_name}: {fractions:,} fractional population(s) are rounded to whole people."
        scale = " They are so small that they may be thousands, millions or shares. If so, write them out in people."
        table.warnings.append(LeadingWarning(note + scale) if people.median() < _FEW_PEOPLE else note)
    places["population"] = people.round().astype(np.int64)


def _require_coordinates(places: pd.DataFrame, table: Table, given: Given) -> None:
    need = "radiation `commuters` need every place's latitude and longitude"
    if "latitude" not in places:
        fix = given.fix(columns={"latitude": "COLUMN", "longitude": "COLUMN"})
        notes = "".join(f" {warning}" for warning in table.warnings if "degrees" in warning)
        raise InputError(f"{table.name}: {need}. Add those columns, or name them, as in {fix}.{notes}")
    lacking = places["id"][places[["latitude", "longitude"]].isna().any(axis=1)]
    ids = table.cells["id"]
    table.refuse(ids.isin(lacking), lambda i: f"{ids[i]!r} has no coordinates, but {need}. Fill them in.")
    table.warn(
        ids.isin(places["id"][(places[["latitude", "longitude"]] == 0).all(axis=1)]).to_numpy(),
        lambda i: (
            f"{ids[i]!r} is at latitude 0 and longitude 0, which is in the sea, and its commuters are generated from "
            "there. If that stands for unknown, fill in its coordinates."
        ),
    )


def read_places(given: Given, link_ids: str | None = None, need_coordinates: bool = False) -> Places:
    table = _table(given, link_ids)
    ids = table.ids("id")
    if not 0 < (count := ids.nunique()) <= MAX_PLACES:
        raise InputError(f"{table.name} has {count:,} places. Give from 1 to {MAX_PLACES:,}, the limit.")
    if count < len(table) and not given.options.repeats:
        _refuse_repeats(table, given)
    with fixes_offered(given):
        people = summed(table, "population", minimum=0, maximum=MAX_POPULATION, mostly_whole=True)
    is_total = ids.str.fullmatch(_TOTAL, flags=re.IGNORECASE).to_numpy()
    table.refuse(
        is_total & (abs(2 * people[is_total].sum() - people.sum()) < 0.5) & (count > 1),
        lambda i: f"{ids[i]!r} is the total of the other rows, not a place. Remove the row.",
        *(
            Fix("To leave it out", {"exclude": given.options.excluding(title, ids[is_total].iloc[0])})
            for title in table.titles_of("id")[: int(is_total.any())]
        ),
    )
    places = pd.DataFrame({"id": ids, "population": people})
    for column in ("name", "country"):
        if column in table:
            places[column] = table.cells[column]
    if "country" in table:
        _question_countries(table)
    if ("latitude" in table) != ("longitude" in table):
        table.warnings.append(f"{given.short_name} has only one of latitude and longitude, so there is no map.")
    elif "latitude" in table:
        for column, limit in (("latitude", 90), ("longitude", 360)):
            places[column] = numbers(table, column, minimum=-limit, maximum=limit, optional=True)
    by_row = np.arange(count)
    if count < len(table):
        places = _merged(places, table, given)
    elif table.is_kept is not None:
        by_row = np.where(table.is_kept, np.cumsum(table.is_kept) - 1, -1)
    _round_people(places, table, given)
    _question_total(places, table, given)
    if need_coordinates:
        _require_coordinates(places, table, given)
    return Places(places, by_row, table.warnings)


def read_place_numbers(given: Given, columns: Mapping[str, str | Sequence[str]]) -> pd.DataFrame:
    """More numbers of a table that `read_places` has read: a row for each id, and a column for each of `columns`."""
    table = _table(given, None)
    titles = [*table.titles] or [""] * len(table.header.names)
    taken: dict[int, str] = {}
    for name, specs in columns.items():
        for spec in listed(specs):
            if not (found := find_columns(spec, titles, True)):
                raise InputError(
                    f"{table.name} has no column {spec!r} for the group {name!r}.{suggestion(spec, titles)} Its "
                    f"columns are {', '.join(map(repr, titles[:40]))}. In `shares`, give each group a share or column."
                )
            for column in (column for column in found if taken.setdefault(column, name) != name):
                raise InputError(
                    f"{table.name}: the column {titles[column]!r} is in both {taken[column]!r} and {name!r}. Keep one."
                )
    roles = {f"people in {name}": specs for name, specs in columns.items()}
    wider = replace(_ROLES, aliases={**_ROLES.aliases, **dict.fromkeys(roles, ())}, numbers=["population", *roles])
    # By position, the population's column is not lost to a group that has it too.
    own = {"population": [str(column + 1) for column in table.header.roles["population"]]}
    keys = roles | ({} if given.options.columns.get("population") or not table.titles else own)
    table = _table(given.with_keys(columns=keys), None, wider)
    rules = {"minimum": 0, "maximum": MAX_POPULATION, "mostly_whole": True, "share": True}
    people = pd.DataFrame({name: summed(table, role, **rules) for name, role in zip(columns, roles, strict=True)})
    by_id = people.set_axis(table.cells["id"]).sort_values([*columns]).groupby(level=0)  # so rows' order changes no sum
    return by_id.sum() / (dates_to_average(table, given) if by_id.ngroups < len(table) else 1)
