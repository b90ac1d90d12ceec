import numba
import numpy as np
import pytest
from scipy import sparse, stats

from epireach.engines.metapopulation.movement.inflows import expect_arrivals, new_bulk_travel
from epireach.engines.metapopulation.movement.routes import build_routes
from epireach.engines.metapopulation.movement.travel import travel, travel_scratch
from epireach.sampling.streams import stream_keys
from tests.support import ALPHA, assert_mean, network_of


@numba.njit
def expected_from(inflows, bulk_travel):
    expect_arrivals(inflows, bulk_travel)


@numba.njit
def after_a_step(routes, people, keys, scratch):
    counts = np.zeros((keys.size, 1, people.size), np.int64)
    for run in range(keys.size):
        counts[run, 0] = people
        travel(routes, counts[run], np.zeros(1, np.int64), keys[run], scratch)
    return counts


def moved(network, people, runs, large_count=None):
    routes = build_routes(network, network.travel_rate, large_count)
    return after_a_step(routes, people, stream_keys(1, "tests", range(runs)), travel_scratch(network))[:, 0]


def tangle(degrees, people, leaving, is_even):
    rng, links = np.random.default_rng(1), []
    for place, (degree, share) in enumerate(zip(degrees, np.resize(leaving, len(degrees)), strict=True)):
        others = rng.choice(np.delete(np.arange(len(degrees)), place), degree, replace=False)
        weights = np.ones(degree) if is_even else rng.lognormal(0, 1.5, degree)
        links += zip([place] * degree, others, people * share * weights / weights.sum(), strict=True)
    return network_of([people] * len(degrees), links)


def probabilities_of(network):
    """[from, to], with staying."""
    probabilities = sparse.coo_array((network.travel_rate, (network.origin, network.destination)), [len(network)] * 2)
    return probabilities.toarray() + np.diag(1 - probabilities.sum(axis=1))


@pytest.mark.parametrize("places", [2, 8, 37])
def test_expected_arrivals_are_the_sparse_product(places):
    network, bulk_travel = tangle((np.arange(places) + 1) % places, 1000, 0.1, False), new_bulk_travel(places)
    bulk_travel.people[:, :places] = people = np.random.default_rng(1).integers(0, 10**7, (4, places))
    expected_from(build_routes(network, network.travel_rate, 100).inflows, bulk_travel)
    probabilities = probabilities_of(network) * (1 - np.eye(places))
    assert bulk_travel.expected[:, :places] == pytest.approx(people @ probabilities, rel=1e-6)


@pytest.mark.parametrize("is_even", [True, False])
@pytest.mark.parametrize("people", [20, 240, 20_000])  # one by one, by tables, and by rejection
@pytest.mark.parametrize("leaving", [[0.4], [0.4, 0.1]])
def test_those_of_one_place_spread_as_a_multinomial(leaving, people, is_even):
    network = tangle([11, *[1, 2, 3] * 4], people, leaving, is_even)
    ours, probabilities = moved(network, people * (np.arange(13) == 0), 4000), probabilities_of(network)[0]
    plain = np.random.default_rng(1).multinomial(people, probabilities, 4000)
    ours, plain, mean = (
        ours[:, probabilities > 0],
        plain[:, probabilities > 0],
        people * probabilities[probabilities > 0],
    )
    assert (ours.sum(axis=1) == people).all()
    assert stats.chisquare(ours.sum(axis=0), 4000 * mean)[1] > ALPHA
    assert stats.ks_2samp(*(((counts - mean) ** 2 / mean).sum(axis=1).round(6) for counts in (ours, plain)))[1] > ALPHA


@pytest.mark.parametrize("large_count", [None, 100, 6000])
@pytest.mark.parametrize("is_even", [True, False])
@pytest.mark.parametrize(
    "degrees", [[1] * 5, [1, 0, 0], [0, 2, 0, 3, 1, 0], [59, 2, 40] * 20], ids=["no forks", "one link", "ends", "dense"]
)
@pytest.mark.parametrize("leaving", [[0.3, 0.05], [0.05]])
def test_all_places_at_once_keep_their_means(leaving, degrees, is_even, large_count):
    network, people = tangle(degrees, 5000, leaving, is_even), np.resize([5000, 4000, 30, 0, 900], len(degrees))
    counts, mean = moved(network, people, 1500, large_count), people @ probabilities_of(network)
    assert (counts.sum(axis=1) == people.sum()).all()
    assert counts.min() >= 0
    for place in range(min(len(degrees), 6)):
        assert_mean(counts[:, place], mean[place])
