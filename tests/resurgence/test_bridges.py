from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from epireach.errors import InputError
from epireach.studies.resurgence.bridges import causal_tree, simulate_bridges
from epireach.studies.resurgence.communities import Community, series_incidence
from epireach.studies.resurgence.renewal import solve_renewal
from epireach.theory.generation_times import GammaTime, TabulatedTime
from tests.reference.bridges import case_times

LOCAL, GLOBAL = Community(1.5, 1.2, 4, 0.05), Community(1.5, 1.2, 4, 0.3)
TABLE = TabulatedTime([0, 1, 2, 4], [0, 3, 1])


def assert_mean(sample, expected):
    assert np.all(np.abs(sample.mean(axis=0) - expected) < 4 * stats.sem(sample))


def test_sizes_are_distributed_as_in_the_plain_simulator():
    rng = np.random.default_rng(1)
    plain = [case_times(rng, *astuple(GLOBAL), lambda rng: rng.gamma(3, 2 / 3), 10) for _ in range(4000)]
    fast = simulate_bridges(GLOBAL, 20_000, GammaTime(2, 3), times=[4, 10])
    for ours, theirs in (
        (fast.cases, [len(times) for times, _ in plain]),
        (fast.cases_by_time[:, 0], [np.sum(times <= 4) for times, _ in plain]),
        (fast.communities, [communities for _, communities in plain]),
    ):
        assert stats.ks_2samp(ours, theirs).pvalue > 0.001


@pytest.mark.parametrize("distribution", [GammaTime(2.0), GammaTime(2.0, 6.0), GammaTime(2.0, 0.5), TABLE])
def test_mean_follows_the_renewal_equation(distribution):
    times = [1.5, 3, 6, 12]
    outbreaks = simulate_bridges(GLOBAL, 20_000, distribution, times=times)
    assert_mean(outbreaks.cases_by_time, solve_renewal(GLOBAL, times, distribution).cases)


def test_three_routes_agree_where_the_last_generation_dominates():
    community, edges = Community(2, 100, 2, 0.005), np.arange(7.0)
    fine = np.arange(0.005, 6, 0.01)
    series = series_incidence(fine, 2, community.community_reproduction, community.size)
    renewal = np.diff(solve_renewal(community, edges).cases)
    assert series.reshape(6, -1).mean(axis=1) == pytest.approx(renewal, rel=0.025)
    assert_mean(np.diff(simulate_bridges(community, 5000, times=edges, max_cases=10**5).cases_by_time), renewal)


def test_local_outbreaks_end_at_the_final_size():
    outbreaks = simulate_bridges(LOCAL, 50_000)
    assert not outbreaks.capped.any()
    assert_mean(outbreaks.cases, LOCAL.final_size)
    assert_mean(outbreaks.communities, 1 / (1 - LOCAL.community_reproduction))


def test_global_outbreaks_stop_at_the_cap_and_are_marked():
    outbreaks = simulate_bridges(GLOBAL, 10_000, max_cases=500)
    assert set(outbreaks.cases[outbreaks.capped]) == {500} == {outbreaks.cases.max()}
    assert_mean(outbreaks.capped, GLOBAL.global_outbreak_chance())


def test_a_capped_outbreak_is_whole_until_its_stop_and_unknown_after():
    times = np.arange(12.0)
    whole, cut = (simulate_bridges(GLOBAL, 300, times=times, max_cases=cap) for cap in (10**5, 40))
    assert 0 < cut.capped.sum() == np.sum(whole.cases > 40)
    expected = np.where(whole.cases_by_time > 40, np.nan, whole.cases_by_time)
    np.testing.assert_array_equal(cut.cases_by_time, expected)


def test_realisations_have_their_own_streams():
    few, many, other = (
        simulate_bridges(LOCAL, runs, seed=seed).cases for runs, seed in ((100, 1), (1000, 1), (100, 2))
    )
    assert few.tolist() == many[:100].tolist() != other.tolist()


def test_a_causal_tree_is_that_realisation():
    outbreaks = simulate_bridges(GLOBAL, 20, TABLE, max_cases=200)
    largest = int(outbreaks.cases.argmax())
    tree = causal_tree(GLOBAL, TABLE, max_cases=200, realisation=largest)
    assert (len(tree.time), tree.capped) == (200, True)
    assert np.sum(tree.generation == 0) == outbreaks.communities[largest]
    sources, delays = tree.infector[1:], tree.time[1:] - tree.time[tree.infector[1:]]
    assert np.all(np.diff(tree.time) >= 0)
    assert np.all((delays >= 1) & (delays <= 4))
    assert np.all((tree.generation[1:] == 0) | (tree.generation[1:] == tree.generation[sources] + 1))
    assert tree.generation[sources].max() == GLOBAL.generations - 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"realisations": 0}, "realisations"),
        ({"max_cases": 0}, "max_cases"),
        ({"times": [-1]}, r"times\[0\]"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate_bridges(LOCAL, **({"realisations": 1} | arguments))


def test_too_many_waiting_cases_are_an_error_rather_than_all_memory():
    with pytest.raises(InputError, match="Lower max_cases or reproduction"):
        simulate_bridges(Community(1e12, 1, 2, 0), 1)
