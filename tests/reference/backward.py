"""The backward equation for one target, in plain double precision."""

import numpy as np
from scipy.integrate import solve_ivp

from epireach.engines.metapopulation.inputs import Period
from tests.reference.commuting import offspring


def probability_of_arrival(model, network, target, steps):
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
            escape[name] = elsewhere * own * np.exp(-offspring(model, network, name) @ (1 - moved[model.infected_into]))
        history.append(1 - escape[model.first_cases_in])
    return np.array(history)


def continuous_probability_of_arrival(model, network, target, days, period=None):
    """[day, origin], in continuous time, under one period's travel and transmission throughout."""
    period, names, elsewhere = period or Period(0, 0), model.infected, np.arange(len(network)) != target
    moves = np.zeros((len(network), len(network)))
    moves[network.origin, network.destination] = network.travel_rate * period.travel
    moves -= np.diag(moves.sum(axis=1))

    births = {name: offspring(model, network, name, period.transmission, period.commuting) for name in names}

    def slope(_, flat):
        reach, changes = dict(zip(names, flat.reshape(len(names), -1), strict=True)), []
        for name in names:
            change = births[name] @ reach[model.infected_into] * (1 - reach[name])
            change += sum(
                rate * (reach.get(to, 0) - reach[name]) for start, to, rate in model.transitions if start == name
            )
            changes.append(elsewhere * (change + (0 if name in model.immobile else moves @ reach[name])))
        return np.concatenate(changes)

    start = np.tile(~elsewhere, len(names)).astype(float)
    solution = solve_ivp(slope, (0, days[-1]), start, "LSODA", t_eval=days, rtol=1e-8, atol=1e-30, first_step=1e-9)
    return solution.y.reshape(len(names), len(network), -1)[names.index(model.first_cases_in)].T
