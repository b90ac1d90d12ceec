import gzip
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from epireach.diseases.contact import InfectiousStage
from epireach.engines.contact.outbreaks import simulate_contacts
from epireach.errors import InputError
from epireach.files.networks.contact_lists import read_contacts, read_edges
from epireach.studies.contact_network.graph_tables import graph_from_tables, graph_tables
from epireach.studies.contact_network.own_network import describe, own_engine
from epireach.studies.contact_network.settings import OwnNetwork, OwnOutbreaks


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "network.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def arcs(graph):
    columns = [graph.labels[graph.sources], graph.labels[graph.targets]]
    columns += [] if graph.probabilities is None else [graph.probabilities]
    columns += [] if graph.windows is None else list(graph.windows.T)
    return set(zip(*columns, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "source,target,probability\n007,Zoë,0.5\nZoë,NA,0.25\n",
        "# a comment\n007 Zoë 0.5\nZoë   NA .25\n",
        "\ufeffMy contacts\r\n\r\nP;To;From\r\n0,5;Zoë;007\r\n0,25;NA;Zoë\r\n",
        "007\tZoë\t0.5\nZoë\tNA\t0.25".encode("utf-16"),
        gzip.compress("007,Zoë,0.5\nZoë,NA,0.25\n".encode(), mtime=0),
    ],
)
def test_an_edge_list_is_read_as_people_save_it(file, content):
    assert arcs(read_edges(file(content), directed=True)) == {("007", "Zoë", 0.5), ("Zoë", "NA", 0.25)}


def test_an_undirected_edge_keeps_its_values_both_ways_and_between_jobs(file):
    graph = read_edges(file("b a 0.5 2 4\nc a 1 0 1\n"))
    expected = {("a", "b", 0.5, 2, 4), ("b", "a", 0.5, 2, 4), ("a", "c", 1, 0, 1), ("c", "a", 1, 0, 1)}
    assert arcs(graph) == arcs(graph_from_tables(*graph_tables(graph))) == expected


@pytest.mark.parametrize(
    "content", ["1000 1 2\n1060 2 3\n", "i,j,time\n2,3,1079\n1,2,1000", "1000 1 2 A A\n1060 2 3 A B"]
)
def test_contacts_are_counted_in_steps_from_the_first(file, content):
    assert arcs(read_contacts(file(content), 20, directed=True)) == {("1", "2", 0, 0), ("2", "3", 3, 3)}


def test_a_named_encoding_and_decimal_mark_settle_what_is_ambiguous(file):
    path = file("t;i;j\n1.000;Иван;Анна\n1.040;Анна;Олег\n".encode("cp1251"))
    graph = read_contacts(path, 20, directed=True, encoding="cp1251", decimal=",")
    assert arcs(graph) == {("Иван", "Анна", 0, 0), ("Анна", "Олег", 2, 2)}


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("source,target,weight\na,b,3\n", "not using the column(s) ['weight']"),
        ("giver,taker\nAnn,Bob\nBob,Cy\n", "'giver' and 'taker' are read as an edge"),
        ("Ann,Bob\nBOB,Ann\n", "are read as two nodes"),
        ("1,2\n2.0,3\n", "are read as two nodes"),
        ("source,target\nAnn,Bob\n1,10\n", None),
    ],
)
def test_only_what_is_doubtful_gets_a_warning(file, caplog, content, warning):
    read_edges(file(content))
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target,p\na,b,0.5\n\nb,c,1.5\n", "network.txt, row 4: `probability` is 1.5"),
        ("a b 0.5\nb c -0.5\n", "row 2: `probability` is -0.5"),
        ("a b 0 3\nb c 9 4\n", r"row 2: the window ends \(4\) before it starts \(9\)"),
        ("a b 0.5\nb a 0.25\n", "row 2: this edge has the probability 0.25, but 0.5 at .*row 1.*directed"),
        ("source,target,start\na,b,1\n", "only one of the columns start and end"),
        ("source,target\na,\n", "row 2: `target` is missing"),
        ("target,probability\na,0.5\n", "row 1: a header with 'target' needs both"),
        ("giver,taker\n1,2\n2,3\n", "row 1: 'giver' and 'taker' look like a header"),
        ("source,target\n", "no rows"),
    ],
)
def test_a_bad_edge_list_is_refused_by_row(file, content, message):
    with pytest.raises(InputError, match=message):
        read_edges(file(content))


def test_contacts_too_far_apart_are_refused(file):
    with pytest.raises(InputError, match=r"row 2: .*raise step_length"):
        read_contacts(file("0 a b\n1700000000000 b c\n"), 20)


@pytest.mark.parametrize(
    ("outbreak", "message"),
    [
        ({"first_cases": ["Ann", "Bobb"]}, r"outbreak.first_cases\[1\]: the network has no node 'Bobb'"),
        ({"random_first_cases": 3}, "outbreak.random_first_cases: must be at most 2"),
    ],
)
def test_impossible_first_cases_name_their_key(file, outbreak, message):
    with pytest.raises(InputError, match=message):
        own_engine(read_edges(file("Ann Bob\n")), OwnOutbreaks(**outbreak).model_dump())


def test_a_list_takes_a_tables_keys(file):
    path = file("ward,who,whom\nA,1,2\nB,3,4\nA,2,5\n")
    edges = {"file": path, "columns": {"source": "who", "target": "whom"}, "where": {"ward": "A"}}
    assert describe(OwnNetwork(edges=edges)) == f"{path}: 3 nodes and 4 directed contacts."


def test_the_workflow_in_chunks_gives_what_the_library_gives(tmp_path):
    graph = nx.relabel_nodes(nx.gnm_random_graph(30, 60, seed=1), "{:03d}".format)
    nx.write_edgelist(graph, tmp_path / "my edges.txt.gz", data=False)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    (tmp_path / "own.yaml").write_text(
        "contact_network:\n  own_network:\n    edges: my edges.txt.gz\n    realisations: 50\n    chunk_size: 30\n"
        "    outbreak: {stages: [{probability: 0.2, steps: 2}], immune_steps: 0, first_cases: [010], max_steps: 9}\n"
    )
    figure = "results/figures/contact_network/own_network"
    command = [sys.executable, "-m", "snakemake", f"{figure}.png", "--cores", "1", "--directory", tmp_path]
    command += ["--snakefile", Path(__file__).parents[2] / "Snakefile", "--configfile", tmp_path / "own.yaml"]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr

    outbreaks, risk = simulate_contacts(
        graph, InfectiousStage(0.2, 2), immune_steps=0, first_cases=["010"], max_steps=9, realisations=50
    )
    tables = tmp_path / "results/contact_network"
    pd.testing.assert_frame_equal(pd.read_parquet(tables / "own_outbreaks.parquet"), outbreaks)
    found = pd.read_parquet(tables / "own_risk.parquet")
    pd.testing.assert_frame_equal(found[risk.columns], risk)
    assert dict(zip(found.node, found.neighbours, strict=True)) == dict(graph.degree)
    capped = outbreaks.capped.sum()
    assert f"{capped} of 50 outbreaks were still going at step 9" in finished.stderr
    assert f"{capped} outbreaks were still going" in (tmp_path / f"{figure}.txt").read_text(encoding="utf-8")
