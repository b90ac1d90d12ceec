"""From airports, their traffic and a list of towns to a network of cities."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csgraph

from epireach.errors import InputError
from epireach.networks.geography import kilometres
from epireach.networks.network import Network


class Towns(NamedTuple):
    places: pd.DataFrame  # name, country, latitude, longitude, population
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


def _people(cities: pd.DataFrame, towns: Towns, within_km: float) -> pd.DataFrame:
    """Each city's population, from the towns nearest to it, and the name of the largest of them."""
    served = []
    by_country = dict(iter(towns.places.groupby("country")))
    for country, group in cities.groupby("country"):
        if (local := by_country.get(country)) is None:
            continue
        distance = kilometres(local, group)
        local = local.assign(city=group.index[distance.argmin(axis=1)])[distance.min(axis=1) <= within_km]
        # GeoNames lists a city's districts beside the city. A country cannot hold more than its population.
        ceiling = towns.country_population.get(country, 0) or np.inf
        served.append(local.assign(population=local.population * min(1, ceiling / max(local.population.sum(), 1))))
    largest_first = pd.concat(served).sort_values(["population", "name"], ascending=False)
    return largest_first.groupby("city").agg(population=("population", "sum"), town=("name", "first"))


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
    """`airports` has name, country, latitude and longitude by code; `routes` has passengers a day."""
    pairs = routes.groupby(["origin", "destination"], as_index=False).travellers.sum()
    pairs = pairs[pairs.origin.isin(airports.index) & pairs.destination.isin(airports.index)]
    pairs = pairs[pairs.travellers >= min_passengers]
    traffic = pairs.groupby("origin").travellers.sum().sort_values(ascending=False, kind="stable")
    if traffic.empty:
        raise InputError("No route is left in the air network. Lower `min_passengers`.")
    city = _merge_airports(airports.loc[traffic.index], merge_km)
    cities = airports.loc[sorted(city.unique())]
    cities = cities.join(_people(cities, towns, catchment_km), how="inner")
    cities = cities[cities.population > min_population]

    origin, destination = (cities.index.get_indexer(pairs[end].map(city)) for end in ("origin", "destination"))
    kept = (origin >= 0) & (destination >= 0) & (origin != destination)
    if not kept.any():
        raise InputError("No route is left in the air network. Lower `min_population` or `merge_km`.")
    graph = coo_array((np.ones(kept.sum()), (origin[kept], destination[kept])), shape=(len(cities),) * 2)
    component = csgraph.connected_components(graph, connection="strong")[1]
    inside = component == np.bincount(component).argmax()
    kept &= inside[origin] & inside[destination]

    cities = cities[inside]
    places = pd.DataFrame(
        {
            "id": cities.index,
            "population": cities.population.round().astype(np.int64),
            "name": cities.name.mask(cities.name == "", cities.town),
            **{column: cities[column] for column in ("country", "latitude", "longitude")},
        }
    )
    position = np.cumsum(inside) - 1
    return Network.from_links(places, position[origin[kept]], position[destination[kept]], pairs.travellers[kept])
