"""A benchmark's ratio means something only if both sides run the same model."""

import numpy as np
import pytest

from benchmarks import commuter_peers
from benchmarks import numpy_baselines as baseline
from benchmarks.commuters import MODEL, generated
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.generators import synthetic_world
from epireach.sampling.streams import generator
from epireach.studies.arrival_time.logistic import spread
from tests.engines.test_stochastic import EVEN, MODELS, UNEVEN, keys
from tests.support import assert_mean, assert_same_distribution, network_of

WORLD = synthetic_world(12, generator(1, "tests"))


@pytest.mark.parametrize(
    ("name", "network", "large"), [("SIR", EVEN, None), ("SHIR", UNEVEN, None), ("SEIR", WORLD, 1000)]
)
def test_monte_carlo(name, network, large):
    cases, travel = 1 * (np.arange(len(network)) == 0), baseline.Travel(network, large, np.random.default_rng(1))
    ours = simulate(MODELS[name], network, cases, keys(2000), 70, large_count=large)
    sizes, arrivals = baseline.monte_carlo(MODELS[name], travel, network.population, cases, 70, 2000)
    assert_same_distribution(ours.infections.sum(axis=1), sizes)
    for own, theirs in zip(ours.arrival_step.T, arrivals, strict=True):
        assert_same_distribution(own, theirs)


def test_logistic():
    ours = spread(WORLD, 0, 0.5, keys(2000), 500, large_count=1000)[0]
    theirs = baseline.logistic_arrivals(
        baseline.Travel(WORLD, 1000, np.random.default_rng(1)), WORLD.population, 0, 0.5, 2000
    )
    for own, other in zip(ours.T, theirs, strict=True):
        assert_same_distribution(own, other)


def test_commuters():
    network, cases = generated(12, 5), 1 * (np.arange(12) == 0)
    ours = simulate(MODEL, network, cases, keys(1000), commuter_peers.DAYS, large_count=1000).infections.sum(axis=1)
    theirs = commuter_peers.numpy_sizes(network, cases, 1000, np.random.default_rng(1))
    assert_same_distribution(ours, theirs)
    assert_same_distribution(ours[ours > 10**5], theirs[theirs > 10**5])


def test_crowds_take_each_link_by_its_chance():
    network = network_of([10**6] * 4, [(0, 1, 5000), (0, 2, 1000), (0, 3, 200), (1, 0, 3000)])
    counts = np.repeat(network.population[:, None], 500, axis=1)
    baseline.Travel(network, None, np.random.default_rng(1)).move(counts)
    assert (counts.sum(axis=0) == 4 * 10**6).all()
    for gained, expected in zip(counts - 10**6, [-3200, 2000, 1000, 200], strict=True):
        assert_mean(gained, expected)
