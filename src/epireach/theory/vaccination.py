"""The vaccination by group that leaves the least reproductive number, under a budget of doses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import eig
from scipy.optimize import minimize

from epireach.errors import InputError, require_fraction
from epireach.theory.arguments import non_negative_list, require_non_negative, require_positive
from epireach.theory.containment import age_vaccination_graph
from epireach.theory.next_generation import next_generation
from epireach.theory.type_graphs import spectral_radius

Array = NDArray[np.float64]


class Vaccination(NamedTuple):
    vaccinated: Array  # v_i: the share of each group
    factor: float  # Λ₁ of Eq. 15: what is left of the reproductive number
    even_factor: float  # the same for equal shares in all groups, 1 − v


def _eigenvalue_and_gradient(vaccinated: Array, mixing: Array, efficacy: float = 1.0) -> tuple[float, Array]:
    values, left, right = eig(next_generation(mixing, 1 - efficacy * vaccinated), left=True, check_finite=False)
    largest = values.real.argmax()
    left, right = np.abs(left[:, largest]), np.abs(right[:, largest])
    # The two are orthogonal only where the eigenvalue has a kink. The floor keeps its slope finite there.
    return values[largest].real, -efficacy * (left @ mixing) * right / max(left @ right, 1e-8)


def _in_order(order: NDArray[np.intp], people: Array, budget: float) -> Array:
    """Whole groups, one after another, until the doses run out."""
    before = np.empty(len(people))
    before[order] = np.cumsum(people[order]) - people[order]
    return np.clip((budget - before) / people, 0, 1)


def _starts(mixing: Array, people: Array, budget: float) -> Iterator[Array]:
    """Even shares; then each group first, and each group last, with the others by their worth for a dose."""
    even = np.full(len(people), budget)
    yield even
    by_worth = np.argsort(_eigenvalue_and_gradient(0 * even, mixing)[1] / people, kind="stable")
    for group in by_worth:
        others = by_worth[by_worth != group]
        yield _in_order(np.append(group, others), people, budget)
        yield _in_order(np.append(others, group), people, budget)


def optimal_vaccination(
    age_mixing: ArrayLike, populations: ArrayLike, doses: float, efficacy: float = 1.0
) -> Vaccination:
    """Minimise the largest eigenvalue of a·diag(1 − v_i), where Σ populations_i v_i = doses.

    `age_mixing[i, j]` is the contacts of a person in group i with group j, and one dose protects one person
    fully, with the chance `efficacy`. The problem is convex for reciprocal mixing without negative eigenvalues, but not
    in general, so the result is the best of local searches from several starts. It is never worse than even shares.
    """
    mixing = age_vaccination_graph(age_mixing, 0.0).mixing
    sizes = non_negative_list("populations", populations)
    if len(sizes) != len(mixing):
        raise InputError(f"populations needs a number for each of {len(mixing)} groups, not {len(sizes)}.")
    for group, size in enumerate(sizes):
        require_positive(f"populations[{group}]", size)
    require_non_negative("doses", doses)
    require_fraction("efficacy", efficacy)
    if doses > sizes.sum() * (1 + 1e-12):
        raise InputError(f"doses is {doses:,.12g}, above the population of {sizes.sum():,.12g}. Lower it.")
    people, budget = sizes / sizes.sum(), min(doses / sizes.sum(), 1.0)

    def search(start: Array) -> Array:
        spend_all = {"type": "eq", "fun": lambda shares: people @ shares - budget, "jac": lambda _: people}
        found = minimize(
            _eigenvalue_and_gradient,
            start,
            args=(mixing, efficacy),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(people),
            constraints=spend_all,
            options={"ftol": 1e-12, "maxiter": 200},
        )
        # A search that fails may end outside the budget.
        return np.clip(found.x, 0, 1) if abs(people @ found.x - budget) < 1e-9 else start

    starts = np.unique(np.round(list(_starts(mixing, people, budget)), 15), axis=0)
    candidates = [*starts, *map(search, starts)]
    factors = [spectral_radius(next_generation(mixing, 1 - efficacy * shares)) for shares in candidates]
    return Vaccination(candidates[np.argmin(factors)], min(factors), float(1 - efficacy * budget))
