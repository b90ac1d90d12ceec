import math

import numpy as np
import pytest
from scipy import stats

from epireach.errors import InputError
from epireach.studies.resurgence.communities import Community, series_incidence
from epireach.studies.resurgence.formulas import critical_community, route_model, route_summary, series_error_table
from epireach.studies.resurgence.renewal import solve_renewal
from epireach.studies.resurgence.settings import Route, SeriesError
from epireach.theory.generation_times import GammaTime, TabulatedTime

LOCAL, GLOBAL = Community(1.5, 1.2, 4, 0.05), Community(1.5, 1.2, 4, 0.3)
DISTRIBUTIONS = [
    GammaTime(2.0),
    GammaTime(2.0, 6.0),
    GammaTime(1.0, 0.5),
    TabulatedTime([0, 1, 2, 4], [0, 3, 1]),
]


def test_sizes_match_the_closed_forms():
    assert LOCAL.size == pytest.approx(7.381716, abs=1e-6)
    assert LOCAL.community_reproduction == pytest.approx(0.05 * 7.381716, abs=1e-6)
    assert LOCAL.final_size == pytest.approx(12.700031, abs=1e-6)
    assert GLOBAL.final_size == math.inf


@pytest.mark.parametrize(("first_line", "expected"), [(1.0, 12.700031), (0.95, 11.722156)])
def test_eq_1_gives_eq_2_only_without_its_misprinted_factor(first_line, expected):
    total = 0.0
    for _ in range(200):
        descendants = 0.95 + 0.05 * total
        for _ in range(3):
            descendants = 0.95 * (1 + 1.2 * descendants) + 0.05 * total
        total = first_line * (1 + 1.5 * descendants)
    assert total == pytest.approx(expected, abs=1e-6)
    assert math.isclose(total, LOCAL.final_size) == (first_line == 1)


@pytest.mark.parametrize(
    ("generations", "reproduction", "time", "expected"),
    [
        (10, 0.5, 9, 0.132440880697),
        (10, 1.1, 50, 0.148157691978),
        (30, 0.9, 60, 0.046369591586),
        (30, 1.1, 300, 0.079187616959),
    ],
)
def test_series_matches_reference_values(generations, reproduction, time, expected):
    assert series_incidence(time, generations, reproduction) == pytest.approx([expected], abs=1e-11)
    assert series_incidence(time / 4, generations, reproduction, 7, 4) == pytest.approx([28 * expected])


def test_series_does_not_overflow_at_100_generations():
    assert series_incidence([0, 99, 20_000], 100, 1.0) == pytest.approx([0, stats.poisson.pmf(99, 99), 0.01])
    before, after = series_incidence([20_000, 20_100], 100, 1.1)
    assert math.log(after / before) / 100 == pytest.approx(1.1**0.01 - 1)


def test_series_with_one_generation_is_an_exponential():
    times = np.array([0, 1, 10.0])
    for reproduction in (0, 0.5, 30):
        assert series_incidence(times, 1, reproduction) == pytest.approx(np.exp((reproduction - 1) * times))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_renewal_equation_ends_at_the_final_size(distribution):
    course = solve_renewal(LOCAL, [0, 250], distribution)
    assert course.cases == pytest.approx([1, LOCAL.final_size])
    assert course.community_size == pytest.approx([0, LOCAL.size])


def test_community_size_is_eq_3():
    times = np.array([0.5, 3, 8])
    exact = sum(1.5 * 1.14 ** (d - 1) * stats.gamma.cdf(times, 6 * d, scale=1 / 3) for d in range(1, 5))
    # The grid's error is on the scale of the whole curve, so it is not small beside the first few cases.
    assert solve_renewal(LOCAL, times, GammaTime(2, 6)).community_size == pytest.approx(exact, rel=1e-3, abs=1e-4)


def test_solver_is_second_order():
    community, exact = Community(3, 0, 1, 0.5), 1 + 6 * math.expm1(0.5 * 10)
    coarse, fine = (solve_renewal(community, 10, step=step).cases[0] - exact for step in (0.1, 0.05))
    assert coarse / fine == pytest.approx(4, rel=0.05)
    assert solve_renewal(community, [0, 10]).incidence == pytest.approx(3 * np.exp([0, 5]), rel=3e-3)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("community", [LOCAL, GLOBAL])
def test_late_growth_or_decay_is_the_root_of_eq_10(community, distribution):
    before, after = solve_renewal(community, [100, 120], distribution).incidence
    assert math.log(after / before) / 20 == pytest.approx(community.growth_rate(distribution), rel=1e-3)


def test_growth_rate_of_the_last_generation_alone():
    community = Community(1.1e-40 / 1e-50, 1e10, 5, 1e-50)
    assert community.growth_rate(GammaTime(0.5)) == pytest.approx(2 * (1.1**0.2 - 1))


def test_a_fine_table_acts_as_the_distribution_that_it_tabulates():
    edges = np.linspace(0, 12, 301)
    table, gamma = TabulatedTime(edges, np.diff(stats.gamma.cdf(edges, 6, scale=1 / 3))), GammaTime(2, 6)
    assert (table.mean, table.deviation) == pytest.approx((gamma.mean, gamma.deviation), rel=1e-3)
    by_table, by_gamma = (solve_renewal(GLOBAL, [2, 9, 30], time).incidence for time in (table, gamma))
    assert by_table == pytest.approx(by_gamma, rel=1e-3)


def test_series_is_right_only_where_the_last_generation_dominates():
    errors = series_error_table(SeriesError(generations=[5], reproductions=[1.2, 5, 500])).error
    assert errors.is_monotonic_decreasing
    assert errors[0] > 0.5
    assert errors[2] < 0.002
    assert critical_community(3, 10).community_reproduction == pytest.approx(1)


@pytest.mark.parametrize(
    "route",
    [Route(histogram=[0, 1, 3, 1]), Route(reproduction=30, bridge_share=0.5), Route(bridge_share=1e-9)],
)
def test_any_configured_route_has_a_growth_rate(route):
    assert route_model(route)[1].mean == pytest.approx(1)
    summary = route_summary(route, 2.0)
    assert math.isfinite(summary["fitted_growth_rate"])
    if summary["community_reproduction"] > 1:
        assert summary["fitted_growth_rate"] == pytest.approx(summary["growth_rate"], rel=0.02)


def test_chance_of_a_global_outbreak():
    assert LOCAL.global_outbreak_chance() == 0
    # With one generation the bridges are a Poisson branching process of mean 2.
    assert Community(4, 0, 1, 0.5).global_outbreak_chance() == pytest.approx(0.796812, abs=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Community(1, 1, 3, 1.2), "bridge_share must be between 0 and 1, not 1.2"),
        (lambda: Community(1, -1, 3, 0.2), "reproduction must be"),
        (lambda: Community(1, 1, 2.5, 0.2), "generations must be a whole number"),
        (lambda: Community(1, 1e4, 100, 0), "over 1e300"),
        (lambda: Community(1, 1, 3, 0).growth_rate(), "bridge_share must be above 0"),
        (lambda: GammaTime(0), "mean must be"),
        (lambda: TabulatedTime([0, 1], [1, 1]), "2 weights need 3 edges"),
        (lambda: TabulatedTime([0, 2, 1], [1, 1]), r"edges\[2\]"),
        (lambda: TabulatedTime([0, 1, 2], [1, -1]), r"weights\[1\]"),
        (lambda: TabulatedTime([0, 1], [0]), "all 0"),
        (lambda: series_incidence([1, math.nan], 3, 1), r"times\[1\]"),
        (lambda: series_incidence(800, 1, 2), "passes 1e308"),
        (lambda: solve_renewal(Community(4, 0, 1, 1), 300), "passes 1e308"),
        (lambda: solve_renewal(LOCAL, 1e6), "larger step"),
        (lambda: solve_renewal(Community(100, 0, 1, 1), 1), "smaller step"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
