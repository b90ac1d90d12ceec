import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.clock import Clock
from epireach.engines.metapopulation.continuous.engine import set_clock, simulate_continuously
from epireach.engines.metapopulation.deterministic import solve_continuously
from epireach.engines.metapopulation.inputs import NEVER, Campaign, Period, arrival_days
from epireach.theory.outbreak import major_outbreak_probability
from tests.engines.test_stochastic import MODELS, UNEVEN, keys, networks
from tests.reference.continuous_checks import CHECKS, LIMITS
from tests.reference.gillespie import gillespie
from tests.reference.metapopulation import course
from tests.support import assert_mean, assert_same_distribution, network_of


def run(model, network, cases, runs, days, large_count=1000, **options):
    clock = set_clock(model, network, days, large_count)
    start = model, network, np.array(cases), keys(runs), clock
    return simulate_continuously(*start, large_count=large_count, **options), clock.tick_days


@pytest.mark.parametrize(("route", "case"), [(route, case) for route, cases in CHECKS.items() for case in cases])
def test_the_answers_are_those_of_continuous_time(route, case):
    for quantity, error, standard_error in CHECKS[route][case](1):
        assert abs(error) <= LIMITS[quantity] + 3 * standard_error, quantity


@pytest.mark.parametrize("name", MODELS)
def test_whole_distributions_are_the_plain_simulators(name):
    cases = np.array([2, 0, 0, 0])
    (ours, tick), plain = run(MODELS[name], UNEVEN, cases, 3000, 20), gillespie(MODELS[name], UNEVEN, cases, 20, 600)
    assert_same_distribution(ours.infections.sum(axis=1), plain.infections.sum(axis=1))
    assert_same_distribution(np.round(ours.end_step * tick, 9), plain.end_day)
    for own, theirs in zip(arrival_days(ours.arrival_step, tick).T[1:], plain.arrival.T[1:], strict=True):
        assert_same_distribution(np.nan_to_num(own, nan=21), np.nan_to_num(theirs, nan=21))


def test_leaps_have_the_variance_of_a_birth_and_death_process():
    birth, death, days = 0.6, 0.4, 8
    outcome, _ = run(preset("SIR", birth, recovery_rate=death), network_of([10**10]), [1000], 20_000, days)
    growth, infected = np.exp((birth - death) * days), outcome.counts[:, 1, 0]
    assert_mean(infected, 1000 * growth)
    assert_mean((infected - 1000 * growth) ** 2, 1000 * (birth + death) / (birth - death) * growth * (growth - 1))


def test_theory_gives_the_closed_forms():
    assert major_outbreak_probability(MODELS["SIR"]) == pytest.approx(0.75)
    assert major_outbreak_probability(MODELS["SEIR"], cases=2) == pytest.approx(1 - 1 / 9)
    assert major_outbreak_probability(MODELS["SI"]) == pytest.approx(1)
    for model in MODELS.values():
        assert major_outbreak_probability(model) == pytest.approx(major_outbreak_probability(model, 1e-4), abs=1e-4)


@given(networks(), st.sampled_from(list(MODELS)), st.sampled_from([None, 100, 1000]), st.sampled_from([1, 150]))
def test_people_are_conserved_never_negative_and_keep_to_one_way_links(network, name, large_count, first):
    cases = np.minimum(first * (np.arange(len(network)) == 1), network.population)
    for days in (0.3, 5, 30):
        periods = [
            Period(0, days / 3),
            Period(days / 3, days, vaccination=0.1, campaigns=(Campaign(days / 3, days, 1),)),
        ]
        outcome, _ = run(
            MODELS[name].with_vaccinated(), network, cases, 3, days, large_count, periods=periods, record=True
        )
        assert (outcome.history[:, :, :-1].sum(axis=2) == network.population.sum()).all()
        assert (outcome.history[:, -1, :-1] == outcome.counts.sum(axis=2)).all()
        assert outcome.counts.min() >= 0
        assert (outcome.arrival_step[:, 0] == NEVER).all()
        assert outcome.counts[:, :, 0].sum(axis=1).max() <= network.population[0]


def test_nobody_crosses_a_link_that_closes_in_the_middle_of_a_day():
    network, closing = network_of([10**6, 10**6], [(0, 1, 50_000)]), [Period(0, 3.4), Period(3.4, 60, travel=0.0)]
    (before, _), (after, tick) = (
        run(MODELS["SI"], network, [1, 0], 300, periods[-1].stop, periods=periods) for periods in (closing[:1], closing)
    )
    assert (before.counts.sum(axis=1) == after.counts.sum(axis=1)).all()
    assert (before.arrival_step == after.arrival_step).all()
    assert 3 < after.arrival_step.max() * tick <= 3.4 + 1e-9


@pytest.mark.parametrize(
    ("people", "bias"), [([100, 500, 800], 0), ([100, 900, 5000], 0.002), ([100, 300, 10**5], 0.002)]
)
def test_balanced_flows_keep_the_populations(people, bias):
    """Exactly where no count is fluid, and elsewhere to within what an attack ratio may be off."""
    network = network_of(people, [(0, 1, 24), (1, 0, 24), (1, 2, 50), (2, 1, 50)])
    shares = run(preset("SI", 0), network, [1, 0, 0], 4000, 20)[0].counts.sum(axis=1) / people
    assert (abs(shares.mean(axis=0) - 1) <= bias + 4 * stats.sem(shares)).all()


def test_a_run_goes_on_from_its_counts_alone_at_any_whole_day():
    network = network_of([10**6, 300], [(0, 1, 20), (1, 0, 20)])
    whole, _ = run(MODELS["SEIR"], network, [5, 0], 20, 60, record=True)
    daily, _ = run(MODELS["SEIR"], network, [5, 0], 20, 60, record=True, periods=map(Period, range(60), range(1, 61)))
    assert (whole.history == daily.history).all() and (whole.arrival_step == daily.arrival_step).all()


def test_a_long_run_records_few_days_and_all_of_them_end_a_step():
    days = Clock(3650.3, 1 / 64).recorded_days
    assert len(days) < 5500 and days[-1] == 3650.3 and (np.diff(days) > 0).all()
    assert (days[:-1] * 64 % 1 == 0).all()


@pytest.mark.parametrize("name", ["SIR", "SEIR", "SHIR"])
def test_the_real_number_engine_finds_an_arrival_within_its_step(name):
    model, network, cases = MODELS[name], network_of([10**6] * 3, [(0, 1, 3000), (1, 2, 100)]), np.array([50.0, 0, 0])
    clock, grid = set_clock(model, network, 50, 1000), np.linspace(0, 50, 5001)
    infected = course(model, network, cases, grid)[:, [model.index(name) for name in model.infected]].sum(axis=1)
    days = arrival_days(solve_continuously(model, network, cases, clock).arrival_step[0], clock.tick_days)
    assert days == pytest.approx(grid[(infected >= 1).argmax(axis=0)], abs=0.03)
