import numpy as np
import pytest

from epireach.engines.metapopulation.inputs import NEVER
from epireach.networks.generators import line, synthetic_world
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.arrival_time.logistic import spread
from tests.reference.metapopulation import Travel, logistic_arrivals
from tests.support import assert_mean, assert_same_distribution, network_of

KEYS = stream_keys(1, "tests", range(4000))


@pytest.mark.parametrize("large_count", [None, 1000])
def test_agrees_with_the_plain_simulator(large_count):
    world, rng = synthetic_world(15, generator(1, "tests")), np.random.default_rng(1)
    ours, travel = spread(world, 7, 0.5, KEYS, 500, large_count=large_count)[0], Travel(world)
    theirs = np.array([logistic_arrivals(world, 7, 0.5, 500, rng, travel) for _ in range(500)])
    for place in (0, 4, 9, 14):
        assert_same_distribution(ours[:, place], theirs[:, place])


@pytest.mark.parametrize(("ratio", "mean"), [(0.01, 4.079), (0.1, 2.015)])
def test_two_cities_tend_to_the_law_of_the_paper(ratio, mean):
    steps = spread(line([10**9] * 2, ratio * 10**9 * 0.1), 0, 0.1, KEYS, 10**4, 0.05)[0]
    assert_mean(0.1 * 0.05 * steps[:, 1], mean)


def test_growth_is_exactly_logistic_and_a_one_way_link_carries_nobody_back():
    arrival, infected = spread(network_of([1000, 1000], [(1, 0, 50)]), 0, 0.5, KEYS[:5], 12)
    assert infected[:, 0] == pytest.approx(1000 / (1 + 999 * np.exp(-6)))
    assert (arrival[:, 1] == NEVER).all()


def test_no_more_leave_than_are_there():
    infected = spread(network_of([100, 100, 100], [(0, 1, 95), (1, 0, 95)]), 0, 0.3, KEYS, 6)[1]
    assert infected.min() >= 0
