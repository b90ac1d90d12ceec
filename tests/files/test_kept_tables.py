"""The small cases and the modellers' own files in ../shared, which the project does not keep."""

import re
import shutil
from pathlib import Path

import pytest
import yaml

from epireach.errors import InputError
from epireach.workflow.config import load_config
from epireach.workflow.preflight import check_scenario
from tests.support import ROOT

CASES = Path(__file__).parent / "cases"
REAL = ROOT.parent / "shared" / "data" / "real"


def read(folder, network, first="101"):
    scenario = {"network": network, "model": {"preset": "SI", "transmission_rate": 0.3}, "initial_cases": {first: 1}}
    (folder / "mine.yaml").write_text(yaml.safe_dump({"scenarios": {"case": scenario}}))
    return check_scenario(load_config(folder / "mine.yaml"), "case")[1]


def tables(network):
    return network.places[["id", "population"]].to_numpy().tolist(), network.flows.to_numpy().tolist()


def pasted(message):
    return yaml.safe_load(re.search(r"`((?:places|flows|commuters): \{.*?\})`", message)[1])


@pytest.fixture(scope="module")
def clean():
    return tables(check_scenario(load_config(CASES / "clean" / "config.yaml"), "case")[1].network)


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir()))
def test_a_case_gives_the_clean_network_with_no_doubt(case, clean):
    found = check_scenario(load_config(CASES / case / "config.yaml"), "case")[1]
    assert tables(found.network) == clean and len(clean[1]) == 7
    assert not found.doubts


def plain_paths(case, tmp_path):
    folder = shutil.copytree(CASES, tmp_path / "cases") / case
    network = yaml.safe_load((folder / "config.yaml").read_text())["scenarios"]["case"]["network"]
    return folder, {role: table["file"] if isinstance(table, dict) else table for role, table in network.items()}


@pytest.mark.parametrize("case", ["matrix-rows-are-destinations", "matrix-of-shares", "flows-by-day"])
def test_a_doubt_gives_the_key_that_mends_it(case, tmp_path, clean):
    folder, network = plain_paths(case, tmp_path)
    (doubt,) = read(folder, network).doubts
    mended = read(folder, network | pasted(doubt))
    assert tables(mended.network) == clean and not mended.warnings


@pytest.mark.parametrize(
    "case",
    [
        *("population-by-age-columns", "population-by-age-rows", "flows-to-outside", "row-numbers-no-header"),
        *("unlabelled-matrix", "geojson-places", "names-in-flows"),
    ],
)
def test_a_refusal_gives_the_keys_that_mend_it(case, tmp_path, clean):
    folder, network = plain_paths(case, tmp_path)
    with pytest.raises(InputError) as refusal:
        read(folder, network)
    assert tables(read(folder, network | pasted(str(refusal.value))).network) == clean


def test_where_no_guess_is_safe_the_columns_are_listed(tmp_path):
    with pytest.raises(InputError, match=r"'SUMLEV', 'STATE', 'COUNTY', 'CTYNAME', 'POPESTIMATE2023'.*id: COLUMN"):
        read(*plain_paths("census-table", tmp_path))


def test_coordinates_are_the_shapes_centres():
    network = check_scenario(load_config(CASES / "geojson-places" / "config.yaml"), "case")[1].network
    assert network.places[["latitude", "longitude"]].to_numpy().tolist() == [[50.5, x + 0.5] for x in range(4)]


UK = (380, 103_302, 11_150_697)


@pytest.mark.skipif(not REAL.is_dir(), reason="needs ../shared/data/real")
@pytest.mark.parametrize(
    ("folder", "places", "links", "first", "counts"),
    [
        ("italy-2020", "places.csv", "commuters.csv", "NA", (107, 3981, 2_210_425)),
        ("uk-2011", "places.csv", "commuters.csv", "E06000001", UK),
        ("uk-2011/original", "c2019modagepop.csv", "mergedflows.csv.gz", "E06000001", UK),
        ("uk-2011/original", "example_population.csv", "example_mobility.csv", "E06000006", (43, 1790, 1_136_633)),
        ("sweden", "BE0101N1_*", "recurrent_*", "Stockholm", (21, 420, 331_303)),
        ("china-2020", "pop.csv", "Mobility.csv.gz", "Wuhan", (375, 6593, 14_596_931)),
        ("new-york", "*.geojson", "*.csv", "36061", (62, 1892, 2_978_046)),
        ("germany", "*.json", "*.gz", "1001", (401, 157_864, 11_809_923)),
    ],
)
def test_pasting_what_the_messages_offer_reads_a_real_network(tmp_path, folder, places, links, first, counts):
    files = {"places": places, "flows" if "china" in folder else "commuters": links}
    network = {role: str(next((REAL / folder).glob(name))) for role, name in files.items()}
    for _ in range(5):
        try:
            found = read(tmp_path, network, first)
            if not found.doubts:
                break
            network |= pasted(found.doubts[0])
        except InputError as error:
            network |= pasted(str(error))
    links = found.network.commuting if found.network.commuters else found.network
    assert (len(links), len(links.origin), round(links.travellers.sum())) == counts


def test_a_population_column_with_no_title_is_offered_by_its_position(tmp_path):
    (tmp_path / "places.csv").write_text("region,\nNorth,5000\nSouth,3000\n")
    (tmp_path / "flows.csv").write_text("origin,destination,travellers\nNorth,South,10\nSouth,North,10\n")
    network = {"places": str(tmp_path / "places.csv"), "flows": str(tmp_path / "flows.csv")}
    with pytest.raises(InputError) as refusal:
        read(tmp_path, network, "North")
    assert read(tmp_path, network | pasted(str(refusal.value)), "North").network.population.tolist() == [5000, 3000]
