import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from epireach.errors import InputError
from epireach.studies.containment.multitype import multitype_incidence
from epireach.theory.containment import (
    app_factor,
    app_graph,
    heterogeneous_r0,
    mask_factor,
    mask_graph,
    reproductive_number,
    vaccination_graph,
)
from epireach.theory.type_graphs import TypeGraph, graph_product, largest_eigenvalue, spectral_radius
from epireach.theory.vaccination import optimal_vaccination

SHARE = st.integers(0, 100).map(lambda percent: percent / 100)
AGES = np.array([[0.7, 0.3], [0.1, 0.9]])


def test_reference_values_at_half_uptake():
    assert mask_factor(0.5, 0.5, 0.5) == pytest.approx(0.6036, abs=5e-5)
    assert app_factor(0.5) == pytest.approx(0.8090, abs=5e-5)
    assert reproductive_number(1, masks=0.5, app=0.5) == pytest.approx(0.4883, abs=5e-5)
    assert reproductive_number(1, masks=0.5, app=0.5, vaccinated=0.5) == pytest.approx(0.2441, abs=5e-5)
    assert reproductive_number(3, crowd_factor=0.5, testing_factor=0.8) == pytest.approx(1.2)


@given(SHARE, SHARE, SHARE, SHARE, SHARE)
def test_eq_20_is_the_eigenvalue_of_the_product(vaccinated, masks, app, inward, outward):
    product = graph_product(vaccination_graph(vaccinated), mask_graph(masks, inward, outward), app_graph(app))
    rho = reproductive_number(2, vaccinated=vaccinated, masks=masks, app=app, mask_inward=inward, mask_outward=outward)
    assert rho == pytest.approx(2 * largest_eigenvalue(product), abs=1e-9)


@given(st.lists(st.integers(1, 4), max_size=4), st.integers(0, 1000))
def test_product_rule_holds_for_graphs_of_any_size(sizes, seed):
    rng = np.random.default_rng(seed)
    graphs = [TypeGraph(rng.random((size, size))) for size in sizes]
    assert largest_eigenvalue(graph_product(*graphs)) == pytest.approx(largest_eigenvalue(*graphs))


def test_product_names_its_rows_in_order():
    product = graph_product(mask_graph(0.2, 0.3, 0.7), app_graph(0.4))
    source, target = product.types.index("mask, no app"), product.types.index("no mask, app")
    assert product.mixing[source, target] == pytest.approx(0.7 * 0.8 * 0.4)


def test_twenty_measures_need_no_product():
    graphs = [app_graph(0.5)] * 20
    assert reproductive_number(1, others=graphs) == pytest.approx(app_factor(0.5) ** 20)
    with pytest.raises(InputError, match=r"1,048,576 types.*largest_eigenvalue"):
        graph_product(*graphs)


def test_vaccination_by_age_is_eqs_14_and_15_with_the_weighted_mean():
    shares, people = np.array([0.8, 0.2]), np.array([0.25, 0.75])
    mean = people @ shares
    stratified = graph_product(vaccination_graph(mean), TypeGraph(AGES * (1 - shares) / (1 - mean)))
    for unit in (1, 12):
        rho = reproductive_number(1, vaccinated=shares, age_mixing=unit * AGES)
        assert rho == pytest.approx(largest_eigenvalue(stratified))
    assert reproductive_number(2, vaccinated=0.3, age_mixing=AGES) == pytest.approx(1.4)


def test_contact_heterogeneity():
    assert heterogeneous_r0([0.6, 0.6], 0.2) == pytest.approx(3)
    assert heterogeneous_r0([0, 1.2], 0.2) == pytest.approx(6)
    assert heterogeneous_r0([0, 0], 0.2) == 0


def test_incidence_is_the_sum_of_eq_3():
    graph, index_cases, days = mask_graph(0.3, 0.4, 0.9), np.array([2, 5]), np.array([0, 1, 10, 40])
    plain = sum(
        (index_cases @ (1.5 * graph.mixing) @ np.linalg.matrix_power(4 * graph.mixing, d - 1)).sum()
        * stats.gamma.pdf(days, d, scale=5)
        for d in range(1, 7)
    )
    curves = multitype_incidence(days, graph, index_cases, r0=4, index_r0=1.5, generations=6, recovery_rate=0.2)
    assert curves.incidence == pytest.approx(plain)
    assert curves.theta == pytest.approx(5 / (4 * mask_factor(0.3, 0.4, 0.9)))


def test_many_generations_give_the_linear_sir_model_and_eq_6():
    graph = app_graph(0.5)
    curves = multitype_incidence([10, 50], graph, [1, 0], r0=3, generations=1000, recovery_rate=0.2)
    infectious = [linalg.expm(0.2 * day * (3 * graph.mixing - np.eye(2)))[0] for day in (10, 50)]
    assert curves.incidence == pytest.approx(0.6 * (infectious @ graph.mixing).sum(axis=1))
    assert curves.exponential_limit[1] == pytest.approx(curves.incidence[1])


def test_few_generations_give_eq_7():
    curves = multitype_incidence([1e-3, 20], app_graph(0.5), [1, 1], r0=100, generations=5, recovery_rate=1)
    early, late = curves.power_law_limit / curves.incidence
    assert early < 1e-3
    assert late == pytest.approx(1, abs=0.005)


def test_a_graph_that_ends_every_chain_has_one_generation():
    curves = multitype_incidence(1, app_graph(1), [0, 1], r0=3, generations=9, recovery_rate=1)
    assert curves.incidence == pytest.approx([3 / math.e])
    assert (curves.exponential_limit[0], curves.power_law_limit[0], curves.theta) == (0, 0, math.inf)


def brute_force(mixing, people, doses):
    """The least Λ on a grid that spends all doses, with each group in turn taking the remainder."""
    pairs, best = np.array(list(itertools.product(np.linspace(0, 1, 61), repeat=2))), math.inf
    for last in range(3):
        shares = np.insert(pairs, last, (doses - pairs @ np.delete(people, last)) / people[last], axis=1)
        shares = shares[(shares[:, last] >= 0) & (shares[:, last] <= 1)]
        best = np.abs(np.linalg.eigvals(mixing * (1 - shares[:, None, :]))).max(axis=1).min(initial=best)
    return best / spectral_radius(mixing)


@pytest.mark.parametrize("budget", [0.15, 0.5, 0.8])
@pytest.mark.parametrize(
    "mixing",
    [
        [[9, 2, 1], [2, 5, 2], [1, 2, 3]],
        [[0.1, 5, 1], [4, 0.2, 3], [1, 6, 0.1]],  # people meet other groups: not convex
        [[3, 0, 0], [0, 2, 0], [0, 0, 1]],  # groups apart: the eigenvalue has kinks
        [[0, 1, 0], [0, 0, 2], [3, 0, 0]],
        *np.random.default_rng(1).exponential(size=(4, 3, 3)) ** 2,
    ],
)
def test_optimal_vaccination_is_as_good_as_brute_force(mixing, budget):
    mixing, people = np.array(mixing, float), np.array([200, 500, 300])
    best = optimal_vaccination(mixing, people, budget * 1000)
    assert people @ best.vaccinated == pytest.approx(budget * 1000)
    assert best.factor == pytest.approx(reproductive_number(1, vaccinated=best.vaccinated, age_mixing=mixing))
    assert -0.01 < best.factor - brute_force(mixing, people, budget * 1000) < 1e-6
    assert best.factor <= best.even_factor == pytest.approx(1 - budget)


def test_no_doses_and_doses_for_all():
    assert optimal_vaccination(AGES, [1, 3], 0).factor == pytest.approx(1)
    assert optimal_vaccination(AGES, [1, 3], 4).vaccinated == pytest.approx([1, 1])
    assert optimal_vaccination([[5]], [10], 4).factor == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *[
            (
                lambda name=name: reproductive_number(2, **{name: 1.5}),
                f"{name} must be between 0 and 1, not 1.5",
            )
            for name in (
                "crowd_factor",
                "testing_factor",
                "vaccinated",
                "masks",
                "mask_inward",
                "mask_outward",
                "app",
            )
        ],
        (lambda: reproductive_number(2, vaccinated=-0.1), "vaccinated must be between 0 and 1, not -0.1"),
        (lambda: reproductive_number(2, masks=math.nan), "masks must be"),
        (lambda: reproductive_number(-1), "r0 must be"),
        (lambda: reproductive_number(2, vaccinated=[0.1, 0.2]), "age_mixing too"),
        (lambda: reproductive_number(2, vaccinated=[0.1, 2], age_mixing=AGES), r"vaccinated\[1\] must be"),
        (lambda: reproductive_number(2, vaccinated=[0.1], age_mixing=AGES), "age_mixing has 2 groups"),
        (lambda: reproductive_number(2, age_mixing=[[0, 1], [0, 0]]), "age_mixing sustains no chain"),
        (lambda: TypeGraph([[1, 2, 3], [4, 5, 6]]), r"mixing must be square.*\(2, 3\)"),
        (lambda: TypeGraph([[1, 2], [3]]), "mixing must be a square matrix"),
        (lambda: TypeGraph([[1, -2], [3, 4]]), r"mixing\[0\]\[1\] is -2"),
        (lambda: TypeGraph(AGES, ["young"]), "types has 1 names"),
        (
            lambda: optimal_vaccination(AGES, [1000, 3000], 4001),
            "doses is 4,001, above the population of 4,000",
        ),
        (lambda: optimal_vaccination(AGES, [1, 3], -1), "doses must be"),
        (lambda: optimal_vaccination(AGES, [1, 0], 1), r"populations\[1\]"),
        (lambda: optimal_vaccination(AGES, [1], 1), "each of 2 groups"),
        (
            lambda: multitype_incidence(1, app_graph(0), 1, r0=2, generations=3, recovery_rate=1),
            "each of 2 types",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
