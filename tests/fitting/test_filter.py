"""The particle filter against the master equation of a small population."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from epireach.sampling.streams import generator
from epireach.scenarios.fit.likelihood import Likelihood
from epireach.scenarios.fit.posterior import Posterior
from epireach.scenarios.simulation.draws import started_run
from epireach.scenarios.simulation.ensemble import HeldEnsemble
from tests.fitting.cases import observed
from tests.support import assert_mean, network_of

PEOPLE, FIRST_CASES, R0, DAYS, DISPERSION = 15, 2, 2.5, 3.0, 4.0
DATA = pd.DataFrame({"day": [2, 4, 6, 9, 14], "now": [4, 7, 3, 2, 0], "new": [3, 5, 1, 1, 0]})
VALUES = {("model", "r0"): R0, ("model", "infectious_days"): DAYS, ("fit.1", "dispersion"): DISPERSION}


def exact():
    """The likelihood, and the mean number of susceptibles on the last day given the data."""
    states = [(s, i) for s in range(PEOPLE + 1) for i in range(PEOPLE + 1 - s)]
    rates, (susceptible, infectious) = np.zeros((len(states), len(states))), np.array(states).T
    for number, (s, i) in enumerate(states):
        if s and i:
            rates[number, states.index((s - 1, i + 1))] = R0 / DAYS * s * i / PEOPLE
        if i:
            rates[number, states.index((s, i - 1))] = i / DAYS
    rates -= np.diag(rates.sum(axis=1))
    probabilities = np.eye(len(states))[states.index((PEOPLE - FIRST_CASES, FIRST_CASES))]
    infections = np.maximum(susceptible[:, None] - susceptible, 0)
    for days, now, new in zip(np.diff(DATA.day, prepend=0), DATA.now, DATA.new, strict=True):
        recorded = stats.nbinom.pmf(new, DISPERSION, DISPERSION / (DISPERSION + infections))
        probabilities = probabilities @ (linalg.expm(rates * days) * recorded) * stats.poisson.pmf(now, infectious)
    return probabilities.sum(), probabilities @ susceptible / probabilities.sum()


@pytest.fixture(scope="module")
def filtered():
    fit = [
        {"data": {"file": DATA, "columns": {"count": "now"}}, "quantity": "I", "kind": "now", "noise": "poisson"},
        {"data": {"file": DATA, "columns": {"count": "new"}}, "quantity": "infections", "kind": "new"},
    ]
    plan, (rows, _) = observed(network_of([PEOPLE]), fit, engine="stochastic", initial_cases={"A": FIRST_CASES})
    likelihood, rng = Likelihood(plan, rows), generator(1, "test")
    return likelihood, [likelihood.filter(VALUES, 100, rng) for _ in range(1000)]


def test_its_estimate_is_unbiased(filtered):
    ratios = np.exp([found.log_likelihood for found in filtered[1]]) / exact()[0]
    assert stats.sem(ratios) < 0.01
    assert_mean(ratios, 1)


def test_its_runs_are_played_again_as_draws_given_the_data(filtered):
    likelihood, found = filtered
    pasts = Posterior({}, DATA.day.tolist(), np.array([own.keys for own in found]), [], 14)
    simulator, weights = likelihood.simulator(VALUES), np.exp([own.log_likelihood for own in found])
    left = np.array([started_run(simulator, np.uint64(0), pasts, draw).counts[0, 0, 0] for draw in range(len(found))])
    assert_mean(weights * (left - exact()[1]), 0)


@pytest.mark.parametrize("engine", ["reaction_diffusion", "stochastic"])
def test_a_priors_tail_that_the_model_cannot_run_has_no_chance(engine):
    fit = {"data": {"file": DATA, "columns": {"count": "now"}}, "quantity": "I", "kind": "now"}
    plan, (rows, _) = observed(network_of([500]), fit, engine=engine, initial_cases={"A": {"mean": 5, "sd": 5}})
    likelihood = Likelihood(plan, rows)
    assert likelihood.evaluate(0.99 * likelihood.high, 10, generator(1, "test")).log_likelihood == -np.inf


@pytest.mark.parametrize("clock", [{}, {"step_days": 1}])
def test_every_variant_and_the_tables_share_the_past_that_the_filter_found(clock):
    later = {"from_day": 14.5}
    variants = {
        "vaccine": [{"vaccinate": 0.5, **later}],
        "closed": [{"travel": 0, **later}],
        "watchful": [{"transmission": 0.2, "when": {"above": 5}, **later}],
    }
    plan, (rows, _) = observed(
        network_of([400, 300], [(0, 1, 20), (1, 0, 20)]),
        {"data": {"file": DATA, "columns": {"count": "new"}}, "quantity": "reported", "kind": "new", "place": "A"},
        **clock | {"engine": "stochastic", "initial_cases": {"A": 8}, "realisations": 1, "variants": variants},
        outcomes={"reported": {"share": 0.2, "delay_days": 2}},
    )
    likelihood, values = Likelihood(plan, rows), VALUES | {("fit", "dispersion"): DISPERSION}
    keys = likelihood.filter(values, 50, generator(1, "test")).keys
    past = Posterior({key: np.array([value]) for key, value in values.items()}, [*DATA.day], keys[None], [0, 1], 14)
    simulator = likelihood.simulator(values)
    found = simulator.daily(
        simulator.advance(started_run(simulator, np.uint64(0), past, 0), 14), likelihood.watched[0]
    )[1]
    series = (
        HeldEnsemble(plan.given(past), 1, watched=True).series().query("day <= 14 and kind == 'new' and place == 'A'")
    )
    daily = series.pivot(index="day", columns=["quantity", "variant"], values="mean")
    assert daily["reported", "baseline"].tolist() == found[0, :15].tolist() and found.sum() > 0
    for quantity in ("infections", "reported"):
        assert (daily[quantity].nunique(axis=1) == 1).all()
