"""The contract's formulas for commuters, with full matrices."""

import numpy as np


def time_spent(network, factor=1.0):
    """P[home, place]."""
    shares = np.zeros((len(network), len(network)))
    if commuters := network.commuters:
        people = commuters.travellers * factor
        shares[commuters.origin, commuters.destination] = (
            commuters.time_away * people / network.population[commuters.origin]
        )
    return shares + np.diag(1 - shares.sum(axis=1))


def whereabouts(model, network, factor=1.0):
    shares = time_spent(network, factor)
    return {name: np.eye(len(network)) if name in model.immobile else shares for name in model.compartments}


def force_of_infection(model, where, counts, transmission, step_days=None):
    """On each place's residents: a rate, or with `step_days` the hazard in a step."""
    present = sum(counts[name] @ where[name] for name in model.compartments)
    infectious = sum(weight * counts[name] @ where[name] for name, weight in model.infectious.items())
    each = model.transmission_rate * transmission / np.maximum(present, 1)
    return where[model.susceptible] @ (
        infectious * (-np.log1p(-np.minimum(each * step_days, 1 - 1e-15)) if step_days else each)
    )


def offspring(model, network, name, transmission=1.0, factor=1.0):
    """[home of a case in this compartment, home]: the infections a day while everybody is susceptible."""
    where = whereabouts(model, network, factor)
    there = where[model.susceptible] * network.population[:, None]
    return (
        model.transmission_rate
        * model.infectious.get(name, 0)
        * (where[name] * transmission)
        @ (there / there.sum(axis=0)).T
    )
