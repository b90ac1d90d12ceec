import networkx as nx
import numpy as np
import pandas as pd
import pytest

from epireach.errors import InputError
from epireach.networks.air import Towns, city_network
from epireach.networks.countries import country_places
from epireach.networks.generators import scale_free, synthetic_world, with_mobility
from epireach.networks.network import Network
from epireach.sampling.streams import generator


def graph_of(network):
    return nx.DiGraph(zip(network.origin, network.destination, strict=True))


def test_the_scale_free_network_is_simple_connected_and_peopled_by_degree():
    graph = scale_free(500, 3.5, 2, 22, generator(1, "tests"))
    degree = np.bincount(graph.origin)
    assert nx.is_strongly_connected(graph_of(graph)) and not nx.number_of_selfloops(graph_of(graph))
    assert set(graph.travellers) == {1}
    assert degree.min() == 2 and degree.max() <= 22
    assert (degree == 2).mean() == pytest.approx(2**-3.5 / (np.arange(2, 23) ** -3.5).sum(), abs=0.08)
    shared, each = (with_mobility(graph, 100, 0.1, per_link) for per_link in (False, True))
    assert shared.population == pytest.approx(100 * degree / degree.mean(), abs=0.5)
    assert shared.outflow == pytest.approx(0.1 * shared.population)
    assert each.travel_rate == pytest.approx(0.1)


def test_the_synthetic_world_is_seeded_connected_and_balanced():
    world, again, other = (synthetic_world(60, generator(seed, "tests")) for seed in (1, 1, 2))
    assert world.flows.equals(again.flows) and not world.flows.equals(other.flows)
    assert nx.is_strongly_connected(graph_of(world))
    assert world.inflow == pytest.approx(world.outflow)


@pytest.fixture
def cities():
    airports = pd.DataFrame(
        [
            ("BIG", "Capital", "NA", 0, 0),
            ("SUB", "Suburb", "NA", 0, 0.2),
            ("ABR", "", "NO", 0, 0.3),
            ("FAR", "São Far", "NA", 0, 5),
            ("END", "Dead end", "NA", 0, 10),
        ],
        columns=["code", "name", "country", "latitude", "longitude"],
    ).set_index("code")
    routes = [("BIG", "FAR", 500), ("SUB", "FAR", 100), ("FAR", "BIG", 550), ("BIG", "SUB", 9), ("ABR", "BIG", 40)]
    routes += [("BIG", "ABR", 20), ("BIG", "ABR", 20), ("END", "BIG", 30), ("BIG", "END", 0.5)]
    towns = [("a", "NA", 0, 0.1, 90e3), ("b", "NA", 0, 1, 20e3), ("c", "NA", 0, 5.1, 30e3), ("d", "NA", 0, 10, 40e3)]
    towns += [("remote", "NA", 20, 0, 70e3), ("Abroad", "NO", 0, 0.3, 60e3), ("its district", "NO", 0, 0.3, 40e3)]
    return city_network(
        airports.assign(title="", area="", area_code=""),
        pd.DataFrame(routes, columns=["origin", "destination", "travellers"]),
        Towns(
            pd.DataFrame(towns, columns=["name", "country", "latitude", "longitude", "population"]).assign(
                other_names=[[]] * len(towns), capital=""
            ),
            pd.Series({"NA": 1e6, "NO": 60e3}),
        ),
        min_passengers=1,
        merge_km=50,
        catchment_km=200,
        min_population=10_000,
    )


def test_airports_become_cities(cities):
    assert cities.places[["id", "name", "population"]].to_numpy().tolist() == [
        ["ABR", "Abroad", 60_000],
        ["BIG", "Capital", 110_000],
        ["FAR", "São Far", 30_000],
    ]
    flows = [["ABR", "BIG", 40], ["BIG", "ABR", 40], ["BIG", "FAR", 600], ["FAR", "BIG", 550]]
    assert cities.flows.to_numpy().tolist() == flows


def test_places_are_found_by_id_name_or_country(cities):
    assert cities.find("FAR") == cities.find("sao far") == 2
    assert [*country_places(cities.places, "Namibia")] == [*country_places(cities.places, "NA")] == [1, 2]
    with pytest.raises(InputError, match="Did you mean 'Capital'"):
        cities.find("Capitol")
    cities = Network.from_frames(cities.places, cities.flows)  # as a user's own
    cities.places.loc[0, "name"] = "Capital"
    with pytest.raises(InputError, match="2 places are called 'Capital': ABR NO, BIG NA"):
        cities.find("Capital")
