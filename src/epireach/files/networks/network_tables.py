"""A user's places, flows and commuters, read into a network."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from epireach.errors import InputError, about
from epireach.files.networks.links import ROLES, Links, read_links
from epireach.files.networks.places import Places, read_places
from epireach.files.tables.advice import advised
from epireach.files.tables.column_guesses import NoIdError
from epireach.files.tables.given import TABLES, Dialect, Given, LeadingWarning, Options, Source, as_given
from epireach.networks.network import Commuters, Network

TIME_AWAY = 1 / 3
RADIATION_SHARE = 0.05


class ReadNetwork(NamedTuple):
    network: Network
    warnings: list[str]  # doubts first. They name a file without its folder, because results store them

    @property
    def doubts(self) -> list[str]:
        return [warning for warning in self.warnings if isinstance(warning, LeadingWarning)]

    def with_more(self, warnings: list[str]) -> "ReadNetwork":
        return self._replace(
            warnings=sorted(self.warnings + warnings, key=lambda text: not isinstance(text, LeadingWarning))
        )


class Country(NamedTuple):
    """In the place of a table of places: its towns."""

    name: str


class Radiation(NamedTuple):
    """In the place of a table of commuters."""

    share: float = RADIATION_SHARE


def _fixes(given: Given, places: Places, links: Links, days: float, is_commuters: bool) -> str:
    people, options = places.frame["population"].to_numpy(), given.options
    fixes = ["Correct the numbers"]
    if options.values in ("shares", "percentages"):
        fixes.append("remove `values` if they are people")
    elif (np.bincount(links.destination, links.travellers, len(people)) * days <= people).all() and not options.rows:
        fixes.append("give `rows: destinations` if it is a matrix that is the other way round")
    if options.period == "day":
        fixes.append(f"give their `period` if they are totals over a longer time, as in {given.fix(period='year')}")
    if not is_commuters:
        if days > 1:  # commuters cannot outnumber the residents either
            fixes.append("give the table as `commuters` if they go home each day")
        longest = np.min(people / np.maximum(np.bincount(links.origin, links.travellers, len(people)), 1e-300))
        if days > longest > 0:
            fixes.append(f"give a `step_days` under {longest:.3g} if people do move that fast")
    return f"{', or '.join(fixes)}."


def _check_outflow(given: Given, places: Places, links: Links, warnings: list[str], days: float) -> None:
    frame, is_commuters = places.frame, given.role == "commuters"
    leaving = np.bincount(links.origin, links.travellers, len(frame)) * days
    for place in np.flatnonzero(leaving > frame["population"].to_numpy() * (1 + 1e-9))[:1]:
        rows, (name, id) = (
            np.unique(links.row[links.origin == place]),
            frame.reindex(columns=["name", "id"]).iloc[place],
        )
        label = f"{name} ({id})" if pd.notna(name) and name not in ("", id) else id
        time = "in a day" if days == 1 else f"in one step of {days:g} day(s)"
        doubts = [warning for warning in warnings if isinstance(warning, LeadingWarning)]
        raise InputError(
            f"{given.name}, row {', '.join(map(str, rows[:8]))}{'…' * (len(rows) > 8)}: {leaving[place]:,.8g} people "
            f"would {f'commute from {label}' if is_commuters else f'leave {label} {time}'}, but its population is "
            f"{frame['population'].iloc[place]:,}. "
            + (f"The cause may be in {doubts[0]}" if doubts else _fixes(given, places, links, days, is_commuters))
        )


def _links(given: Given | None, places: Places, days: float, warnings: list[str]) -> Links:
    if given is None:
        return Links(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0, np.int64))
    links, own = read_links(given, places)
    pa.default_memory_pool().release_unused()  # Arrow would keep the space of the links' text
    _check_outflow(given, places, links, [*own, *places.warnings], days)
    warnings += own
    return links


def _are_the_same_journeys(network: Network) -> bool:
    """Perhaps over another period. A few links may be in proportion by chance, so those must be equal."""
    flows, commuters = network, network.commuting
    if not (
        np.array_equal(flows.origin, commuters.origin) and np.array_equal(flows.destination, commuters.destination)
    ):
        return False
    if len(np.unique(flows.travellers)) > 2:
        return np.allclose(flows.travellers * commuters.travellers.sum(), commuters.travellers * flows.travellers.sum())
    return bool(flows.travellers.any()) and np.allclose(flows.travellers, commuters.travellers, atol=0)


def _towns(country: Country) -> Places:
    from epireach.files.built_in.towns import country_towns  # slow to import, and seldom needed

    with about("country"):
        towns = country_towns(country.name)
    return Places(towns.reset_index(drop=True), np.arange(len(towns)), [])


def _places_for_links(read: Callable[[Given], Places], links: Given | None, given: Given) -> Places:
    """Where no title shows which column has the ids, the error offers the one that the links use."""
    try:
        return read(given)
    except NoIdError as error:
        found = []  # how many links each candidate finds
        for columns in error.candidates if links else ():
            with suppress(InputError):
                assert links
                places = read(given.with_keys(columns=columns))
                found.append((len(read_links(links.with_keys(outside="drop"), places)[0].row), columns))
        most = max((count for count, _ in found), default=0)
        best = [columns for count, columns in found if count == most > 0]
        if not (links and best):
            raise
        fixes = " or ".join(given.fix(columns=columns) for columns in best)
        raise InputError(f"{error.start} To read the ids that {links.short_name} uses, write {fixes}.") from None


def read_network(
    places: Source | Given | Country,
    flows: Source | Given | None,
    reading: Options,
    journey_days: float = 0.0,
    commuters: Source | Given | Radiation | None = None,
    time_away: float = TIME_AWAY,
) -> ReadNetwork:
    """`reading` is what the tables share. No place's flows may take more than its people in `journey_days`."""
    moving = None if flows is None else as_given(flows, "flows", reading)
    commuting = None
    if commuters is not None and not isinstance(commuters, Radiation):
        # What stands beside both tables was written for the flows.
        unshared = replace(reading, period="day", both_ways=False, columns=dict.fromkeys(ROLES.required))
        commuting = as_given(commuters, "commuters", unshared if moving else reading)
    if isinstance(places, Country):
        known, table = _towns(places), None
    else:
        link_ids = next((table.options.ids for table in (moving, commuting) if table and table.options.ids), None)
        table = as_given(places, "places", reading)
        read = partial(read_places, link_ids=link_ids, need_coordinates=isinstance(commuters, Radiation))
        known = advised(partial(_places_for_links, read, moving or commuting), table)
    warnings = list(known.warnings)
    network = Network.from_links(known.frame, *_links(moving, known, journey_days, warnings)[:3])
    if isinstance(commuters, Radiation):
        from epireach.networks.radiation import with_radiation  # slow to import, and seldom needed

        with about("commuters"):
            network = with_radiation(network, commuters.share, time_away)
    elif commuting:
        links, position = _links(commuting, known, 1.0, warnings), network.ids.get_indexer(known.frame["id"])
        ends = position[links.origin], position[links.destination]
        network = network.with_commuters(Commuters(*ends, links.travellers, time_away))
        if moving and _are_the_same_journeys(network):
            warnings.append(
                f"{moving.short_name} as `flows` has the links and proportions of {commuting.short_name} as "
                "`commuters`. If they are the same journeys, they count twice: keep `commuters` if these people go "
                "home each day, and otherwise `flows`."
            )
    return ReadNetwork(replace(network, places_table=table and _to_read_again(table, link_ids)), []).with_more(warnings)


def _to_read_again(places: Given, link_ids: str | None) -> Given:
    """As it is now, whatever becomes of the working folder or of a DataFrame."""
    source = places.source
    source = (source[0], source[1].copy(deep=False)) if isinstance(source, tuple) else source.absolute()
    return replace(places, source=source, shared=replace(places.shared, ids=link_ids))


def _shared_options(keys: Mapping[str, Any]) -> Options:
    return Options(**{key: value for key, value in keys.items() if key not in (*TABLES, "country", "time_away")})


def places_table(keys: Mapping[str, Any], file: Path) -> Given:
    """What `read_keyed_network` leaves in `Network.places_table`."""
    link_ids = next(filter(None, (keys.get(role, {}).get("ids") for role in TABLES[1:])), None)
    return _to_read_again(Given(file, "places", keys["places"], _shared_options(keys)), link_ids)


def read_keyed_network(
    keys: Mapping[str, Any],
    sources: Mapping[str, Source],
    journey_days: float = 0.0,
    written: Mapping[str, str] | None = None,
    dialect: Dialect = "config",
) -> ReadNetwork:
    """From a network's keys as plain values, without the files, which `sources` has under their tables' keys."""
    tables = {
        role: Given(source, role, keys.get(role, {}), written=(written or {}).get(role, ""), dialect=dialect)
        for role, source in sources.items()
    }
    shared = _shared_options(keys)
    commuters: Given | Radiation | None = tables.get("commuters")
    if commuters is None and ("commuters" in keys or "country" in keys):
        commuters = Radiation(keys.get("commuters", {}).get("share", RADIATION_SHARE))
    places = Country(keys["country"]) if "country" in keys else tables["places"]
    return read_network(places, tables.get("flows"), shared, journey_days, commuters, keys.get("time_away", TIME_AWAY))
