"""Seeded networks: scale-free patches, lines of cities and a synthetic world."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epireach.errors import InputError
from epireach.networks.geography import kilometres
from epireach.networks.network import Network

_ATTEMPTS = 200


def _ids(count: int, prefix: str = "") -> list[str]:
    """Padded, so that their order as text is their order as numbers."""
    return [f"{prefix}{number:0{len(str(count - 1))}d}" for number in range(count)]


def _both_ways(places: pd.DataFrame, edges: NDArray[np.int64], travellers: ArrayLike) -> Network:
    flow = np.broadcast_to(travellers, len(edges))
    return Network.from_links(places, edges.ravel(), edges[:, ::-1].ravel(), np.repeat(flow, 2))


def _simple_pairing(stubs: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64] | None:
    """Pair the stubs at random, then pair again the loops and repeats, with as many other edges."""
    edges = rng.permutation(stubs).reshape(-1, 2)
    for _ in range(_ATTEMPTS):
        edges.sort(axis=1)
        faulty = pd.DataFrame(edges).duplicated().to_numpy() | (edges[:, 0] == edges[:, 1])
        if not faulty.any():
            return edges
        faulty[rng.integers(len(edges), size=faulty.sum())] = True
        edges[faulty] = rng.permutation(edges[faulty].ravel()).reshape(-1, 2)
    return None


def scale_free(patches: int, exponent: float, min_degree: int, max_degree: int, rng: np.random.Generator) -> Network:
    """A simple, connected configuration-model graph with P(k) ∝ k^−exponent. `with_mobility` peoples it."""
    from scipy.sparse import coo_array, csgraph  # slow to import, and the simulations do not need it

    degrees = np.arange(min_degree, max_degree + 1)
    weights = degrees ** -float(exponent)
    for _ in range(_ATTEMPTS):
        degree = rng.choice(degrees, patches, p=weights / weights.sum())
        edges = None if degree.sum() % 2 else _simple_pairing(np.repeat(np.arange(patches), degree), rng)
        if edges is not None:
            graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(patches, patches))
            if csgraph.connected_components(graph, directed=False)[0] == 1:
                return _both_ways(pd.DataFrame({"id": _ids(patches), "population": degree}), edges, 1.0)
    raise InputError(
        f"Found no simple, connected graph of {patches} patches with degrees from {min_degree} to "
        f"{max_degree}. Raise `min_degree` or lower `max_degree`."
    )


def with_mobility(graph: Network, mean_population: float, mobility_rate: float, per_link: bool) -> Network:
    """Populations N̄k/⟨k⟩, and people who leave at `mobility_rate` per day on each link, or on all together."""
    degree = np.bincount(graph.origin)
    population = np.maximum(np.rint(mean_population * degree / degree.mean()), 1).astype(np.int64)
    per_place = mobility_rate * population / (1 if per_link else degree)
    return Network(graph.places.assign(population=population), graph.origin, graph.destination, per_place[graph.origin])


def line(populations: ArrayLike, travellers: ArrayLike) -> Network:
    """Cities in a row, with travellers[i] people a day each way between cities i and i + 1."""
    population = np.rint(populations).astype(np.int64)
    cities = np.arange(len(population))
    places = pd.DataFrame({"id": _ids(len(cities)), "population": population})
    return _both_ways(places, np.column_stack([cities[:-1], cities[1:]]), travellers)


def synthetic_world(cities: int, rng: np.random.Generator) -> Network:
    """Made-up cities in clusters, with hubs and gravity-law flows. The ids are C0, C1, … from the largest."""
    population = np.sort(np.clip(rng.lognormal(13, 1.3, cities), 2e4, 3e7))[::-1].astype(np.int64)
    countries = max(2, cities // 12)
    country = rng.integers(countries, size=cities)
    centre = np.column_stack([rng.uniform(-40, 55, countries), rng.uniform(-160, 160, countries)])
    latitude, longitude = (centre[country] + rng.uniform(-9, 9, (cities, 2))).T
    places = pd.DataFrame(
        {
            "id": [f"C{number}" for number in range(cities)],
            "population": population,
            "name": [f"City {number}" for number in range(cities)],
            "country": np.array(_ids(countries, "K"))[country],
            "latitude": latitude,
            "longitude": longitude,
        }
    )
    edges, travellers = [], []
    for city in range(1, cities):  # each links to larger ones, which keeps the world connected
        pull = population[:city] / (500 + kilometres(places.iloc[[city]], places.iloc[:city])[0]) ** 1.5
        routes = min(city, 1 + rng.poisson(np.sqrt(population[city] / 5e4)))
        hubs = rng.choice(city, routes, replace=False, p=pull / pull.sum())
        edges += [(city, hub) for hub in hubs]
        travellers.append(1e-3 * population[city] * rng.lognormal(0, 0.5) * rng.dirichlet(np.full(routes, 2.0)))
    return _both_ways(places, np.array(edges), np.concatenate(travellers))
