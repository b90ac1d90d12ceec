"""Suppressed counts are fitted as ranges."""

import numpy as np
import pytest
from scipy import stats

from epireach.fitting.noise import Censored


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
