"""The incidence of a multitype branching process and its two limits (Vazquez, 2021, Eqs. 3 to 7)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from epireach.errors import InputError
from epireach.theory.arguments import non_negative_list, require_count, require_positive
from epireach.theory.generation_times import Array, incidence_of_generations
from epireach.theory.type_graphs import TypeGraph, largest_eigenvalue


class MultitypeIncidence(NamedTuple):
    """Expected new cases a day at each time. The paper gives the limits' shapes; their heights are ours."""

    incidence: Array  # Eq. 3
    exponential_limit: Array  # Eq. 6, for γt ≪ θ; infinite where it passes 1e308, far outside that range
    power_law_limit: Array  # Eq. 7, for γt ≫ θ: the last generation alone
    theta: float  # θ = (D − 1)/ρ, Eq. 5


def multitype_incidence(
    days: ArrayLike,
    graph: TypeGraph,
    index_cases: ArrayLike,
    *,
    r0: float,
    generations: int,
    recovery_rate: float,
    index_r0: float | None = None,
) -> MultitypeIncidence:
    """Eq. 3 for exponential generation times at `recovery_rate` (γ, per day), up to `generations` (D).

    `index_cases` has the patients zero of each type. The matrices of Eqs. 1 and 2 are the mixing times
    `index_r0` = ⟨β⟩/γ and `r0` = ⟨β²⟩/(⟨β⟩γ). Without `index_r0` they are equal: all contact rates are alike.
    """
    times, cases = non_negative_list("days", days), non_negative_list("index_cases", index_cases)
    index_r0 = r0 if index_r0 is None else index_r0
    for name, value in {"r0": r0, "index_r0": index_r0, "recovery_rate": recovery_rate}.items():
        require_positive(name, value)
    require_count("generations", generations)
    if len(cases) != len(graph.types):
        raise InputError(f"index_cases needs a number for each of {len(graph.types)} types, not {len(cases)}.")

    log_sizes, log_size = np.full(generations, -np.inf), math.log(index_r0 / r0)
    for generation in range(generations):
        cases = r0 * cases @ graph.mixing
        if not cases.any():
            break
        log_sizes[generation] = log_size = log_size + math.log(cases.sum())
        cases /= cases.sum()

    rho = r0 * largest_eigenvalue(graph)
    log_height = log_sizes[-1] - xlogy(generations - 1, rho) if rho else -np.inf
    with np.errstate(over="ignore"):
        exponential = recovery_rate * np.exp(log_height + (rho - 1) * recovery_rate * times)
    return MultitypeIncidence(
        incidence_of_generations(times, np.arange(1, generations + 1), log_sizes, recovery_rate),
        exponential,
        incidence_of_generations(times, [generations], log_sizes[-1:], recovery_rate),
        (generations - 1) / rho if rho else math.inf,
    )
