"""Each formula against its reference value, and against the simulation that stands beside it."""

import networkx as nx
import numpy as np
import pytest

from epireach.diseases.contact import ContactDisease, InfectiousStage
from epireach.engines.contact.engine import ContactEngine
from epireach.networks.contact_sources import from_networkx
from epireach.sampling.streams import stream_keys
from epireach.studies.contact_network.branching import channel_table, threshold_table, waves_table
from epireach.studies.contact_network.coalescent import ancestor_time_cdf, mean_ancestor_times
from epireach.studies.contact_network.epidemic_theory import (
    channel_chain,
    channel_survival,
    order_parameter,
    random_graph_outbreak,
    well_mixed_sirs,
)
from epireach.studies.contact_network.genealogy import ancestor_distribution, ancestor_times, pedigree_table
from epireach.studies.contact_network.graphs import small_world
from epireach.studies.contact_network.settings import InfectiousPeriods, Synchronisation
from epireach.studies.contact_network.static import infectious_periods
from epireach.studies.contact_network.synchronisation import synchronisation
from epireach.studies.contact_network.timing import concurrency
from epireach.studies.contact_network.wave_theory import poisson_survival, survival_by_wave, ultimate_survival


def assert_agrees(table, column, exact, slack=1e-9):
    assert ((table[column] - exact).abs() <= 4 * table[f"{column}_se"] + slack).all()


def test_survival_matches_the_closed_forms():
    assert ultimate_survival(3, 0.5) == pytest.approx(3 - np.sqrt(5), abs=1e-12)
    assert survival_by_wave(3, 0.5, 200)[[0, 1, 200]] == pytest.approx([1, 7 / 8, 3 - np.sqrt(5)])
    assert [ultimate_survival(2, p) for p in (0, 0.4, 0.5, 1)] == [0, 0, 0, 1]
    assert poisson_survival(2) == pytest.approx(0.796812, abs=1e-6)


@pytest.mark.parametrize("probability", [0.3, 0.5])
def test_simulated_waves_follow_the_recursion_and_r0(probability):
    waves = waves_table(1, 3, probability, 12, 20_000)
    assert_agrees(waves, "survival", waves.survival_theory)
    assert_agrees(waves, "cases", (3 * probability) ** waves.wave)


def test_only_processes_above_the_threshold_persist():
    table = threshold_table(1, [2, 20], [0.8, 1.3, 3], 200, 2000)
    assert (table.survival > 0).tolist() == (table.r0 > 1).tolist()
    assert_agrees(table, "survival", table.survival_theory)


def test_the_channel_dies_out_as_its_markov_chain_does():
    assert channel_survival(2 / 3, 2000)[1:].sum() == pytest.approx(25.143, abs=5e-4)
    assert np.linalg.eigvals(channel_chain(2 / 3)).max() == pytest.approx(0.96031, abs=5e-6)
    table = channel_table(1, 2 / 3, 100, 10_000)
    assert_agrees(table, "survival", table.survival_theory)


def test_each_infectious_period_gives_its_chance_and_size_of_a_major_outbreak():
    settings = InfectiousPeriods(probabilities=[0.15], realisations=600)
    simulated, theory = infectious_periods(1, **settings.model_dump())
    exact = theory[theory.probability == 0.15].reset_index()
    assert simulated.variant.tolist() == exact.variant.tolist()
    # One graph of 5,000 nodes differs from the infinite one by about 1/√5,000.
    assert_agrees(simulated, "major", exact.major, slack=0.014)
    assert_agrees(simulated, "attack_ratio", exact.attack_ratio, slack=0.014)


def test_a_random_period_lowers_the_chance_below_the_size():
    assert random_graph_outbreak(10, [InfectiousStage(0.2)]) == pytest.approx([poisson_survival(2)] * 2)
    chance, size = random_graph_outbreak(10, [InfectiousStage(0.1, 4, geometric=True)])
    assert size == pytest.approx(poisson_survival(10 * 0.1 / (1 - 0.9 * 0.75)))
    assert chance < size - 0.1


def test_partnerships_spread_as_on_a_tree():
    table = concurrency(
        1, people=20_000, partners=6, at_once=[1, 2, 6], partnership_steps=10, probabilities=[0.06], realisations=3000
    )
    assert_agrees(table, "infected", table.infected_theory)
    assert table.infected.is_monotonic_increasing


def test_the_order_parameter_is_the_share_in_phase():
    assert order_parameter([0.6] + [0] * 13, 13) == pytest.approx([0.6] * 13 + [0])
    assert order_parameter([1 / 13] * 20, 13)[12:] == pytest.approx(0)


def test_sirs_on_a_complete_graph_is_well_mixed():
    disease = ContactDisease((InfectiousStage(1, 4),), 9, rule="share_of_neighbours")
    engine = ContactEngine(from_networkx(nx.complete_graph(300)), disease, 30, 18)
    runs = [np.bincount(engine.infections(key).step, minlength=19) for key in stream_keys(1, "test", range(60))]
    assert np.mean(runs, axis=0) / 300 == pytest.approx(well_mixed_sirs(1, 1, 4, 9, 0.1, 18), abs=0.012)


@pytest.mark.parametrize("rewiring", [0, 0.2, 1])
def test_a_small_world_keeps_its_links_and_moves_its_share(rewiring):
    graph = small_world(3000, 6, rewiring, np.random.default_rng(1))
    gaps = np.abs(graph.sources - graph.targets)
    assert len(gaps) == 3000 * 6
    assert np.diff(graph.offsets).min() >= 3
    assert (np.minimum(gaps, 3000 - gaps) > 3).mean() == pytest.approx(rewiring, abs=0.017)


@pytest.mark.parametrize("nodes", [7, 8, 10])
def test_a_crowded_small_world_has_no_loop_or_repeat(nodes):
    assert len(small_world(nodes, 6, 1, np.random.default_rng(1)).targets) == nodes * 6


def test_synchronisation_matches_the_reference_values():
    settings = Synchronisation(rewiring=[0.01, 0.4, 0.9], shown_rewiring=[0.9], realisations=2)
    order, _ = synchronisation(1, **settings.model_dump())
    assert order[order.rule == "share_of_neighbours"].order.tolist() == pytest.approx([0.01, 0.26, 0.34], abs=0.02)


def test_times_to_the_common_ancestor_match_the_reference_values():
    assert mean_ancestor_times(27)[[0, 1, 5]] == pytest.approx([0, 27, 44.678], abs=5e-4)
    assert (1 - ancestor_time_cdf(27, 6, 2000)).sum() == pytest.approx(44.678, abs=5e-4)


def test_genealogies_agree_forwards_backwards_and_with_theory():
    settings = {"population": 27, "sample": 6, "realisations": 4000}
    times, bins = ancestor_times(1, **settings), ancestor_distribution(1, **settings)
    assert_agrees(times, "backward", times.exact)
    assert_agrees(times, "forward", times.exact)
    assert ((bins.share - bins.exact).abs() <= 4 * np.sqrt(bins.exact / 4000)).all()


def test_a_pedigree_ends_when_one_line_has_taken_over():
    generations = pedigree_table(1, 27, 6).groupby("generation")
    founders, lineages = generations.founder.nunique(), generations.is_ancestor.sum()
    assert founders.iloc[0] == 27 and founders.iloc[-2] > founders.iloc[-1] == 1
    assert lineages.is_monotonic_increasing and lineages.iloc[[0, -1]].tolist() == [1, 6]
