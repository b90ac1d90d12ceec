import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epireach.diseases.compartments import Model, Transition, preset
from epireach.engines.metapopulation.inputs import NEVER, Phase
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.generators import synthetic_world
from epireach.sampling.streams import generator, stream_keys
from epireach.theory.outbreak import final_size, growth_rate, major_outbreak_probability, reproduction_number
from tests.reference.metapopulation import Travel, monte_carlo
from tests.support import assert_mean, assert_same_distribution, network_of

MODELS = {
    "SI": preset("SI", 0.4),
    "SIS": preset("SIS", 0.8, recovery_rate=0.3),
    "SIR": preset("SIR", 1.0, recovery_rate=0.25),
    "SIRS": preset("SIRS", 0.8, recovery_rate=0.3, waning_rate=0.1),
    "SEIR": preset("SEIR", 0.9, onset_rate=0.5, recovery_rate=0.3),
    "SHIR": preset("SHIR", 1.0, onset_rate=0.5, recovery_rate=0.5),
    "competing": Model(
        compartments=("S", "E", "A", "I", "R"),
        infected_into="E",
        infectious={"A": 0.5, "I": 1.0},
        transmission_rate=1.2,
        transitions=tuple(map(Transition, "EEAI", "AIRR", [0.3, 0.6, 0.4, 0.3])),
        immobile=("I",),
        first_cases_in="E",
    ),
}
UNEVEN = network_of([300, 150, 80, 400], [(0, 1, 9), (0, 2, 2), (1, 0, 7), (1, 3, 3), (2, 0, 4), (3, 1, 3)])
EVEN = network_of([300, 150, 150, 100], [(0, 1, 15), (0, 2, 15), (1, 3, 15), (2, 0, 15), (3, 0, 10)])


def keys(count):
    return stream_keys(1, "tests", range(count))


@pytest.mark.parametrize(("name", "network"), [*((name, UNEVEN) for name in MODELS), ("SIR", EVEN)])
def test_agrees_with_the_plain_simulator(name, network):
    model, cases, rng, travel = MODELS[name], np.array([1, 0, 0, 0]), np.random.default_rng(1), Travel(network)
    ours = simulate(model, network, cases, keys(5000), 25)
    sizes, arrivals, _ = zip(*(monte_carlo(model, network, cases, 25, rng, travel=travel) for _ in range(400)))  # noqa: B905
    assert_same_distribution(ours.infections.sum(axis=1), sizes)
    for place in (1, 2, 3):
        assert_same_distribution(ours.arrival_step[:, place], np.array(arrivals)[:, place])


@pytest.mark.parametrize(("name", "probability"), [("SIR", 0.8405), ("SHIR", 0.743 / 0.9802)])
def test_theory_gives_the_reference_values(name, probability):
    assert major_outbreak_probability(MODELS[name], 1) == pytest.approx(probability, abs=6e-4)
    assert final_size(reproduction_number(MODELS[name])) == pytest.approx(0.9802, abs=1e-4)


@pytest.mark.parametrize("step_days", [1, 0.25])
@pytest.mark.parametrize("name", ["SIR", "SEIR", "SHIR", "competing"])
def test_take_off_and_final_size_follow_theory(name, step_days):
    model = MODELS[name]
    outcome = simulate(model, network_of([10**6]), np.array([1]), keys(3000), 4000, step_days)
    share = outcome.infections[:, 0] / 10**6
    assert_mean(share > 0.1, major_outbreak_probability(model, step_days))
    assert_mean(share[share > 0.1], final_size(reproduction_number(model)))
    assert set(outcome.stopped_by) == {"extinction"}


def test_early_growth_is_that_of_the_step():
    history = simulate(MODELS["SEIR"], network_of([10**11]), np.array([10**4]), keys(20), 25, record=True).history
    assert np.log(history[:, 25, 2] / history[:, 15, 2]).mean() / 10 == pytest.approx(
        growth_rate(MODELS["SEIR"], 1), rel=2e-3
    )


@st.composite
def networks(draw):
    """Links lead only to later places, so the first can be reached from none."""
    people = draw(st.lists(st.sampled_from([0, 1, 2, 100, 255, 256, 5000, 10**7]), min_size=3, max_size=6))
    people[1] = max(people[1], 1)
    pairs = [(a, b) for a in range(len(people)) for b in range(a + 1, len(people))]
    shares = st.sampled_from([0, 1e-5, 0.01, 0.09, 0.9, 1])
    return network_of(people, [(a, b, people[a] * draw(shares) / (len(people) - 1 - a)) for a, b in pairs])


@given(networks(), st.sampled_from(list(MODELS)), st.sampled_from([None, 100]))
def test_people_are_conserved_never_negative_and_keep_to_one_way_links(network, name, large_count):
    cases = (np.arange(len(network)) == 1).astype(np.int64)
    for steps in (1, 5, 40):
        outcome = simulate(MODELS[name], network, cases, keys(10), steps, large_count=large_count, record=True)
        assert (outcome.history[:, :, :-1].sum(axis=2) == network.population.sum()).all()
        assert outcome.counts.min() >= 0
        assert (outcome.arrival_step[:, 0] == NEVER).all()
        assert outcome.counts[:, :, 0].sum(axis=1).max() <= network.population[0]


def test_one_case_cannot_both_recover_and_travel():
    network = network_of([10, 10], [(0, 1, 9), (1, 0, 9)])
    outcome = simulate(preset("SIR", 0, recovery_rate=0.9), network, np.array([1, 0]), keys(5000), 1)
    assert outcome.counts.min() == 0
    assert_mean(outcome.arrival_step[:, 1] == 1, 0.1 * 0.9)


@pytest.mark.parametrize("large_count", [None, 100])
def test_nobody_crosses_a_closed_link(large_count):
    network, model = network_of([10**6, 10**6], [(0, 1, 50_000)]), MODELS["SI"]
    closing = [Phase(0, 3), Phase(3, 60, travel=0.0)]
    before, after = (
        simulate(model, network, np.array([1, 0]), keys(200), phases[-1].stop, phases=phases, large_count=large_count)
        for phases in (closing[:1], closing)
    )
    assert (before.counts.sum(axis=1) == after.counts.sum(axis=1)).all()
    assert (before.arrival_step == after.arrival_step).all()
    assert 0 < (after.arrival_step[:, 1] == NEVER).mean() < 1


def test_large_counts_keep_the_distributions_of_arrival_and_size():
    world = synthetic_world(20, generator(1, "tests"))
    cases = 3 * (np.arange(20) == 5)
    bulk = simulate(MODELS["SEIR"], world, cases, keys(1000), 300, large_count=1000)
    exact = simulate(MODELS["SEIR"], world, cases, stream_keys(2, "tests", range(500)), 300)
    major = [outcome.infections.sum(axis=1) > 10**4 for outcome in (bulk, exact)]
    assert_same_distribution(*major)
    assert_same_distribution(bulk.infections[major[0]].sum(axis=1), exact.infections[major[1]].sum(axis=1))
    for place in range(0, 20, 3):
        assert_same_distribution(bulk.arrival_step[:, place], exact.arrival_step[:, place])


def test_a_run_that_is_cut_off_is_marked():
    outcome = simulate(MODELS["SI"], UNEVEN, np.array([1, 0, 0, 0]), keys(3), 4)
    assert set(outcome.stopped_by) == {"days"}
    assert set(outcome.end_step) == {4}
