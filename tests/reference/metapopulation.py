"""Plain, vectorised NumPy versions of the metapopulation engines."""

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from epireach.engines.metapopulation.inputs import Period
from tests.reference.commuting import force_of_infection, whereabouts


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
    where = whereabouts(model, network)
    for step in range(1, steps + 1):
        new = rng.binomial(
            counts[model.susceptible], -np.expm1(-force_of_infection(model, where, counts, 1, step_days))
        )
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


def course(model, network, first_cases, days, periods=None):
    """[day, compartment, place] on each of `days`, with the infections so far last, by SciPy's adaptive solver."""
    size, days, found = len(network), np.asarray(days, float), []

    def slope(day, flat, period, movement, where):
        x = dict(zip(model.compartments, flat.reshape(-1, size)[:-1], strict=True))
        change = {name: 0 * x[name] if name in model.immobile else movement @ x[name] for name in x}
        new = x[model.susceptible] * force_of_infection(model, where, x, period.transmission)
        doses = sum(coverage / (length - coverage * (day - start)) for start, length, coverage in period.campaigns)
        moves = [*model.transitions, (model.susceptible, model.compartments[-1], doses)]
        flows = [(source, target, rate * x[source]) for source, target, rate in moves]
        for source, target, flow in [(model.susceptible, model.infected_into, new), *flows]:
            change[source] = change[source] - flow
            change[target] = change[target] + flow
        return np.concatenate([*change.values(), new])

    state = np.zeros((len(model.compartments) + 1, size))
    state[0], state[[model.index(model.first_cases_in), -1]] = network.population - first_cases, first_cases
    for period in periods or [Period(0, days[-1])]:
        state[-2] += state[0] * period.vaccination
        state[0] *= 1 - period.vaccination
        ends = network.destination, network.origin
        rates = sparse.csr_array((network.travel_rate * period.travel, ends), shape=(size, size))
        movement, where = rates - sparse.diags_array(rates.sum(axis=0)), whereabouts(model, network, period.commuting)
        options = {"args": (period, movement, where), "rtol": 1e-9, "atol": 1e-9}
        solution = solve_ivp(slope, period[:2], state.ravel(), "DOP853", dense_output=True, **options)
        own = days[len(found) : np.searchsorted(days, period.stop, side="right")]
        found += [solution.sol(day).reshape(-1, size) for day in own]
        state = solution.y[:, -1].reshape(-1, size)
    return np.array(found)


def reaction_diffusion(model, network, first_cases, days):
    """counts[compartment, place] after `days`."""
    return course(model, network, first_cases, [days])[0, :-1]


def sir_final_sizes(people, first_cases, r0):
    """The exact chance of each number of infections in one place, from the chain of infections and recoveries."""
    chance, sizes = np.zeros(people + 2), np.zeros(people + 1)
    chance[first_cases] = 1  # of each number infectious, as the susceptibles fall to `left`
    for left in range(people - first_cases, -1, -1):
        infection, following = r0 * left / (r0 * left + people), np.zeros(people + 2)
        for infectious in range(people - left, 0, -1):
            following[infectious + 1] = infection * chance[infectious]
            chance[infectious - 1] += (1 - infection) * chance[infectious]
        sizes[people - left], chance = chance[0], following
    return sizes
