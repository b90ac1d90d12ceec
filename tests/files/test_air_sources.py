"""No country leaves a built-in network because of how a source spells it."""

import pandas as pd
import pytest

from epireach.errors import InputError
from epireach.files.built_in import air_sources

RULES = {"route_passengers": 120, "min_passengers": 1, "merge_km": 50, "catchment_km": 200, "min_population": 10_000}
# Code, the country as airports.dat spells it, latitude, longitude, and the country's ISO code.
AIRPORTS = [
    ("FIH", "Congo (Kinshasa)", -4.4, 15.4, "CD"),
    ("BZV", "Congo (Brazzaville)", -4.3, 15.3, "CG"),
    ("RGN", "Burma", 16.9, 96.1, "MM"),
    ("FRU", "Kyrgyzstan", 43.1, 74.5, "KG"),
    ("DIL", "East Timor", -8.5, 125.5, "TL"),
    ("STT", "Virgin Islands", 18.3, -65.0, "VI"),
    ("CUR", "Netherlands Antilles", 12.2, -69.0, "CW"),
    ("PRN", "Serbia", 42.6, 21.0, "XK"),
    ("WDH", "Namibia", -22.5, 17.5, "NA"),
]


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.setattr(air_sources, "fetch", lambda source, _: tmp_path / source.file)

    def built(airports):
        codes = [airport[0] for airport in airports]
        files = {
            "airports.dat": [(0, "", code, country, code, "", *where) for code, country, *where, _ in airports],
            "routes.dat": [("", 0, one, 0, other, 0, "", 0) for one in codes for other in codes if one != other],
            "countries.dat": [("DR Congo", "CD"), ("Kyrgyz Republic", "KG")],
        }
        for name, rows in files.items():
            pd.DataFrame(rows).to_csv(tmp_path / name, header=False, index=False)
        return air_sources.air_network("openflights", RULES, None)

    return built


def test_each_airport_is_in_its_country_however_that_is_spelt(build):
    places = build(AIRPORTS).places
    assert dict(zip(places.id, places.country, strict=True)) == {airport[0]: airport[-1] for airport in AIRPORTS}


def test_a_country_that_would_be_lost_stops_the_build(build):
    with pytest.raises(InputError, match="would lack 'AN', 'Atlantis'"):
        build([*AIRPORTS, ("ATX", "Atlantis", 30, -40, ""), ("ANX", "Netherlands Antilles", 12, -68, "")])
