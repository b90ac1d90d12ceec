"""Each kind of table and each key, through `load_network`."""

import io
import json
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

from epireach import InputError, load_network
from epireach.files.networks.contact_lists import read_edges
from epireach.files.networks.shapes import centre
from epireach.files.tables import containers

PLACES = "id,name,population\n01,Ash Vale,1000\n02,Brenn,2000\n03,Corve,3000\n"
HEADER = "origin,destination,travellers\n"
FLOWS = HEADER + "01,02,10\n02,03,20\n03,01,30\n"
PEOPLE = [["01", 1000], ["02", 2000], ["03", 3000]]
LINKS = [["01", "02", 10], ["02", "03", 20], ["03", "01", 30]]
RECORDS = [{"id": id, "population": people} for id, people in PEOPLE]


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


@pytest.fixture
def load(tmp_path):
    """A table is its content, or that and its keys. Gives the network and its warnings."""

    def load(**keys):
        keys = {"places": PLACES, "flows": FLOWS} | keys
        for role in keys.keys() & {"places", "flows", "commuters"}:
            content, own = keys[role] if isinstance(keys[role], tuple) else (keys[role], {})
            if isinstance(content, str | bytes):
                (tmp_path / role).write_bytes(content if isinstance(content, bytes) else content.encode())
                keys[role] = {"file": tmp_path / role, **own}
        with warnings.catch_warnings(record=True, action="always") as caught:
            return load_network(**keys), " ".join(str(warning.message) for warning in caught)

    return load


SAME = {
    "records": ({"places": json.dumps(RECORDS)}, ""),
    "wrapped records": ({"places": json.dumps({"year": 2020, "data": RECORDS})}, ""),
    "lines of records": ({"places": "\n".join(map(json.dumps, RECORDS))}, ""),
    "pandas' JSON": ({"places": pd.DataFrame(RECORDS).to_json()}, ""),
    "R's row names as ids": ({"places": '"","population"\n"01",1000\n"02",2000\n"03",3000\n'}, ""),
    "write.table": ({"places": '"id" "pop"\n"1" "01" 1000\n"2" "02" 2000\n"3" "03" 3000\n'}, ""),
    "positions": (
        {
            "places": ("T\n\nx,\n01,1000\n02,2000\n03,3000\n", {"columns": {"id": 1, "population": 2}}),
        },
        "",
    ),
    "no header": ({"places": ("01;1000\n02;2000\n03;3000\n", {"header": False})}, ""),
    "a year's column": (
        {"places": ("id,2,2020\n01,1,1000\n02,1,2000\n03,1,3000", {"columns": {"population": 2020}})},
        "",
    ),
    "dated places": (
        {"places": ("id,year,pop\n01,1,900\n01,2,1100\n02,1,2000\n02,2,2000\n03,1,6000", {"repeats": "mean"})},
        "",
    ),
    "notes": ({"places": PLACES + "\nSource: census, 2011\n* Provisional figures\n"}, "row 6: the last 2 row(s)"),
    "R's matrix": ({"flows": '"","X01","X02","X03"\n"01",NA,10,NA\n"02",0,NA,20\n"03",30,,NA\n'}, "'X01' is taken"),
    "R's names": (
        {"flows": (",Ash.Vale,Brenn,Corve\nAsh Vale,0,10,0\nBrenn,0,0,20\nCorve,30,0,0", {"ids": "name"})},
        "R's",
    ),
    "numbered matrix": ({"flows": ",from,01,02,03\n0,01,0,10,0\n1,02,0,0,20\n2,03,30,0,0\n"}, ""),
    "labels above": ({"flows": ("Corve,Ash Vale,Brenn\n0,30,0\n0,0,10\n20,0,0\n", {"ids": "name"})}, ""),
    "labels before": ({"flows": ("03,0,30,0\n01,0,0,10\n02,20,0,0\n", {"header": False})}, ""),
    "lost zeros": ({"flows": HEADER + "1,2,10\n2,3,20\n3,1,30\n"}, "'1' is taken for the place '01'"),
    "V1": ({"flows": ("V1,V2,V3\n0,10,0\n0,0,20\n30,0,0\n", {"ids": "rows_from_1"})}, ""),
    "savetxt": (
        {"flows": ("0e+00 1.0e+00 10\n1e+00 2e+00 20\n2 0 30\n0 2 0", {"ids": "rows_from_0", "header": False})},
        "",
    ),
    "array": ({"flows": {"file": np.array([[0, 10, 0], [0, 0, 20], [30, 0, 0]]), "ids": "rows_from_0"}}, ""),
    "part of a matrix": (
        {
            "flows": (
                ",a,b,c,d,01,02,03\n"
                + "".join(f"{k},1,1,1,1,1,1,1\n" for k in "abcd")
                + "01,0,0,0,0,0,10,0\n02,0,0,0,0,0,0,20\n03,0,0,0,0,30,0,0\n",
                {"outside": "drop"},
            )
        },
        "28 link(s) to or from outside",
    ),
    "percent": ({"flows": (HEADER + "01,02,1%\n02,03,1%\n03,01,0.01\n", {"values": "shares"})}, ""),
    "where, and a sum": (
        {
            "flows": (
                "from,to,mode,m,f\n01,02,bus,4,6\n02,03,Rail,20,0\n03,01,bus,0,30\n01,03,air,5,5\n",
                {"where": {"mode": ["bus", "rail"]}, "columns": {"travellers": ["m", "f"]}},
            )
        },
        "",
    ),
    "hours of two days": (
        {
            "flows": (
                "when,from,to,flow\n2020-01-01 08:00,01,02,5\n2020-01-01 16:00,01,02,15\n"
                "2020-01-02 08:00,02,03,40\n2020-01-02 08:00,03,01,60\n",
                {"repeats": "mean"},
            )
        },
        "",
    ),
    "member": ({"flows": (zipped({"a.csv": PLACES, "data/b.csv": FLOWS}), {"member": "b.csv"})}, ""),
    "a zip's papers": ({"flows": zipped({"README.txt": "Hello", "b.csv": FLOWS})}, ""),
}


@pytest.mark.parametrize("kind", SAME)
def test_every_kind_gives_the_same_network(load, kind):
    given, warning = SAME[kind]
    network, said = load(**given)
    assert network.places[["id", "population"]].to_numpy().tolist() == PEOPLE
    assert network.flows.to_numpy().tolist() == LINKS
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"commuters": HEADER + "01,01,5000\n01,02,600\n01,03,600\n"}, "row 3, 4: 1,200 people would commute from Ash"),
        ({"commuters": HEADER + "01,02,-1\n"}, "commuters, row 2: .*cannot be negative"),
        ({"commuters": HEADER + "01,02,NA\n"}, "commuters, row 2: `travellers` is missing"),
        ({"commuters": "day," + HEADER + "1,01,02,600\n2,01,02,600\n"}, "would commute.*2 dates.*'repeats': 'mean'"),
        ({"commuters": FLOWS, "time_away": 1.5}, "time_away: must be less than or equal to 1"),
        ({"time_away": 0.5}, "time_away: is for `commuters`"),
        ({"commuters": {"model": "radiation"}}, "places: radiation `commuters` need"),
        ({"places": "id,pop,lat,lon\nA,5,1,1\nB,5,,\n", "commuters": {"model": "radiation"}}, "row 3: 'B' has no"),
        ({"places": None, "flows": None, "country": "Itly"}, "country: there is no country 'Itly'.*'Italy'"),
        ({"rows": "destinations"}, "rows: belongs to one table"),
        ({"flows": (FLOWS, {"rows": "destinations"})}, "`rows` is for a matrix"),
        ({"flows": (FLOWS, {"values": "shares"})}, "row 2: .*must be at most 1"),
        ({"flows": (FLOWS, {"repeats": "mean"})}, "no column looks like dates"),
        ({"flows": (FLOWS, {"where": {"origin": "04"}})}, "keeps no row whose origin is '04'"),
        ({"flows": (FLOWS, {"where": {"orign": "01"}})}, "None is 'orign'.*'origin'"),
        ({"flows": (FLOWS, {"sheet": "a"})}, "has no `sheet`"),
        ({"flows": (HEADER + "x,y,1\n", {"outside": "drop"})}, "Nor is any other"),
        ({"flows": ("0 1 2\n1 2 0\n2 0 1\n", {"header": False, "ids": "rows_from_0"})}, "a matrix or a list"),
        ({"flows": ("01,02,5\n#N/A,02,5\n", {"header": False})}, "row 2: the origin '#N/A'"),
        ({"flows": "0 1 5\n1 2 7\n"}, "'header': False, 'ids': 'rows_from_0'"),
        ({"flows": "V1,V2,V3\n0,5,5\n5,0,5\n5,5,0\n"}, "a matrix.*'ids': 'rows_from_0'"),
        ({"flows": "01,02,10\n02,03,20\n"}, "'header': False}"),
        ({"flows": zipped({"a.csv": FLOWS, "b.csv": FLOWS})}, "several files.*'member': 'a.csv'"),
        ({"flows": zipped({"a.zip": zipped({"b.csv": FLOWS})})}, "a zip within a zip"),
        ({"places": ("01,1000\n02,2000\n", {"columns": {"id": 1, "population": 2}})}, "looks like data"),
        ({"places": PLACES + "04,Upper Dunmore on Sea,\n"}, "row 5: `population` is missing"),
        ({"places": "id population\nSan Jose 10\nLos Gatos 20\n"}, "row 2 has 3 values"),
        ({"places": ("id,a_1,a_2,a_all\nA,1,2,3\n", {"columns": {"population": "a_*"}})}, "'a_all' is the total"),
        ({"places": ("id,pop\nA,1\nA,2\nA,3\nB,2\nB,2\nB,4\n", {"repeats": "sum"})}, "total of its others"),
        ({"places": "[" * 5000}, "nested over 20 levels"),
        ({"places": '[{"id": "A", "id": "B"}]'}, "the key 'id' twice"),
        ({"places": '[{"id": "A"},\n]'}, "line 2: this is not valid JSON"),
        ({"places": '[{"type": "Feature", "geometry": {"type": "Polygon"}}]'}, "row 1 is not a GeoJSON feature"),
    ],
)
def test_a_mistake_gets_its_cause(load, given, message):
    with pytest.raises(InputError, match=message):
        load(**given)


def test_zip_and_json_are_held_to_the_limits(load, monkeypatch):
    monkeypatch.setattr(containers, "MAX_CELLS", 3)
    with pytest.raises(InputError, match="over 3 values"):
        load(places=json.dumps(RECORDS))
    monkeypatch.setattr(containers, "MAX_BYTES", 1000)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", PLACES * 100)
    with pytest.raises(InputError, match="over 1,000 bytes once unpacked"):
        load(places=packed.getvalue())


def test_a_sheet_is_chosen_by_its_key(tmp_path):
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        for year in (2019, 2020):
            pd.DataFrame({"id": ["A"], "population": [year]}).to_excel(writer, sheet_name=str(year), index=False)
    with pytest.raises(InputError, match="'sheet': '2019'"):
        load_network(book)
    assert load_network({"file": book, "sheet": 2020}).population.tolist() == [2020]


def test_commuters_follow_their_places_and_the_period_is_the_flows(load):
    places = "id,population\n03,3000\n01,1000\n02,2000\n"
    network, said = load(places=places, commuters=FLOWS + "01,01,900\n", period="month", time_away="1/4")
    assert network.commuting.flows.to_numpy().tolist() == LINKS
    assert "they count twice" in said and "\n" not in said
    assert network.travellers == pytest.approx(np.array([10, 20, 30]) * 12 / 365)
    assert network.commuters.time_away == 0.25


def test_places_with_no_id_are_their_rows(load):
    network, _ = load(places="population\n100\n200\n", flows=("0 5\n7 0\n", {"header": False, "ids": "rows_from_1"}))
    assert network.flows.to_numpy().tolist() == [["1", "2", 5], ["2", "1", 7]]


def test_a_country_has_generated_commuters():
    network = load_network(country="Malta", commuters={"model": "radiation", "share": "10%"}, time_away=0.5)
    assert network.commuters.generated_by and network.commuters.time_away == 0.5
    assert network.commuting.outflow.sum() == pytest.approx(0.1 * network.population.sum(), rel=0.01)


def test_a_centre_allows_for_holes_and_the_date_line():
    def box(west, east, south, north):
        return [[west, south], [east, south], [east, north], [west, north], [west, south]]

    assert centre({"type": "Polygon", "coordinates": [box(0, 4, 0, 2), box(0, 2, 0, 2)]}) == (1, 3)
    split = [[box(179, 180, 0, 2)], [box(-180, -177, 0, 2)]]
    assert centre({"type": "MultiPolygon", "coordinates": split}) == (1, -179)


def test_a_contact_list_takes_keys(tmp_path):
    (file := tmp_path / "edges.csv").write_text("kind,a,b\nhome,ann,bob\nwork,bob,cy\n")
    assert read_edges(file, keys={"columns": {"source": "a", "target": "3"}, "where": {"kind": "home"}}).size == 2
