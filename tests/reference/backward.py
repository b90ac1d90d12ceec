"""The backward equation for one target, in plain double precision."""

import numpy as np


def chance_of_arrival(model, network, target, steps):
    """[step, origin]: the chance that one first case has led to an infected person in the target."""
    moves = np.zeros((len(network), len(network)))
    moves[network.origin, network.destination] = network.travel_rate
    moves += np.diag(1 - moves.sum(axis=1))
    elsewhere = np.arange(len(network)) != target
    escape = {name: np.where(elsewhere | (name not in model.infected), 1.0, 0.0) for name in model.compartments}
    history = [1 - escape[model.first_cases_in]]
    for _ in range(steps):
        moved = {name: values if name in model.immobile else moves @ values for name, values in escape.items()}
        for name in model.infected:
            own = (1 - model.exit_rate(name)) * moved[name]
            own += sum(rate * moved[following] for source, following, rate in model.transitions if source == name)
            offspring = model.transmission_rate * model.infectious.get(name, 0)
            escape[name] = elsewhere * own * np.exp(-offspring * (1 - moved[model.infected_into]))
        history.append(1 - escape[model.first_cases_in])
    return np.array(history)
