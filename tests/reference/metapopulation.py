"""Plain, vectorised NumPy versions of the metapopulation engines. The benchmark times these same functions."""

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp


class Travel:
    """A multinomial draw for each place, with places of a similar degree padded into one array."""

    def __init__(self, network, step_days=1.0):
        self.places = len(network)
        probability = network.travel_rate * step_days
        self.leaving = np.minimum(np.bincount(network.origin, probability, self.places), 1.0)
        degree = np.bincount(network.origin, minlength=self.places)
        slot = np.arange(len(probability)) - (np.cumsum(degree) - degree)[network.origin]
        band = np.where(degree > 0, np.ceil(np.log2(np.maximum(degree, 1)) / 2), -1)
        self.groups = []
        for value in np.unique(band[band >= 0]):
            members = np.flatnonzero(band == value)
            links = band[network.origin] == value
            cell = np.searchsorted(members, network.origin[links]), slot[links]
            share = np.zeros((len(members), degree[members].max()))
            share[cell] = probability[links] / np.maximum(self.leaving[network.origin[links]], 1e-300)
            # Padding leads home, in case rounding leaves somebody over for it.
            destination = np.repeat(members[:, None], share.shape[1], axis=1)
            destination[cell] = network.destination[links]
            self.groups.append((members, share * (1 - 1e-13), destination))

    def arrivals(self, leavers, rng):
        arrived = np.zeros(self.places, np.int64)
        for members, share, destination in self.groups:
            busy = leavers[members] > 0
            if busy.any():
                moved = rng.multinomial(leavers[members][busy], share[busy])
                arrived += np.bincount(destination[busy].ravel(), moved.ravel(), self.places).astype(np.int64)
        return arrived


def monte_carlo(model, network, first_cases, steps, rng, step_days=1.0, travel=None):
    """Returns the cumulative infections, each place's arrival step (−1: never) and the last counts."""
    travel = travel or Travel(network, step_days)
    counts = {name: np.zeros(len(network), np.int64) for name in model.compartments}
    counts[model.susceptible] += network.population - first_cases
    counts[model.first_cases_in] += first_cases
    arrival, total, infected = np.where(first_cases > 0, 0, -1), first_cases.sum(), model.infected
    for step in range(1, steps + 1):
        people = np.maximum(sum(counts.values()), 1)
        infectious = sum(weight * counts[name] for name, weight in model.infectious.items())
        escape = (1 - np.minimum(model.transmission_rate * step_days / people, 1)) ** infectious
        new = rng.binomial(counts[model.susceptible], 1 - escape)
        counts[model.susceptible] -= new
        gains, undecided = [(model.infected_into, new)], dict.fromkeys(model.compartments, 1.0)
        for source, target, rate in model.transitions:
            moving = rng.binomial(counts[source], min(rate * step_days / undecided[source], 1))
            undecided[source] -= rate * step_days
            counts[source] -= moving
            gains.append((target, moving))
        for target, moving in gains:
            counts[target] += moving
        total += new.sum()
        for name in model.compartments:
            if name not in model.immobile:
                leavers = rng.binomial(counts[name], travel.leaving)
                counts[name] += travel.arrivals(leavers, rng) - leavers
        present = sum(counts[name] for name in infected) > 0
        arrival[present & (arrival < 0)] = step
        if not present.any():
            break
    return total, arrival, counts


def logistic_arrivals(network, origin, growth_rate, steps, rng, travel=None):
    travel = travel or Travel(network)
    population, growth = network.population, np.exp(growth_rate)
    infected, arrival = np.zeros(len(network)), np.full(len(network), -1)
    infected[origin], arrival[origin] = 1, 0
    for step in range(1, steps + 1):
        infected = population * infected * growth / (population + infected * (growth - 1))
        whole = infected.astype(np.int64)
        leavers = rng.binomial(whole, np.minimum(travel.leaving * infected / np.maximum(whole, 1), 1))
        infected += travel.arrivals(leavers, rng) - leavers
        arrival[(infected > 0) & (arrival < 0)] = step
        if arrival.min() >= 0:
            break
    return arrival


def reaction_diffusion(model, network, first_cases, days):
    """counts[compartment, place] after `days`, by SciPy's adaptive solver."""
    size = len(network)
    rates = sparse.csr_array((network.travel_rate, (network.destination, network.origin)), shape=(size, size))
    movement = rates - sparse.diags_array(rates.sum(axis=0))

    def slope(_, flat):
        x = dict(zip(model.compartments, flat.reshape(-1, size), strict=True))
        change = {name: 0 * x[name] if name in model.immobile else movement @ x[name] for name in x}
        infectious = sum(weight * x[name] for name, weight in model.infectious.items())
        new = model.transmission_rate * x[model.susceptible] * infectious / sum(x.values())
        flows = [(source, target, rate * x[source]) for source, target, rate in model.transitions]
        for source, target, flow in [(model.susceptible, model.infected_into, new), *flows]:
            change[source] = change[source] - flow
            change[target] = change[target] + flow
        return np.concatenate(list(change.values()))

    start = np.zeros((len(model.compartments), size))
    start[0], start[model.index(model.first_cases_in)] = network.population - first_cases, first_cases
    return solve_ivp(slope, (0, days), start.ravel(), rtol=1e-9, atol=1e-9).y[:, -1].reshape(-1, size)
