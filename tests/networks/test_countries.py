import re

import pandas as pd
import pytest

from epireach.errors import InputError
from epireach.files.networks.network_tables import Options, read_network
from epireach.files.surveillance.first_cases import read_first_cases
from epireach.networks.countries import country_code, country_places, required_country

AMERICAN = ["US", "USA", "us", "U.S.", "United States", "United States of America"]


def read(countries):
    places = pd.DataFrame({"id": [f"P{i:02}" for i in range(len(countries))], "population": 10, "country": countries})
    flows = pd.DataFrame(columns=["origin", "destination", "travellers"])
    return read_network(("places", places), ("flows", flows), Options())


@pytest.mark.parametrize("name", AMERICAN)
def test_a_country_has_all_its_places_however_each_is_written(name):
    network, warnings = read([*AMERICAN, "CA"])
    assert [*country_places(network.places, name)] == [*range(len(AMERICAN))]
    assert not warnings


def test_regions_of_ones_own_are_found_in_any_case():
    network, warnings = read(["Mainland", "MAINLAND", "Isles"])
    assert [*country_places(network.places, "Mainland")] == [0, 1]
    assert not warnings


def test_a_spelling_that_no_measure_would_find_gets_a_warning():
    (warning,) = read(["US", "Estados Unidos", ""]).warnings
    assert warning.startswith("places, row 2: the country 'Estados Unidos' is not one that we know")
    assert "2 row(s)" in warning


def test_a_country_with_no_first_case_counts_once(tmp_path):
    (tmp_path / "cases.csv").write_text("country,date\nFR,2020-01-01\nDE,2020-01-02\nIT,2020-01-03\n")
    seen = read_first_cases(tmp_path / "cases.csv", read(["FR", "DE", "IT", "US", "USA"]).network)
    assert [[*places] for places in seen.targets] == [[0], [1], [2], [3, 4]]


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("Congo", "CD CG"),
        ("the congo", "CD CG"),
        ("Kongo", "CD CG"),
        ("Korea", "KP KR"),
        ("Virgin Islands", "VG VI"),
        ("England", "GB"),
        ("Holland", "NL"),
        ("Itly", "IT"),
    ],
)
def test_a_doubtful_name_is_refused_with_each_country_that_it_may_mean(name, codes):
    for find in (required_country, lambda name: country_places(read(["CD", "KR", "PL", "FI"]).network.places, name)):
        with pytest.raises(InputError) as caught:
            find(name)
        assert re.findall(r"\((\w\w)\)", str(caught.value)) == codes.split()


@pytest.mark.parametrize(("name", "other"), [("Niger", "Nigeria"), ("Austria", "AU"), ("Congo (Brazzaville)", "CD")])
def test_a_country_with_no_place_is_not_offered_another(name, other):
    with pytest.raises(InputError, match=r"Check the column `country`\.$"):
        country_places(read([other]).network.places, name)


def test_the_names_of_international_tables_are_known():
    names = {"St. Lucia": "LC", "Gambia, The": "GM", "Côte d’Ivoire": "CI", "Congo, Dem. Rep.": "CD", "Eswatini": "SZ"}
    names |= {"Republic of Congo": "CG", "Syrian_Arab_Republic": "SY", "Trinidad & Tobago": "TT", "Timor-Leste": "TL"}
    assert {name: country_code(name) for name in names} == names


def test_the_channel_islands_are_both_jersey_and_guernsey():
    assert [*country_places(read(["GG", "GB", "JE"]).network.places, "Channel Islands")] == [0, 2]
