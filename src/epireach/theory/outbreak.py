"""What a model implies in one large, well-mixed population.

`susceptible` is each group's susceptibles as a share of all people. By default everybody is susceptible.
"""

import numpy as np
from numpy.typing import NDArray

from epireach.diseases.compartments import Model
from epireach.theory.next_generation import leading_eigenvalues, next_generation

Array = NDArray[np.float64]


def progression(model: Model) -> Array:
    """Rates per day from each infected compartment (row) to each other, and minus the exit rate to itself."""
    position = {name: row for row, name in enumerate(model.infected)}
    rates = -np.diag([float(model.exit_rate(name)) for name in position])
    for source, target, rate in model.transitions:
        if source in position and target in position:
            rates[position[source], position[target]] += rate
    return rates


def infectiousness(model: Model) -> Array:
    """The transmission rate per day of each infected compartment."""
    return model.transmission_rate * model.weights[model.is_infected]


def new_cases(model: Model, susceptible: Array | None = None) -> Array:
    """The rate per day at which a case in each infected compartment (row) causes new cases in each."""
    group, shares = model.group_of[model.is_infected], model.layout.shares if susceptible is None else susceptible
    entering = model.entrance(model.infected_into)[model.is_infected] * shares[group]
    return next_generation(model.mixing.T[np.ix_(group, group)], entering, infectiousness(model))


def lifetime_transmission(model: Model) -> Array:
    """For a new case in each group, Σ transmission rate × mean days in each stage; infinite if some never recover."""
    rates = progression(model)
    if not model.transmission_rate:
        return np.zeros(model.group_count)
    if np.linalg.matrix_rank(rates) < len(rates):
        return np.full(model.group_count, np.inf)
    totals = np.linalg.solve(-rates, infectiousness(model)) * model.entrance(model.infected_into)[model.is_infected]
    return np.bincount(model.group_of[model.is_infected], totals).astype(float)


def reproduction_number(model: Model, susceptible: Array | None = None) -> float:
    """The leading eigenvalue of the next-generation matrix; infinite where cases never recover."""
    lifetime, shares = lifetime_transmission(model), model.layout.shares if susceptible is None else susceptible
    if np.isinf(lifetime).any():
        return np.inf if shares.any() else 0.0
    return float(leading_eigenvalues(next_generation(model.mixing.T, shares, lifetime)))


def early_rates(model: Model) -> Array:
    """`progression`, with the new infections that each compartment causes."""
    return progression(model) + new_cases(model)


def reproductive_values(model: Model, generations: int = 5) -> Array:
    """For a case in each infected compartment, its expected descendants in that generation, as a share of the most.

    Infection later than about a year from now counts less, so that the values are finite for lifelong infections.
    """
    at_unit_rate = model.with_transmission(1 / (model.transmission_rate or 1))
    offspring = np.linalg.solve(np.eye(len(model.infected)) / 365 - progression(model), new_cases(at_unit_rate))
    values = np.ones(len(offspring))
    for _ in range(generations):
        if not (descendants := offspring @ values).any():
            break
        values = descendants / descendants.max()
    return values


def growth_rate(model: Model, step_days: float = 0.0) -> float:
    """The early growth rate per day, in steps of `step_days` or, at 0, in continuous time."""
    continuous = float(np.linalg.eigvals(early_rates(model)).real.max())
    with np.errstate(divide="ignore"):
        return float(np.log1p(continuous * step_days) / step_days) if step_days else continuous


def extinction_chances(model: Model, step_days: float = 0.0, susceptible: Array | None = None) -> Array:
    """For a first case in each group, the chance q that the branching process from it dies out.

    With B the rates of `new_cases`, a case causes lasting lineages at the rate L_c = Σ_d B_cd (1 − q_d). In a step it
    infects a Poisson number and may change stage: q_c = exp(−L_c τ) × Σ_d P(c → d) q_d. At a step of 0, in continuous
    time, L_c q_c = Σ_d rate(c → d) (q_d − q_c). Newton's method from 0 finds the least root.
    """
    if reproduction_number(model, susceptible) <= 1:
        return np.ones(model.group_count)
    rates, births = progression(model), new_cases(model, susceptible)
    # In continuous time, each stage's own unit of time is the mean wait for its next event.
    events = np.maximum(births.sum(axis=1) - rates.diagonal(), 1e-300)
    unit = np.full(len(rates), step_days) if step_days else 1 / events
    offspring, stays = births * unit[:, None], np.eye(len(rates)) + rates * unit[:, None]
    ends, extinct = 1 - stays.sum(axis=1), np.zeros(len(rates))
    for _ in range(200):
        lost = offspring @ (1 - extinct)
        if step_days:
            childless = np.exp(-lost)
            mapped = childless * (ends + stays @ extinct)
            slope = childless[:, None] * stays + offspring * mapped[:, None]
        else:
            mapped = ends + stays @ extinct - lost * extinct
            slope = stays - np.diag(lost) + offspring * extinct[:, None]
        change = np.linalg.lstsq(np.eye(len(rates)) - slope, mapped - extinct)[0]
        extinct += change
        if np.abs(change).max() < 1e-14:
            break
    first = model.entrance(model.first_cases_in)[model.is_infected]
    return np.bincount(model.group_of[model.is_infected], first * extinct).astype(float)


def major_outbreak_probability(model: Model, step_days: float = 0.0, cases: int = 1) -> float:
    """1 − q^cases, for first cases that fall on the groups by their shares."""
    return max(1 - float(model.layout.shares @ extinction_chances(model, step_days)) ** cases, 0.0)


def final_size(r0: float) -> float:
    """The attack ratio z of a major outbreak: z = 1 − exp(−R0 z)."""
    from scipy.special import lambertw  # slow to import, and most callers of this module do not need it

    return float(1 + lambertw(-r0 * np.exp(-r0)).real / r0) if r0 > 1 else 0.0
