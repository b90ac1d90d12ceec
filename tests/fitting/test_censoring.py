"""Suppressed counts are fitted as ranges."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epireach import simulate
from epireach.fitting.noise import Censored
from epireach.sampling.streams import generator
from epireach.scenarios.fit.likelihood import Likelihood
from tests.fitting.cases import SCENARIO, draws_of, observed
from tests.support import network_of


@pytest.mark.parametrize("dispersion", [None, 3.0])
def test_a_range_has_the_probability_of_its_values(dispersion):
    low, high, means = np.array([0.0, 1, 12]), np.array([4.0, 9, 20]), np.array([[0.5, 4, 15], [8, 30, 2]])
    noise = stats.poisson(means) if dispersion is None else stats.nbinom(dispersion, dispersion / (dispersion + means))
    expected = np.log(noise.cdf(high) - noise.cdf(low - 1)).sum(axis=1)
    np.testing.assert_allclose(Censored(low, high).log_likelihood(means, dispersion), expected, rtol=1e-8)


def test_a_range_far_from_the_mean_is_unlikely_but_possible():
    below_five = Censored(np.zeros(1), np.full(1, 4.0))
    assert -1e6 < below_five.log_likelihood(np.full(1, 1e6), None) < -9e5
    assert below_five.log_likelihood(np.zeros(1), 2.0) == 0


@pytest.mark.parametrize("engine", ["reaction_diffusion", "stochastic"])
def test_a_suppressed_count_has_the_likelihood_of_its_range(engine):
    """Nobody recovers or is infected, so the mean is the 6 first cases in either engine."""
    data = pd.DataFrame({"day": [1, 2, 3], "count": ["<5", "7", "<3"]})
    fit = {"data": data, "quantity": "I", "kind": "now", "noise": "poisson"}
    model = {"preset": "SIR", "r0": {"between": [1e-9, 2e-9]}, "infectious_days": 1e9}
    plan, (rows, _) = observed(network_of([100]), fit, model=model, initial_cases={"A": 6}, engine=engine)
    found = Likelihood(plan, rows).evaluate(np.full(1, 0.5), 10, generator(1, "test")).log_likelihood
    noise = stats.poisson(6)
    assert found == pytest.approx(noise.logcdf(4) + noise.logpmf(7) + noise.logcdf(2))


def test_a_mostly_suppressed_outbreak_is_fitted_with_no_warning():
    means = 2 * np.diff(np.exp(0.05 * np.arange(41))) * 0.3 / 0.05  # SIR among very many: R0 1.2, and 4 days
    counts = generator(1, "test").poisson(means)
    data = pd.DataFrame({"day": range(1, 41), "count": np.where(counts < 5, "<5", counts.astype(str))})
    scenario = SCENARIO | {"model": {"preset": "SIR", "r0": {"between": [0.5, 3]}, "infectious_days": 4}, "days": 40}
    scenario |= {"initial_cases": {"A": 2}, "sampler": {"effective_draws": 200}}
    result = simulate(network_of([10**7]), **scenario, fit={"data": data, "quantity": "infections", "kind": "new"})
    low, high = draws_of(result, "model.r0").quantile([0.005, 0.995])
    assert low < 1.2 < high < 1.3 and not any("cannot follow" in warning for warning in result.warnings)
    assert result.fit.at_most.count() == (counts < 5).sum() > 30
