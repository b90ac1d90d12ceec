"""From airports, their traffic and a list of towns to a network of cities."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csgraph

from epireach.errors import InputError
from epireach.networks.city_names import name_cities
from epireach.networks.geography import kilometres
from epireach.networks.names import OTHER_NAMES
from epireach.networks.network import Network


class Towns(NamedTuple):
    places: pd.DataFrame  # name, country, latitude, longitude, population, other_names; capital, its name as that
    country_population: pd.Series


def _merge_airports(airports: pd.DataFrame, within_km: float) -> pd.Series:
    """Each airport's city: the busiest airport near it in its country. `airports` is busiest first."""
    city: dict[str, str] = {}
    for _, group in airports.groupby("country"):
        near = kilometres(group, group) <= within_km
        free = np.ones(len(group), bool)
        for position, code in enumerate(group.index):
            if free[position]:
                city |= dict.fromkeys([code, *group.index[near[position] & free]], code)
                free &= ~near[position]
    return pd.Series(city)


def _served_towns(cities: pd.DataFrame, towns: Towns, within_km: float) -> pd.DataFrame:
    """The towns, largest first, each with its nearest city. `listed` is its population before the country's cap."""
    served = []
    by_country = dict(iter(towns.places.groupby("country")))
    for country, group in cities.groupby("country"):
        if (local := by_country.get(country)) is None:
            continue
        distance = kilometres(local, group)
        local = local.assign(
            city=group.index[distance.argmin(axis=1)], km=distance.min(axis=1), listed=local.population
        )
        local = local[local.km <= within_km]
        # GeoNames lists a city's districts beside the city. A country cannot hold more than its population.
        ceiling = towns.country_population.get(country, 0) or np.inf
        served.append(local.assign(population=local.population * min(1, ceiling / max(local.population.sum(), 1))))
    return pd.concat(served).sort_values(["population", "name"], ascending=False)


def city_network(
    airports: pd.DataFrame,
    routes: pd.DataFrame,
    towns: Towns,
    *,
    min_passengers: float,
    merge_km: float,
    catchment_km: float,
    min_population: int,
) -> Network:
    """`airports` has country, latitude, longitude and names (see `name_cities`); `routes` has passengers a day."""
    pairs = routes.groupby(["origin", "destination"], as_index=False).travellers.sum()
    pairs = pairs[pairs.origin.isin(airports.index) & pairs.destination.isin(airports.index)]
    pairs = pairs[pairs.travellers >= min_passengers]
    traffic = pairs.groupby("origin").travellers.sum().sort_values(ascending=False, kind="stable")
    if traffic.empty:
        raise InputError("No route is left in the air network. Lower `min_passengers`.")
    city = _merge_airports(airports.loc[traffic.index], merge_km)
    cities = airports.loc[sorted(city.unique())]
    served = _served_towns(cities, towns, catchment_km)
    cities = cities.join(served.groupby("city").population.sum(), how="inner")
    cities = cities[cities.population > min_population]

    origin, destination = (cities.index.get_indexer(pairs[end].map(city)) for end in ("origin", "destination"))
    kept = (origin >= 0) & (destination >= 0) & (origin != destination)
    if not kept.any():
        raise InputError("No route is left in the air network. Lower `min_population` or `merge_km`.")
    graph = coo_array((np.ones(kept.sum()), (origin[kept], destination[kept])), shape=(len(cities),) * 2)
    component = csgraph.connected_components(graph, connection="strong")[1]
    inside = component == np.bincount(component).argmax()
    kept &= inside[origin] & inside[destination]

    cities = cities[inside].assign(passengers=traffic)
    names, other_names = name_cities(cities, airports.join(city.rename("city"), how="inner"), served)
    places = pd.DataFrame(
        {
            "id": cities.index,
            "population": cities.population.round().astype(np.int64),
            "name": names,
            **{column: cities[column] for column in ("country", "latitude", "longitude")},
            OTHER_NAMES: other_names,
        }
    )
    position = np.cumsum(inside) - 1
    return Network.from_links(places, position[origin[kept]], position[destination[kept]], pairs.travellers[kept])
