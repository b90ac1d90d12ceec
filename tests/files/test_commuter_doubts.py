import warnings

import pandas as pd
import pytest

from epireach.api import load_network

PLACES = pd.DataFrame({"id": list("ABC"), "population": 9000, "latitude": [50, 51, 0], "longitude": [0, 1, 2]})
LINKS = pd.DataFrame({"origin": list("ABBC"), "destination": list("BACB"), "travellers": [70, 65, 30, 28]})


@pytest.mark.parametrize("period", ["day", "week"])
def test_one_table_as_flows_and_as_commuters_is_questioned(period):
    with pytest.warns(UserWarning, match="count twice"):
        load_network(PLACES, LINKS, commuters=LINKS[::-1], period=period)


def test_a_placeholder_among_the_coordinates_of_generated_commuters_is_questioned():
    with pytest.warns(UserWarning, match="'C' is at latitude 0 and longitude 0"):
        load_network(PLACES.assign(longitude=[0, 1, 0]), commuters={"model": "radiation"})


def test_other_numbers_on_the_same_links_and_places_on_the_equator_are_not():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(load_network(PLACES, LINKS, commuters=LINKS.assign(travellers=[70, 65, 31, 28])).origin) == 4
        assert len(load_network(PLACES, commuters={"model": "radiation"}).commuting.origin) == 6
