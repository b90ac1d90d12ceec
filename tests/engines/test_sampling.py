import numba
import numpy as np
import pytest
from scipy import stats

from epireach.sampling.alias import binomial_tables
from epireach.sampling.batch import draw, new_batch
from epireach.sampling.draws import binomial, poisson
from epireach.sampling.rows import add_arrivals, take_alike, take_in_proportion
from epireach.sampling.streams import stream_keys, words_at
from epireach.sampling.ziggurat import waiting_time
from epireach.vectors import WIDTH, counting, store
from tests.support import ALPHA, assert_mean

DRAWS = 100_003  # not a whole number of vectors
KEY = stream_keys(1, "tests", range(1))[0]
CASES = [(1, 0.3), (20, 0.9), (100, 0.01), (255, 0.25), (900, 0.1), (5000, 0.5), (10**7, 2e-6), (3 * 10**9, 0.25)]
# On either side of where the walk ends, and of where the series for the odds does.
CASES += [(400, 0.095), (400, 0.096), (41, 0.63), (41, 0.64), (10**12, 4.1e-11), (10**12, 1e-12)]


def assert_follows(sample, law):
    edges = np.unique(law.ppf([1e-3, *np.linspace(0.02, 0.98, 40), 1 - 1e-3]))
    edges = edges[law.sf(edges) > 1e-4]
    expected = np.diff([0, *law.cdf(edges), 1]) * len(sample)
    assert stats.chisquare(np.bincount(np.searchsorted(edges, sample), minlength=len(expected)), expected)[1] > ALPHA


@numba.njit
def binomials(stream, n, p):
    return np.array([binomial(stream, n, p) for _ in range(DRAWS)])


@numba.njit
def called(function, arguments):
    return function(*arguments)


@numba.njit
def words(key, count):
    found = np.zeros(count, np.uint32)
    for first in range(0, count, WIDTH):
        store(found, first, words_at(key, counting(first)))
    return found


def drawn_side_by_side(people, hazard, places):
    batch, rows = new_batch(len(places)), len(places)
    batch.place[:rows], batch.people[:rows], batch.hazard[:rows] = places, people, hazard
    called(draw, (batch, rows, KEY))
    return batch.drawn[:rows]


def drawn_alike(n, p, key, large_count=np.inf):
    table, drawn = binomial_tables(np.array([p]))[0], np.zeros(DRAWS, np.int64)
    people = np.full(DRAWS, n)
    total = called(take_alike, (people, p, table, large_count, drawn, key, new_batch(DRAWS)))
    assert total == drawn.sum()
    assert (people + drawn == n).all()
    return drawn


@numba.njit
def poissons(stream, mean):
    return np.array([poisson(stream, mean) for _ in range(DRAWS)])


@pytest.mark.parametrize(("n", "p"), CASES)
def test_each_binomial_sampler_has_the_exact_law(n, p):
    stream, law = stream_keys(1, f"{n}", range(1)), stats.binom(n, p)
    assert_follows(binomials(stream, n, p), law)
    assert_follows(drawn_alike(n, p, stream[0]), law)
    assert_follows(drawn_side_by_side(n, -np.log1p(-p), np.arange(DRAWS)), law)


def test_the_walk_in_single_precision_ends_where_scipys_quantile_does():
    rng, rows = np.random.default_rng(1), 300_000
    people = np.floor(10 ** rng.uniform(0, 9, rows))
    hazard = np.minimum(rng.uniform(0, 40, rows) / people, rng.uniform(0, 1, rows))
    drawn, law = drawn_side_by_side(people, hazard, np.arange(rows)), stats.binom(people, -np.expm1(-hazard))
    tail = words(KEY, rows) * 2.0**-32  # the bits below these are drawn only where they matter
    assert ((law.sf(drawn) <= tail + 2.0**-32) & (tail < law.sf(drawn - 1))).all()


def test_a_draw_depends_on_its_place_and_on_no_other_row():
    rng = np.random.default_rng(1)
    people, hazard, some = rng.integers(0, 500, 2000), rng.uniform(0, 1.2, 2000), rng.permutation(2000)[:777]
    whole = drawn_side_by_side(people, hazard, np.arange(2000))
    assert (drawn_side_by_side(people[some], hazard[some], some) == whole[some]).all()


def test_words_are_even_and_independent_between_places_and_between_keys():
    one, other = (words(key, 2**20) for key in stream_keys(1, "words", range(2)))
    for a, b in [(one, other), (one[::2], one[1::2]), (one[: 2**19], one[2**19 :])]:
        for shift in (0, 13, 26):
            pairs = (a >> shift & 63) * 64 + (b >> shift & 63)
            assert stats.chisquare(np.bincount(pairs, minlength=4096))[1] > ALPHA


def test_a_large_count_keeps_its_mean_and_variance():
    drawn = drawn_alike(10**9, 0.3, KEY, large_count=1000.0)
    assert_mean(drawn, 3e8)
    assert_mean((drawn - 3e8) ** 2, 2.1e8)


@pytest.mark.parametrize("mean", [0.02, 7.3, 900.25])
def test_arrivals_are_poisson_in_small_counts_and_rounded_in_large_ones(mean):
    is_large, counts = np.arange(DRAWS) % 2.0, np.zeros(DRAWS, np.int64)
    assert called(add_arrivals, (np.full(DRAWS, mean), is_large, counts, KEY, new_batch(DRAWS))) == counts.sum()
    assert_follows(counts[::2], stats.poisson(mean))
    assert set(counts[1::2]) == {int(mean), int(mean) + 1}
    assert_mean(counts[1::2], mean)


def test_sources_give_up_the_total_in_proportion():
    people, leaving = np.array([5.0, 0, -3, *range(100, 118)]), np.linspace(0.01, 0.1, 21)
    taken, outflow = np.zeros((3000, 21), np.int64), np.maximum(people, 0) * leaving
    for row, key in zip(taken, stream_keys(1, "tests", range(3000)), strict=True):
        assert called(take_in_proportion, (people, leaving, 40, row, key))
    due = 40 * outflow / outflow.sum()
    assert (taken.sum(axis=1) == -40).all()
    assert (abs(taken + due) < 1).all()
    for place in (0, 3, 10, 20):
        assert_mean(-taken[:, place], due[place])


@pytest.mark.parametrize("mean", [0.05, 3.0, 23.9, 24.0, 1e6])
def test_poisson_has_the_exact_law(mean):
    assert_follows(poissons(stream_keys(1, f"{mean}", range(1)), mean), stats.poisson(mean))


def test_a_stream_depends_on_the_seed_the_stage_and_the_number_alone():
    keys = stream_keys(1, "a", range(1000))
    assert (keys[40:100] == stream_keys(1, "a", range(40, 100))).all()
    assert len({*keys, *stream_keys(2, "a", range(1000)), *stream_keys(1, "b", range(1000))}) == 3000


@numba.njit
def waits(stream, count):
    return np.array([waiting_time(stream) for _ in range(count)])


def test_waiting_times_are_exponential_from_the_peak_to_the_tail():
    edges = np.array([0, 0.01, 0.03, 0.06, *np.arange(0.1, 7, 0.1), 7, 7.7, 8.5, 10, np.inf])
    counts = np.histogram(waits(stream_keys(1, "tests", range(1)), 3_000_000), edges)[0]
    assert stats.chisquare(counts, -np.diff(np.exp(-edges)) * counts.sum())[1] > ALPHA
