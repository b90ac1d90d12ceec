"""What a model implies in one large, well-mixed population."""

import numpy as np
from numpy.typing import NDArray

from epireach.diseases.compartments import Model


def progression(model: Model) -> NDArray[np.float64]:
    """Rates per day from each infected compartment (row) to each other, and minus the exit rate to itself."""
    infected = model.infected
    rates = -np.diag([float(model.exit_rate(name)) for name in infected])
    for source, target, rate in model.transitions:
        if source in infected and target in infected:
            rates[infected.index(source), infected.index(target)] += rate
    return rates


def infectiousness(model: Model) -> NDArray[np.float64]:
    """The transmission rate per day of each infected compartment."""
    return model.transmission_rate * np.array([model.infectious.get(name, 0.0) for name in model.infected])


def reproduction_number(model: Model) -> float:
    """R0 = Σ transmission rate × mean days in each stage; infinite where cases never recover."""
    rates = progression(model)
    if not model.transmission_rate:
        return 0.0
    if np.linalg.matrix_rank(rates) < len(rates):
        return np.inf
    return float(np.linalg.solve(-rates, infectiousness(model))[model.infected.index(model.infected_into)])


def early_rates(model: Model) -> NDArray[np.float64]:
    """`progression`, with the new infections that each compartment causes."""
    rates = progression(model)
    rates[:, model.infected.index(model.infected_into)] += infectiousness(model)
    return rates


def growth_rate(model: Model, step_days: float = 0.0) -> float:
    """The early growth rate per day, in steps of `step_days` or, at 0, in continuous time."""
    continuous = float(np.linalg.eigvals(early_rates(model)).real.max())
    with np.errstate(divide="ignore"):
        return float(np.log1p(continuous * step_days) / step_days) if step_days else continuous


def major_outbreak_probability(model: Model, step_days: float = 0.0, cases: int = 1) -> float:
    """1 − q^cases, where q is the chance that the branching process from one first case dies out.

    In a step, a case infects a Poisson number with mean βτ and may change stage:
    q_c = exp(−β_c τ (1 − q_new)) × Σ_d P(c → d) q_d. At a step of 0, in continuous time, the next event is an infection
    or a change of stage: (β_c + Σ_d rate(c → d)) q_c = β_c q_new q_c + Σ_d rate(c → d) q_d.
    Newton's method from 0 finds the least root.
    """
    if reproduction_number(model) <= 1:
        return 0.0
    rates = progression(model)
    # In continuous time, each stage's own unit of time is the mean wait for its next event.
    unit = np.full(len(rates), step_days) if step_days else 1 / (infectiousness(model) - rates.diagonal())
    offspring, stays = infectiousness(model) * unit, np.eye(len(rates)) + rates * unit[:, None]
    ends, new = 1 - stays.sum(axis=1), model.infected.index(model.infected_into)
    extinct = np.zeros(len(rates))
    for _ in range(200):
        if step_days:
            childless = np.exp(-offspring * (1 - extinct[new]))
            mapped, slope = childless * (ends + stays @ extinct), childless[:, None] * stays
            slope[:, new] += offspring * mapped
        else:
            lost = offspring * (1 - extinct[new])
            mapped, slope = ends + stays @ extinct - lost * extinct, stays - np.diag(lost)
            slope[:, new] += offspring * extinct
        extinct += np.linalg.lstsq(np.eye(len(rates)) - slope, mapped - extinct)[0]
    return float(1 - extinct[model.infected.index(model.first_cases_in)] ** cases)


def final_size(r0: float) -> float:
    """The attack ratio z of a major outbreak: z = 1 − exp(−R0 z)."""
    from scipy.special import lambertw  # slow to import, and most callers of this module do not need it

    return float(1 + lambertw(-r0 * np.exp(-r0)).real / r0) if r0 > 1 else 0.0
