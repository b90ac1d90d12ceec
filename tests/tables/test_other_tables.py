"""The keys for dates and counts in imports, first cases, links and places, and published matrices of contacts."""

import numpy as np
import pandas as pd
import pytest

from epireach import load_network
from epireach.errors import InputError
from epireach.files.surveillance.first_cases import read_first_cases
from epireach.files.tables.given import Given
from tests.groups.test_reading import groups, imported, pasted, saved
from tests.support import network_of

PLACES = "id,population\nA,1000\nB,2000\nC,4000\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("text", "keys", "day"),
    [
        ("place,date,cases\nA,2020-W06,2\n", {}, 8),
        ("place,date,cases\nA,2020-06,2\n", {"weeks": "mmwr", "dated_by": "start"}, 1),
        ("as_of,place,day,cases\n2020-03-01,A,2,1\n2020-03-08,A,2,2\n", {}, 2),
        ("place,week,cases\nA,2,2\n", {}, 14),
        ("place,day,cases\nA,20200203,2\n", {}, 2),
        ("place,date,cases\nA,03/02/2020,2\n", {"date_format": "%d/%m/%Y"}, 2),
        ("id,place,date\n1,A,2020-02-03\n2,A,2020-02-03\n3,B,\n", {"line_list": True}, 2),
        ("place,day,cases\nA,1,\n,2,2\n", {"fill_down": "place", "blanks": "carried"}, 2),
        ("place,day,cases\nA,2,*\nB,2,9\nA,3,-1\n", {"suppressed": 5, "exclude": {"place": "B"}}, 2),
    ],
)
def test_imports(text, keys, day):
    assert imported({"file": saved(text, "imports.csv"), **keys}, start_date="2020-02-01")[0] == [("A", day, 2)]


def test_a_day_of_the_month_is_no_day_of_an_import():
    with pytest.raises(InputError) as error:
        imported(saved("place,day,month,year,cases\nA,3,3,2020,2\n", "imports.csv"), start_date="2020-02-01")
    assert imported(pasted(error.value), start_date="2020-02-01")[0] == [("A", 31, 2)]


def test_first_cases_from_a_line_list_of_weeks(tmp_path):
    saved("id,place,date\n1,B,2020-12\n2,A,2020-10\n3,B,2020-11\n4,C,2020-13\n5,C,\n", "seen.csv")
    given = Given(tmp_path / "seen.csv", "first_cases", {"line_list": True, "weeks": "iso", "dated_by": "start"})
    seen = read_first_cases(given, network_of([10, 10, 10]))
    assert seen.days.tolist() == [0, 7, 21] and seen.day_zero == pd.Timestamp("2020-03-02")


@pytest.mark.filterwarnings("ignore:flows.csv")
@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("from,to,flow\nA,B,<5\nB,A,\n", {"blanks": "missing"}),
        ("from,to\nA,B\nA,B\n", {"line_list": True}),
        ("from,to,flow,mode\nA,B,2,bus\nA,C,7,air\nB,C,9,sea\n", {"exclude": {"mode": ["air", "sea"]}}),
        (
            "from,to,year,week,flow\nA,B,2020,53,7\nA,B,2021,1,21\n",
            {"weeks": "iso", "repeats": "mean", "period": "week"},
        ),
    ],
)
def test_flows(text, keys):
    network = load_network(saved(PLACES, "places.csv"), {"file": saved(text, "flows.csv"), **keys})
    assert network.flows.to_numpy().tolist() == [["A", "B", 2]]


def test_exclude_is_the_opposite_of_where_and_a_list_leaves_out_each():
    file = saved("id,kind,population\nA,town,1\nB,town,20\nC,sum,300\n", "places.csv")
    with pytest.warns(UserWarning, match="For the 2 that match in any"):
        assert [*load_network({"file": file, "exclude": {"id": "A", "kind": "town"}}).ids] == ["B", "C"]
    assert [*load_network({"file": file, "exclude": [{"id": "A"}, {"kind": "sum"}]}).ids] == ["B"]
    with pytest.warns(UserWarning, match="`exclude` finds no row whose id is 'US'"):
        assert len(load_network({"file": file, "exclude": {"id": "US"}})) == 3


def test_the_places_of_a_hub():
    rows = "abbreviation,location,location_name,population\nUS,US,US,990\nAA,01,North,700\nBB,02,South,300\n"
    with pytest.warns(UserWarning, match="row 2: 'US' has 990 people"):
        load_network(saved(rows, "locations.csv"))
    network = load_network({"file": "locations.csv", "exclude": {"location": "US"}})
    assert [*map(network.label, range(2))] == ["North (01)", "South (02)"]


AGES = {f"{age}-{age + 4}": 1 / 16 for age in range(0, 75, 5)} | {"75+": 1 / 16}


def test_the_list_of_prem_et_al():
    bands = [band.replace("-", " to ") for band in AGES]
    rows = [
        f"{country},overall,{where},{a},{b},{count}\n"
        for country, where, count in (("AAA", "all", 2), ("AAA", "home", 1), ("BBB", "all", 3))
        for a in bands
        for b in bands
    ]
    file = saved("iso3c,setting,location_contact,age_contactor,age_cotactee,mean_number_of_contacts\n" + "".join(rows))
    with pytest.raises(InputError, match="iso3c: VALUE, setting: VALUE, location_contact: VALUE"):
        groups(shares=AGES, bands=[0, 20], contacts=file)
    read, _ = groups(
        shares=AGES, bands=[0, 20], contacts={"file": file, "where": {"iso3c": "AAA", "location_contact": "all"}}
    )
    np.testing.assert_allclose(read.contacts["all"], [[8, 24], [8, 24]])


def test_sixteen_columns_with_no_labels_are_five_year_bands():
    file = saved(",".join(f"X{number}" for number in range(1, 17)) + "\n" + (",".join(["1"] * 16) + "\n") * 16)
    shares = {str(age): 1 / 80 for age in range(80)}
    with pytest.raises(InputError) as error:
        groups(shares=shares, bands=[0, 20], contacts=file)
    read, (warning,) = groups(shares=shares, bands=[0, 20], contacts=pasted(error.value))
    np.testing.assert_allclose(read.contacts["all"], [[4, 12], [4, 12]])
    assert "taken for the ages 0-4, 5-9, … 75+" in warning


def test_socialmixrs_whole_result():
    text = '"","matrix..0.20.","matrix.20.","participants.age.group","matrix.per.capita..0.20."\n'
    file = saved(text + '"1",6,4,"[0,20)",1e-5\n"2",1,7,"20+",2e-6\n')
    np.testing.assert_allclose(
        groups(shares={"0-19": 0.2, "20+": 0.8}, contacts=file)[0].contacts["all"], [[6, 4], [1, 7]]
    )


def test_a_per_capita_matrix_merges_as_the_matrix_per_person_does():
    shares, per_pair = {"0-19": 0.2, "20-64": 0.5, "65+": 0.3}, np.array([[9, 2, 1], [2, 4, 1.5], [1, 1.5, 3]]) / 4000
    per_person = per_pair * 4000 * [*shares.values()]
    merged = [
        groups(shares=shares, bands=[0, 20], contacts={"file": pd.DataFrame(matrix, [*shares], [*shares]), **keys})[0]
        for matrix, keys in ((per_pair, {"per_capita": True}), (per_person, {}))
    ]
    np.testing.assert_allclose(merged[0].contacts["all"], merged[1].contacts["all"])
