import random

import networkx as nx
import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.sparse import csr_array

from epireach.diseases.contact import ContactDisease, InfectiousStage, lecture_sis, sir
from epireach.engines.contact.coins import coin
from epireach.engines.contact.engine import ContactEngine
from epireach.engines.contact.kernel import coins_key
from epireach.errors import InputError
from epireach.networks.contact_sources import from_matrix, from_networkx
from epireach.networks.contacts import contact_graph
from epireach.sampling.streams import stream_keys
from epireach.studies.contact_network.static_views import open_arcs, percolate, sir_on_expansion, time_expanded
from tests.reference.contact_network import contact_epidemic
from tests.support import ALPHA

STAGED = (InfectiousStage(0.1, 2), InfectiousStage(0.5, 1.5, geometric=True), InfectiousStage(0.2))


def keys(count):
    return stream_keys(1, "test", range(count))


def network(*, directed=False, uneven=False, timed=False, nodes=24, edges=45):
    """With a hub, whose arcs outnumber those that the kernel lays out at a time."""
    graph, rng = nx.gnm_random_graph(nodes, edges, seed=1, directed=directed), random.Random(1)
    graph.add_edges_from((1, node) for node in range(2, 21))
    for _, _, edge in graph.edges(data=True):
        if uneven:
            edge["probability"] = rng.random()
        if timed:
            edge["start"] = rng.randrange(6)
            edge["end"] = edge["start"] + rng.randrange(8)
    return graph


@st.composite
def certain_epidemics(draw):
    """All probabilities are 0 or 1, so that two correct simulators must give one history."""
    graph = nx.empty_graph(7, draw(st.sampled_from([nx.MultiGraph, nx.MultiDiGraph])))
    node, timed = st.integers(0, 6), draw(st.booleans())
    for source, target in draw(st.lists(st.tuples(node, node), min_size=8, max_size=25)):
        start = draw(st.integers(0, 12))
        graph.add_edge(source, target, **({"start": start, "end": start + draw(st.integers(0, 6))} if timed else {}))
    stage = st.builds(InfectiousStage, st.sampled_from([1, 1, 0]), st.integers(1, 5))
    immune_steps = draw(st.sampled_from([None, 0, 1, 3]))
    immediate = immune_steps is not None and draw(st.booleans())
    disease = ContactDisease(tuple(draw(st.lists(stage, min_size=1, max_size=3))), immune_steps, immediate)
    return graph, disease, draw(st.lists(node, min_size=1, max_size=3, unique=True)), draw(st.integers(1, 30))


@settings(max_examples=250)
@given(certain_epidemics())
def test_certain_histories_are_those_of_the_plain_simulator(epidemic):
    graph, disease, first_cases, max_steps = epidemic
    infections, end_step, capped = contact_epidemic(graph, disease, first_cases, max_steps, random.Random(1))
    engine = ContactEngine(from_networkx(graph), disease, first_cases, max_steps)
    listed = engine.infections(keys(1)[0])
    assert sorted(zip(listed.step, listed.node, strict=True)) == infections
    outcome = [len({node for _, node in infections}), len(infections), end_step, capped]
    assert engine.ensemble(keys(2)).outbreaks.to_numpy().tolist() == [outcome, outcome]


@pytest.mark.parametrize(
    ("options", "disease"),
    [
        ({}, sir(0.3)),
        ({"directed": True}, sir(0.3, 3)),
        ({}, ContactDisease(STAGED)),
        ({"uneven": True}, ContactDisease((InfectiousStage(0.3, 3, geometric=True),))),
        ({"uneven": True, "timed": True}, sir(0.7, 5)),
        ({}, lecture_sis(0.25)),
        ({"timed": True}, ContactDisease(STAGED, immune_steps=0)),
        ({}, ContactDisease(STAGED, immune_steps=2)),
        ({}, ContactDisease((InfectiousStage(1, 3),), immune_steps=2, rule="share_of_neighbours")),
        ({"directed": True, "uneven": True}, ContactDisease((InfectiousStage(0.9, 3),), rule="share_of_neighbours")),
    ],
)
def test_outbreaks_are_distributed_as_in_the_plain_simulator(options, disease):
    graph, rng, runs, first_cases, max_steps = network(**options), random.Random(1), 800, [0, 5], 12
    plain = [contact_epidemic(graph, disease, first_cases, max_steps, rng) for _ in range(runs)]
    outbreaks, reached = ContactEngine(from_networkx(graph), disease, first_cases, max_steps).ensemble(keys(20_000))
    assert stats.ks_2samp(outbreaks.infections, [len(cases) for cases, _, _ in plain]).pvalue > 0.001
    assert stats.ks_2samp(outbreaks.end_step, [end for _, end, _ in plain]).pvalue > 0.001
    risk = reached / len(outbreaks)
    plain_reached = np.bincount([node for cases, _, _ in plain for node in {n for _, n in cases}], minlength=len(graph))
    assert (np.abs(plain_reached - runs * risk) <= 4 * np.sqrt(runs * risk * (1 - risk)) + 1).all()


def test_final_sizes_are_distributed_as_in_eon():
    eon = pytest.importorskip("EoN")
    graph, rng = nx.gnm_random_graph(200, 500, seed=1), np.random.default_rng(1)
    theirs = [eon.basic_discrete_SIR(graph, 0.35, initial_infecteds=[0], rng=rng)[3][-1] for _ in range(2000)]

    def agreement(probability):
        ours = ContactEngine(from_networkx(graph), sir(probability), [0]).ensemble(keys(20_000)).outbreaks
        return stats.ks_2samp(ours.infected, theirs).pvalue

    assert agreement(0.35) > 0.001
    assert agreement(0.37) < 0.001


@pytest.mark.parametrize(
    "disease",
    [sir(0.3), sir(0.15, 3), ContactDisease((InfectiousStage(0.2), InfectiousStage(0.1, 2, geometric=True)))],
)
@pytest.mark.parametrize("options", [{}, {"directed": True, "uneven": True}, {"nodes": 2000, "edges": 6000}])
def test_percolation_gives_the_very_same_nodes(options, disease):
    graph, outcomes = from_networkx(network(**options)), set()
    for key in keys(20):
        infected = sorted(ContactEngine(graph, disease, [1, 5]).infections(key).node)
        assert percolate(graph, open_arcs(graph, disease, key), [1, 5]).tolist() == infected
        outcomes.add(tuple(infected))
    assert len(outcomes) > 10  # agreement means little where all or none are infected


@pytest.mark.parametrize("options", [{}, {"directed": True, "uneven": True}, {"timed": True}])
def test_time_expansion_gives_the_very_same_history(options):
    graph, histories = from_networkx(network(**options)), set()
    for key in keys(20):
        sis = ContactEngine(graph, lecture_sis(0.6), [1, 5], 10).infections(key)
        history = sorted(sis.step * graph.size + sis.node)
        assert sir_on_expansion(time_expanded(graph, 0.6, 10, key), [1, 5]).tolist() == history
        histories.add(tuple(history))
    assert len(histories) > 10


def test_percolation_refuses_what_it_does_not_describe():
    for graph, disease in ((network(timed=True), sir(0.5)), (network(), lecture_sis(0.5))):
        with pytest.raises(InputError, match="Percolation describes SIR"):
            open_arcs(from_networkx(graph), disease, keys(1)[0])


def test_each_infector_was_an_infectious_neighbour():
    graph = network(directed=True)
    cases = ContactEngine(from_networkx(graph), ContactDisease(STAGED, 1), [1], 40).infections(keys(1)[0])
    assert len(cases) > len(graph)
    for case in cases[cases.step > 0].itertuples():
        spells = cases[(cases.node == case.infector) & (cases.step < case.step)]
        assert graph.has_edge(case.infector, case.node)
        assert ((spells.recovery_step >= case.step) | (spells.recovery_step == -1)).any()


def test_a_geometric_period_has_its_mean_and_its_law():
    disease = ContactDisease((InfectiousStage(0, 2.5, geometric=True),))
    steps = ContactEngine(contact_graph(2, [0], [1]), disease, [0]).ensemble(keys(20_000)).outbreaks.end_step
    law = stats.geom(1 / 2.5)
    expected = len(steps) * np.append(law.pmf(range(1, 10)), law.sf(9))
    assert stats.chisquare(np.bincount(steps.clip(upper=10))[1:], expected).pvalue > 0.001


def test_random_first_cases_are_distinct_and_even():
    outbreaks, reached = ContactEngine(from_networkx(network()), sir(0), 20).ensemble(keys(3000))
    assert (outbreaks.infected == 20).all()
    assert stats.chisquare(3000 - reached).pvalue > 0.001


def test_a_realisation_does_not_depend_on_those_before_it():
    engine = ContactEngine(from_networkx(network()), ContactDisease(STAGED, 2), 2, 30)
    backwards = engine.ensemble(keys(50)[::-1]).outbreaks[::-1].reset_index(drop=True)
    pd.testing.assert_frame_equal(engine.ensemble(keys(50)).outbreaks, backwards)


def test_a_list_of_over_a_million_infections_is_whole():
    engine = ContactEngine(from_networkx(nx.cycle_graph(1100)), lecture_sis(1), range(1100), 1000)
    assert np.bincount(engine.infections(keys(1)[0]).step).tolist() == [1100] * 1001


def test_contacts_a_billion_steps_apart_are_followed():
    graph = contact_graph(4, [0, 1, 2], [1, 2, 3], windows=[(5, 5), (10**9 - 2, 10**9 - 2), (6, 9)])
    cases = ContactEngine(graph, sir(1, 10**9), [0]).infections(keys(1)[0])
    assert cases[["node", "step"]].to_numpy().tolist() == [[0, 0], [1, 6], [2, 10**9 - 1]]


@numba.njit
def first_coins(key, arcs):
    return np.array([coin(coins_key(key, 0), arc) for arc in range(arcs)])


@pytest.mark.parametrize(("of_stage", "arcs_differ"), [(0.3, False), (1, True), (0.37, True), (0.002, True)])
def test_arcs_tossed_side_by_side_transmit_as_their_own_coins_say(of_stage, arcs_differ):
    own = np.random.default_rng(1).choice([1, 0.5, 1e-3, 0.123, 0.9], 4001) if arcs_differ else np.ones(4001)
    star = csr_array((np.append([1, 1, 1], own), ([0, 0, 0, *[1] * 4001], [1, 2, 3, *range(2, 4003)])), (4003, 4003))
    engine = ContactEngine(from_matrix(star), sir(of_stage), [1])
    for key in stream_keys(1, "tests", range(5)):
        coins = first_coins(key, 4004)[3:]
        assert sorted(engine.infections(key)["node"][1:]) == list(2 + np.flatnonzero(coins < of_stage * own))
        assert stats.kstest(coins, "uniform").pvalue > ALPHA
