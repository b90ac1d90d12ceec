import io
import json

import pandas as pd
import pytest

import epireach
from epireach.cli import main

DISEASE = "--r0 1.8 --latent-days 2 --infectious-days 3"
SEIR = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}


@pytest.fixture
def forecast(scenario_files, monkeypatch, capsys):
    monkeypatch.chdir(scenario_files)

    def forecast(flags, disease=DISEASE):
        main(f"forecast --places places.csv --flows flows.csv {disease} {flags}".split())
        return capsys.readouterr().out

    return forecast


def test_each_format_gives_the_librarys_numbers(forecast):
    network = epireach.load_network("places.csv", "flows.csv")
    expected = epireach.forecast(network, model=SEIR, initial_cases={"NO": 3}).set_index("place").mean_day
    rows = json.loads(forecast("--origin North --cases 3 --format json"))
    assert [row["place"] for row in rows] == ["NO", "NA", "09001", "9001"]
    assert [row["mean_day"] for row in rows] == [
        0,
        pytest.approx(expected["NA"]),
        pytest.approx(expected["09001"]),
        None,
    ]
    table = pd.read_csv(io.StringIO(forecast("--origin NO --cases 3 --format csv")))
    assert (table.name[2], table.mean_day[2]) == ("'=1+1", pytest.approx(expected["09001"], rel=1e-5))
    assert f" {expected['09001']:.1f} " in forecast("--origin NO --cases 3")


def test_the_reverse_question(forecast):
    assert [row["origin"] for row in json.loads(forecast("--target 09001 --format json"))] == ["NA", "NO"]


def test_where_did_it_start(forecast, scenario_files):
    (scenario_files / "seen.csv").write_text("Place;Date\nNO;15.04.2020\nNA;20.03.2020\n09001;01.03.2020\n")
    best = json.loads(forecast("--first-cases seen.csv --format json"))[0]
    assert best["origin"] == "09001"
    assert "2020-02-15" < best["start_date"] < "2020-03-15"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("NO,03/04/2020\nNA,05/04/2020\n09001,06/04/2020", "row 2: .*whether the day or the month comes first"),
        ("NO,2020-01-01\nNorht,2020-01-02", "row 3: there is no place 'Norht'.*'North'"),
        ("NO,2020-01-01\nNorth,2020-01-02", "row 3: 'North' is in row 2 too"),
        ("NO,2020-01-01", "Give at least 3"),
        ("NO,2020-01-01\nNA,2020-01-02\n9001,2020-01-03", "No one origin can reach"),
    ],
)
def test_mistakes_in_the_dates(forecast, scenario_files, table, message):
    (scenario_files / "seen.csv").write_text(f"place,date\n{table}\n")
    with pytest.raises(SystemExit, match=message):
        forecast("--first-cases seen.csv")


@pytest.mark.parametrize(
    ("flags", "disease", "message"),
    [
        ("--origin Nort", DISEASE, "--origin: there is no place 'Nort' in the network. Did you mean 'North'"),
        ("--origin NO", "--r0 2", "--r0 needs --infectious-days"),
        ("--origin NO", "--r0 -1 --infectious-days 3", "--r0: must be greater than or equal to 0"),
        ("--origin NO --period month", DISEASE, "--period: must be 'day', 'week' or 'year'"),
    ],
)
def test_mistakes_name_their_flag(forecast, flags, disease, message):
    with pytest.raises(SystemExit, match=message):
        forecast(flags, disease)
