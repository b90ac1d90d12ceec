import numba
import numpy as np
import pytest
from scipy import stats

from epireach.sampling.alias import binomial_tables, tabled_binomial
from epireach.sampling.batch import draw, new_batch
from epireach.sampling.draws import binomial, poisson
from epireach.sampling.streams import stream_keys
from epireach.sampling.ziggurat import waiting_time
from tests.support import ALPHA

DRAWS = 100_000
CASES = [(1, 0.3), (20, 0.9), (100, 0.01), (255, 0.25), (900, 0.1), (5000, 0.5), (10**7, 2e-6), (3 * 10**9, 0.25)]


def assert_follows(sample, law):
    edges = np.unique(law.ppf([1e-3, *np.linspace(0.02, 0.98, 40), 1 - 1e-3]))
    edges = edges[law.sf(edges) > 1e-4]
    expected = np.diff([0, *law.cdf(edges), 1]) * len(sample)
    assert stats.chisquare(np.bincount(np.searchsorted(edges, sample), minlength=len(expected)), expected)[1] > ALPHA


@numba.njit
def binomials(stream, n, p):
    return np.array([binomial(stream, n, p) for _ in range(DRAWS)])


@numba.njit
def tabled(stream, tables, offset, n, p):
    return np.array([tabled_binomial(stream, tables, offset, n, p) for _ in range(DRAWS)])


@numba.njit
def drawn_rows(batch, key):
    return draw(batch, key)


@numba.njit
def poissons(stream, mean):
    return np.array([poisson(stream, mean) for _ in range(DRAWS)])


@pytest.mark.parametrize(("n", "p"), CASES)
def test_each_binomial_sampler_has_the_exact_law(n, p):
    stream, law = stream_keys(1, f"{n}", range(1)), stats.binom(n, p)
    assert_follows(binomials(stream, n, p), law)
    tables, offsets = binomial_tables(np.array([p]))
    assert_follows(tabled(stream, tables, offsets[0], n, p), law)
    batch, drawn = new_batch(DRAWS), np.zeros(DRAWS)
    batch.people[:], batch.hazard[:] = n, -np.log1p(-p)
    rows = drawn_rows(batch, stream[0])
    drawn[batch.place[:rows]] = batch.drawn[:rows]
    assert_follows(drawn, law)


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
