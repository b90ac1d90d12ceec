import logging

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from epireach.diseases.contact import InfectiousStage
from epireach.engines.contact.outbreaks import simulate_contacts
from epireach.errors import InputError

PATH = nx.path_graph(["Ann", "Bob", "Cy", "Di"])


def edges(*attributes, kind=nx.Graph):
    return kind([(number, number + 1, edge) for number, edge in enumerate(attributes)])


def risks(*arguments, **options):
    risk = simulate_contacts(*arguments, **options).risk
    return dict(zip(risk.node, risk.risk, strict=True))


def test_risk_along_a_path_is_the_product_of_the_probabilities():
    graph = edges({"probability": 0.5}, {"probability": 1}, {"probability": 0.25})
    outbreaks, risk = simulate_contacts(graph, 0.8, first_cases=[0], realisations=20_000)
    assert risk.risk.tolist() == pytest.approx([1, 0.4, 0.32, 0.064], abs=0.012)
    assert ((risk.low <= risk.risk) & (risk.risk <= risk.high)).all()
    assert outbreaks.attack_ratio.mean() == pytest.approx(risk.risk.mean())


def test_labels_of_any_kind_are_kept():
    graph = nx.DiGraph([("a", (0, 1)), ((0, 1), 7), (frozenset("x"), 7)])
    graph.add_node("alone")
    assert risks(graph, 1, first_cases=[(0, 1)]) == {"a": 0, (0, 1): 1, 7: 1, frozenset("x"): 0, "alone": 0}
    assert risks(nx.grid_2d_graph(1, 2), 0, first_cases=[(0, 1)]) == {(0, 0): 0, (0, 1): 1}


def test_a_matrix_leads_from_row_to_column():
    matrix = sparse.csr_array([[0, 1, 0], [0, 0, 1], [0, 0, 0]])
    assert risks(matrix, 1, labels=["z", "y", "x"], first_cases=["y"]) == {"x": 1, "y": 1, "z": 0}


def test_results_depend_on_neither_the_form_nor_the_order_of_the_network():
    graph = nx.gnm_random_graph(40, 90, seed=1)
    turned = nx.empty_graph(reversed(range(40)))
    turned.add_edges_from(edge[::-1] for edge in reversed(list(graph.edges)))
    expected = simulate_contacts(graph, 0.3, realisations=100)
    for other in (turned, nx.to_scipy_sparse_array(graph), nx.to_numpy_array(graph)):
        for table, same in zip(expected, simulate_contacts(other, 0.3, realisations=100), strict=True):
            pd.testing.assert_frame_equal(table, same)
    assert simulate_contacts(graph, 0.3).outbreaks[:100].equals(expected.outbreaks)
    assert not simulate_contacts(graph, 0.3, realisations=100, seed=2).outbreaks.equals(expected.outbreaks)


def test_paths_respect_time():
    graph = edges({"start": 0, "end": 3}, {"start": 4, "end": 7})
    assert risks(graph, InfectiousStage(1, 10), first_cases=[0]) == {0: 1, 1: 1, 2: 1}
    assert risks(graph, InfectiousStage(1, 10), first_cases=[2]) == {0: 0, 1: 1, 2: 1}


def test_self_loops_and_repeats_change_nothing_and_are_counted(caplog):
    untidy = nx.MultiGraph([*PATH.edges, ("Bob", "Ann"), ("Ann", "Bob"), ("Cy", "Cy")])
    with caplog.at_level(logging.INFO, "epireach"):
        assert risks(untidy, 0.5) == risks(PATH, 0.5)
    assert "Self-loops left out: 1. Repeated edges counted once: 2." in caplog.text


def test_sis_that_reaches_its_cap_is_marked():
    endless = simulate_contacts(PATH, 1, immune_steps=0, realisations=3).outbreaks
    assert endless.capped.all() and (endless.end_step == 1000).all()
    mixed = simulate_contacts(PATH, 0.7, immune_steps=0, max_steps=6).outbreaks
    assert 0 < mixed.capped.mean() < 1
    assert (mixed.end_step[mixed.capped] == 6).all()


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (PATH, {"first_cases": ["Ann", "Bobb"]}, r"first_cases\[1\].*no node 'Bobb'.*Bob"),
        (nx.path_graph(3), {"first_cases": ["1"]}, "no node '1'. Its nodes are written like 0"),
        (PATH, {"first_cases": "Ann"}, "must be a list"),
        (PATH, {"first_cases": []}, "is empty"),
        (PATH, {"first_cases": ["Cy", "Cy"]}, "listed twice"),
        (PATH, {"first_cases": ["Cy"], "random_first_cases": 1}, "not both"),
        (PATH, {"random_first_cases": 5}, "random_first_cases must be a whole number from 1 to 4"),
        (PATH, {"stages": 1.5}, "probability must be a number between 0 and 1, not 1.5"),
        (PATH, {"stages": []}, "at least one"),
        (PATH, {"immune_steps": -1}, "immune_steps must be"),
        (PATH, {"immediate_reinfection": True}, "needs immune_steps"),
        (PATH, {"rule": "edge"}, "rule must be"),
        (PATH, {"realisations": 0}, "realisations must be"),
        (PATH, {"max_steps": 2.5}, "max_steps must be"),
        (PATH, {"labels": "abcd"}, "labels is for a matrix"),
        (nx.Graph(), {}, "no nodes"),
        ([(0, 1)], {}, "NetworkX graph or a matrix, not a list"),
        (edges({"probability": 1}, {"probability": -0.1}), {}, r"edge \(1, 2\).*between 0 and 1, not -0.1"),
        (edges({"probability": np.nan}), {}, r"edge \(0, 1\).*not nan"),
        (edges({"probability": 1}, {}), {}, r"edge \(1, 2\).*'probability' is missing"),
        (edges({"start": 5, "end": 3}), {}, r"edge \(0, 1\).*ends \(3\) before it starts \(5\)"),
        (edges({"start": 0.5, "end": 3}), {}, "start must be a whole number"),
        (edges({"start": 0, "end": 3}), {"rule": "share_of_neighbours"}, "without windows"),
        (np.array([[0, 2], [0, 0]]), {}, "row 0, column 1 of the matrix.*not 2"),
        (np.ones((2, 3)), {}, "must be square"),
        (np.ones((2, 2)), {"labels": ["a"]}, "labels has 1 items"),
        (np.ones((2, 2)), {"labels": ["a", "a"]}, r"labels\[1\].*twice"),
    ],
)
def test_bad_input_is_named(network, options, message):
    with pytest.raises(InputError, match=message):
        simulate_contacts(network, **{"stages": 0.5} | options)


@pytest.mark.parametrize("steps", [0, 2.5, np.inf])
def test_a_fixed_stage_lasts_whole_steps(steps):
    with pytest.raises(InputError, match="steps must be"):
        InfectiousStage(0.5, steps)
