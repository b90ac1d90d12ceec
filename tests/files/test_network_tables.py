import gzip

import pandas as pd
import pytest

from epireach.errors import InputError
from epireach.files.networks import links, places
from epireach.files.networks.network_tables import Options, read_network
from epireach.files.tables import reader as tables
from tests.support import ROOT

PLACES = "id,population\nNA,1200\nNO,100\n09001,300\n9001,400\n"
HEADER = "origin,destination,travellers\n"
FLOWS = HEADER + "NA,NO,10.5\nNO,09001,2\n9001,NA,3\n"
LINKS = [["9001", "NA", 3], ["NA", "NO", 10.5], ["NO", "09001", 2]]


@pytest.fixture
def read(tmp_path):
    def read(places=PLACES, flows=FLOWS, **options):
        for name, content in {"places.csv": places, "flows.csv": flows}.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_network(tmp_path / "places.csv", tmp_path / "flows.csv", Options(**options), 1.0)

    return read


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"places": 'Census\n\n POP ,Code\n400,9001\n"1,200",NA\n\n300,09001\n100,NO\n'.encode("utf-16")},
        {"flows": "\ufeffFrom;To;Passengers\r\n9001;NA;3\r\nNO;09001;2\r\nNA;NO;10,5\r\nNO;NA;0\r\n"},
        {"flows": gzip.compress(FLOWS.replace(",", "\t").encode(), mtime=0)},
        {"flows": ",NO,9001,NA,09001\nNA,10.5,0,,0\n09001,0,0,0,0\nNO,0,0,0,2\n9001,0,0,3,0\n"},
        {"flows": HEADER + "NA,NO,73.5\nNO,09001,14\n9001,NA,21\n", "period": "week"},
        {"flows": FLOWS.replace("origin", "home"), "columns": {"origin": "home"}},
    ],
)
def test_every_form_gives_the_same_network(read, given):
    network, warnings = read(**given)
    assert network.places.to_numpy().tolist() == [["09001", 300], ["9001", 400], ["NA", 1200], ["NO", 100]]
    assert network.flows.to_numpy().tolist() == LINKS
    assert not warnings


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_spreadsheets_and_parquet(tmp_path, suffix):
    (tmp_path / "places.csv").write_text(PLACES)
    flows, file = pd.DataFrame(LINKS, columns=["source", "target", "flow"]), tmp_path / f"flows.{suffix}"
    (flows.to_excel if suffix == "xlsx" else flows.to_parquet)(file, index=False)
    assert read_network(tmp_path / "places.csv", file, Options()).network.flows.to_numpy().tolist() == LINKS


def test_both_ways(read):
    assert len(read(both_ways=True).network.flows) == 6


def test_repeats_are_added_and_self_flows_left_out_with_a_warning(read):
    network, warnings = read(flows=HEADER + "NA,NO,1\nNO,NO,5\nNA,NO,2\n")
    assert network.flows.to_numpy().tolist() == [["NA", "NO", 3]]
    assert "flows.csv, row 3: a self-flow" in warnings[0]
    assert "flows.csv, row 4: a link is repeated" in warnings[1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"places": PLACES + "NO,5\n"}, "places.csv, row 6: the id 'NO' is repeated: row 3"),
        ({"places": PLACES + "X,\n"}, "places.csv, row 6: `population` is missing"),
        ({"places": PLACES + "Total,2000\n"}, "places.csv, row 6: 'Total' is the total"),
        ({"flows": FLOWS + "NA,009001,1\n"}, "flows.csv, row 5: the destination '009001' .*zeros count"),
        ({"flows": FLOWS + "NO,NA,-1\n"}, "flows.csv, row 5: .*cannot be negative"),
        ({"flows": HEADER + "NO,NA,60\nNO,9001,60\n"}, "flows.csv, row 2, 3: 120 people would leave NO"),
        ({"flows": ",NA,NO\nNA,0,1\n9001,1,0\n"}, "flows.csv: the matrix is not square"),
        ({"flows": "NA,NO,10\nNO,NA,10\n"}, "flows.csv: found no header"),
    ],
)
def test_a_mistake_names_its_file_and_row(read, given, message):
    with pytest.raises(InputError, match=message):
        read(**given)


@pytest.mark.parametrize("limit", ["MAX_PLACES", "MAX_LINKS"])
def test_limits_are_kept(read, monkeypatch, limit):
    monkeypatch.setattr(places if limit == "MAX_PLACES" else links, limit, 2)
    with pytest.raises(InputError, match="the limit"):
        read()


@pytest.mark.parametrize("ids", [["A", "B", "C"], [1, 2, 3]])
@pytest.mark.parametrize("values", ["travellers", ["travellers"]])
def test_a_matrix_that_pandas_pivoted(tmp_path, ids, values):
    a, b, c = ids
    places = ("places", pd.DataFrame({"id": ids, "population": 1000}))
    flows = pd.DataFrame({"origin": [a, b, c], "destination": [b, c, a], "travellers": [1.125, 2, 3]})

    def read(flows, index="origin", columns="destination"):
        matrix = flows.pivot(index=index, columns=columns, values=values)
        matrix.to_parquet(tmp_path / "flows.parquet")
        network, warnings = read_network(places, tmp_path / "flows.parquet", Options())
        assert read_network(places, ("flows", matrix), Options()).network.flows.equals(network.flows)
        return network.flows.to_numpy().tolist(), " ".join(warnings)

    links = flows.astype({"origin": str, "destination": str}).to_numpy().tolist()
    found, warnings = read(flows)
    assert found == links and "3 empty cell(s)" in warnings
    found, warnings = read(flows[:2])
    assert found == links[:2] and "not square" in warnings
    assert "rows are read as origins" in read(flows, "destination", "origin")[1]


@pytest.mark.parametrize("missing", ["NA", "N/A", "#N/A", "NaN", "null", "-"])
def test_an_optional_number_may_be_marked_as_missing(read, missing):
    places = f"id,population,country,lat,lon\nNA,1200,NA,{missing},{missing}\nNO,100,NO,60.5,10\n"
    network = read(places=places, flows=f",NA,NO\nNA,{missing},1\nNO,2,{missing}\n").network
    assert network.places.latitude.fillna(0).tolist() == [0, 60.5]
    assert network.places.country.tolist() == ["NA", "NO"] and network.travellers.tolist() == [1, 2]
    with pytest.raises(InputError, match="row 2: `population`"):
        read(places=places.replace("1200", missing))


def test_the_largest_population_is_in_the_message_and_the_manual(read):
    largest = f"{places.MAX_POPULATION:,.0f}"
    with pytest.raises(InputError, match=f"row 6: .*at most {largest}"):
        read(places=PLACES + "X,1e12\n")
    assert largest in (ROOT / "docs" / "files.md").read_text(encoding="utf-8")


def test_a_long_file_reports_its_progress(read, monkeypatch, caplog):
    read()
    assert not caplog.text
    monkeypatch.setattr(tables, "_BATCH_ROWS", 100)
    monkeypatch.setattr(tables, "_PROGRESS_CELLS", 900, raising=False)
    read(flows=HEADER + "NA,NO,1\n" * 700)
    said = [message.rpartition("/")[2] for message in caplog.messages]
    assert said == [
        f"flows.csv: {rows} rows read{end}" for rows, end in ((300, "…"), (600, "…"), (700, "; checking them…"))
    ]
