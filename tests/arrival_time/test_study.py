from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from epireach.files.surveillance.first_cases import FirstCases
from epireach.networks.generators import line
from epireach.sampling.streams import stream_keys
from epireach.studies.arrival_time import italy
from epireach.studies.arrival_time.claims import (
    hub_claim,
    invariance_claim,
    pair_claims,
    ranking_claims,
    two_city_claims,
)
from epireach.studies.arrival_time.hubs import first_cities_lag
from epireach.studies.arrival_time.lines import Ensembles, distribution_gaps, two_cities_table
from epireach.studies.arrival_time.method_names import METHODS
from epireach.studies.arrival_time.methods import comparison_table
from epireach.studies.arrival_time.pairs import pairs_table, ranked_pairs
from epireach.studies.arrival_time.two_cities import gumbel_mean, moments_table, normalised_mean
from epireach.theory import distances
from tests.reference.continuous_checks import commuting
from tests.support import assert_mean, network_of

TRIANGLE = network_of([1000] * 4, [(0, 1, 3), (0, 2, 1e-4), (1, 2, 1), (1, 0, 3), (2, 0, 2)])


def test_two_city_means_have_the_reference_values():
    assert [gumbel_mean(0.01), gumbel_mean(0.1)] == pytest.approx([4.028, 1.725], abs=5e-4)
    assert [normalised_mean(0.01), normalised_mean(0.1)] == pytest.approx([4.079, 2.015], abs=5e-4)


def test_distances_take_the_best_path():
    first, second = np.log([500 / 3, 500]) - np.euler_gamma
    assert distances.chi(TRIANGLE, 0, 0.5) == pytest.approx([0, first, first + second, np.inf])
    assert distances.hops(TRIANGLE, 0).tolist() == [0, 1, 1, np.inf]
    assert distances.effective_distance(TRIANGLE, 0)[2] == pytest.approx(2 + np.log(4), abs=1e-4)


def test_a_negative_length_counts_as_zero_and_stays_a_link():
    assert distances.chi(network_of([100, 100], [(0, 1, 90)]), 0, 0.1)[1] == pytest.approx(0)


def test_the_random_walk_distance_is_that_of_simulated_walks():
    rng, rate, steps = np.random.default_rng(1), 0.005, []
    for _ in range(3000):
        place, count = 0, 0
        while place != 2:
            flows = TRIANGLE.travellers * (TRIANGLE.origin == place)
            place, count = rng.choice(TRIANGLE.destination, p=flows / flows.sum()), count + 1
        steps.append(count)
    delta = np.log(rate / (TRIANGLE.travellers.sum() / 4000)) - np.euler_gamma
    assert_mean(np.exp(-delta * np.array(steps)), np.exp(-distances.random_walk_distances(TRIANGLE, rate)[0, 2]))


def test_pairs_are_counted_as_one_by_one_with_ties_as_half():
    rng = np.random.default_rng(1)
    estimate, days, gaps = rng.uniform(0, 6, 25), rng.integers(5, size=(3, 25)).astype(float), np.array([0.0, 2.0])
    pairs, correct = ranked_pairs(estimate, days, gaps)
    for column, gap in enumerate(gaps):
        apart = [(a, b) for a, b in permutations(range(25), 2) if estimate[b] - estimate[a] > gap]
        assert pairs[column] == len(apart)
        assert [*correct[:, column]] == [sum((d[a] < d[b]) + (d[a] == d[b]) / 2 for a, b in apart) for d in days]


def two_city_verdicts(seed, realisations, stretch=1.0):
    runs = two_cities_table(Ensembles(seed, realisations, 1.0, 5000), 0.1, 10**7, [0.01])
    return [claim.finding.verdict for claim in two_city_claims(moments_table(runs, 0.1 * stretch))]


def test_two_city_claims_can_fail():
    assert two_city_verdicts(1, 100_000) == ["reproduced"] * 3
    assert two_city_verdicts(1, 20_000, stretch=1.25) == ["differs"] * 3


def test_a_thousand_runs_leave_the_spread_open_more_often_than_they_settle_it():
    spread = [two_city_verdicts(seed, 1000)[1] for seed in range(40)]
    assert spread.count("inconclusive") > 20 and spread.count("differs") <= 2


@pytest.mark.parametrize(("other", "verdict"), [(0.75, "reproduced"), (0.69, "inconclusive")])
def test_pairs_must_be_apart_at_other_growth_rates_too(other, verdict):
    pairs = pd.DataFrame([{"gap": 2, "share_beyond": 0.72, "ranked_beyond": 0.9, "ranked_beyond_se": 0.01}])
    apart, _ = pair_claims(pairs, pd.DataFrame({"growth_rate": [0.1, 0.5], "share_beyond": [other, 0.72]}), 2)
    assert apart.finding.verdict == verdict


def test_the_first_bin_shows_that_no_gap_leaves_a_guess():
    rng = np.random.default_rng(1)
    estimate = rng.uniform(0, 10, 300)
    table = pairs_table(estimate, np.round(estimate + rng.normal(size=(50, 300))), 2, 1)
    assert table.ranked[0] == pytest.approx(0.5, abs=0.03)
    assert table.ranked[1] > 0.6


@pytest.mark.parametrize(("spread", "true_gap", "verdict"), [(1, 0, "reproduced"), (2, 0.1613, "differs")])
def test_equal_means_do_not_make_a_distribution_invariant(spread, true_gap, verdict):
    days = np.random.default_rng(1).normal(size=(20, 3, 1000)) * np.array([1, 1, spread])[:, None]
    claim = invariance_claim(pd.DataFrame(map(distribution_gaps, days), columns=["gap", "held_out_gap"]))
    assert claim.measured.low < true_gap < claim.measured.high
    assert claim.finding.verdict == verdict


def test_the_lag_behind_chi_is_that_of_the_exact_law_for_two_cities():
    network, keys = line([10**7] * 2, 10**5), stream_keys(1, "test", range(4000))
    lag, error = first_cities_lag(network, 0, 0.1, keys, 1.0, 5000, None)
    assert lag == pytest.approx(normalised_mean(0.1) - gumbel_mean(0.1), abs=4 * error)


@pytest.mark.parametrize(
    ("lags", "verdict"),
    [([0.3, 0.2], "reproduced"), ([0.3, -0.2], "inconclusive"), ([-0.3, -0.2], "differs")],
)
def test_first_cities_must_be_late_at_each_growth_rate(lags, verdict):
    hubs = pd.DataFrame({"growth_rate": [0.1, 0.5], "lag": lags}).assign(origin="A", lag_se=0.01)
    assert hub_claim(hubs).finding.verdict == verdict


@pytest.mark.parametrize(
    ("noise", "expected"),
    [(1, ["reproduced", "reproduced"]), (30, ["differs", "reproduced"]), (0.01, ["reproduced", "differs"])],
)
def test_the_two_ends_of_fig_5_can_fail(noise, expected):
    rng = np.random.default_rng(1)
    estimate = rng.uniform(0, 15, 300)
    table = pairs_table(estimate, estimate + noise * rng.normal(size=(30, 300)), 2, 1)
    assert [claim.finding.verdict for claim in ranking_claims(table)] == expected


def test_methods_are_scored_in_days_without_the_origin():
    day = np.array([0.0, 10, 20, 40])
    cities = pd.DataFrame({"origin": "A", "place": [*"ABCD"], "mean_day": day} | dict.fromkeys(METHODS, -day))
    scores = comparison_table(cities.assign(forecast=day + 1, chi=0.5 * (day + 6)), 0.5).set_index("method")
    assert scores.error_days[["forecast", "chi"]].tolist() == [1, 6]
    assert scores.loc["hops", ["cities", "spearman", "fitted_error_days"]].tolist() == [3, -1, 0]


def test_dates_that_follow_the_commuters_score_them_first():
    network = commuting([10**6, 10**5, 10**7, 10**5, 10**6, 10**6], 10**4)
    network = replace(network, places=network.places.assign(latitude=0.0, longitude=[0.0, 5, 4, 3, 2, 1]))
    dated = FirstCases(list(np.arange(6)[:, None]), np.array([0, 3, 5, 9, 10, np.nan]), pd.Timestamp("2020-03-01"), [])
    provinces = italy.province_table(network, dated, {"origin": "0", "r0": 2.4, "latent_days": 4, "infectious_days": 5})
    assert [*provinces.place] == [*"1234"] and str(provinces.tenth_case.iloc[0].date()) == "2020-03-04"
    many = pd.concat([provinces] * 10)
    scores = italy.score_table(many, 1).set_index("method")
    assert scores.spearman[["forecast", "effective", "kilometres"]].tolist() == pytest.approx([1, 1, -1])
    assert scores.low["population"] < scores.spearman["population"] < scores.high["population"]
