import io
import json
import re
import shlex

import pandas as pd
import pytest

import epireach
from epireach.cli import main
from epireach.cli.forecast import _note_the_rest
from epireach.files.surveillance.first_cases import read_first_cases
from epireach.networks.network import Network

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


def test_a_table_rounds_its_days(forecast):
    assert not re.search(r"\d\.\d{3}", forecast("--origin NO --cases 3"))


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
        ("--origin NO --period hour", DISEASE, "--period: must be 'day', 'week', 'month' or 'year'"),
        ("--origin NO --time-away 0.5", DISEASE, "--time-away: is for --commuters"),
        ("--origin NO --commuters flows.csv --time-away 2", DISEASE, "--time-away: must be less than or equal to 1"),
        ("--origin NO --commuters radiation --share 2", DISEASE, "--share: must be less than or equal to 1"),
        ("--origin NO --share 0.1", DISEASE, "--share is for --country"),
        ("--origin NO --country IT", DISEASE, "--country: .*cannot go with --places"),
        ("--origin NO --commuters {file:", DISEASE, "--commuters: this is not valid YAML"),
    ],
)
def test_mistakes_name_their_flag(forecast, flags, disease, message):
    with pytest.raises(SystemExit, match=message):
        forecast(flags, disease)


def test_a_tables_keys_are_offered_and_taken_as_a_flag(scenario_files, monkeypatch, capsys):
    monkeypatch.chdir(scenario_files)
    (scenario_files / "by name.csv").write_text("from,to,flow\nNorth,Alone,40\n")
    command = f"forecast --places places.csv --origin NO --format json {DISEASE} --time-away 20%".split()
    with pytest.raises(SystemExit) as refusal:
        main([*command, "--commuters", "by name.csv"])
    main([*command, *shlex.split(str(refusal.value).split("`")[1])])
    days = {row["place"]: row["mean_day"] for row in json.loads(capsys.readouterr().out)}
    network = epireach.load_network("places.csv", commuters={"file": "by name.csv", "ids": "name"}, time_away=0.2)
    expected = epireach.forecast(network, model=SEIR, initial_cases={"NO": 1}).set_index("place").mean_day
    assert days["9001"] == pytest.approx(expected["9001"]) and days["NA"] is None


def test_first_cases_take_keys_too(forecast, scenario_files):
    (scenario_files / "seen.csv").write_text("NO,x,2020-04-15\nNA,x,2020-03-20\nX09001,x,2020-03-01\nXX,x,2020-01-01\n")
    keys = '{"file":"seen.csv","header":false,"columns":{"place":1,"date":3},"outside":"drop"}'
    assert json.loads(forecast(f"--first-cases {keys} --format json"))[0]["origin"] == "09001"


def test_countries_without_a_place_are_one_warning(scenario_files):
    places = pd.DataFrame({"id": [*"abc"], "population": 1000, "country": ["FR", "DE", "IT"]})
    rows = "".join(f"{country},2020-01-01\n" for country in ("FR", "Andorra", "DE", "Monaco", "IT"))
    (scenario_files / "seen.csv").write_text(f"country,date\n{rows}")
    (warning,) = read_first_cases(scenario_files / "seen.csv", Network.from_links(places, [], [], [])).warnings
    assert "no place in Andorra; Monaco, so these 2 rows are left out" in warning


@pytest.mark.parametrize(("rows", "is_explained"), [([99], False), ([3], True), (range(90, 100), True)])
def test_a_method_is_explained_unless_it_is_rare_and_out_of_sight(capsys, rows, is_explained):
    table = pd.DataFrame({"method": ["out_of_range" if row in rows else "backward" for row in range(100)]})
    _note_the_rest(table, 20, False)
    printed = capsys.readouterr().err
    assert "out_of_range" in printed and ("Use an ensemble" in " ".join(printed.split())) == is_explained
