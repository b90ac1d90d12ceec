"""The stepped engines in the fastest NumPy that we could write, with the engines' own approximations.

Many realisations are stepped at once, as [place, realisation], and those that have ended are dropped. Only counts
that are not 0 are drawn for. `tests/engines/test_baselines.py` checks that these are the same models.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epireach.diseases.compartments import Model
from epireach.networks.network import Network
from epireach.sampling.alias import build_alias

Counts = NDArray[Any]

_CROWD = 2  # travellers for each link, from which a draw for the link is quicker


class Travel:
    def __init__(self, network: Network, large_count: int | None, rng: np.random.Generator) -> None:
        rate, places, self.rng = network.travel_rate, len(network), rng
        self.leaving, self.degree = np.bincount(network.origin, rate, places), np.bincount(network.origin, None, places)
        self.first = np.cumsum(self.degree) - self.degree
        self.keep, alias = build_alias(rate, np.append(self.first, len(rate)))
        self.destination = network.destination.astype(np.intp)
        self.other, self.is_even = self.destination[alias], bool((self.keep > 1 - 1e-12).all())
        self.inflow = sparse.csr_array((rate, (network.destination, network.origin)), shape=(places, places))
        self.large_count, self.shares = large_count, rate / np.bincount(network.origin, rate)[network.origin]

    def _in_crowds(self, cells: NDArray[np.intp], leavers: Counts, runs: int, flat: Counts) -> None:
        """A multinomial draw for each count, among places with about as many links. Empty columns come first."""
        place = cells // runs
        widths = 2 ** np.ceil(np.log2(self.degree[place])).astype(int)
        for width in np.unique(widths):
            own = np.flatnonzero(widths == width)
            column = np.arange(-width, 0) + self.degree[place[own], None]
            link = self.first[place[own], None] + np.maximum(column, 0)
            sent = self.rng.multinomial(leavers[own], self.shares[link] * (column >= 0))
            there = self.destination[link] * runs + cells[own, None] % runs
            flat += np.bincount(there.ravel(), sent.ravel(), flat.size).astype(flat.dtype)

    def _one_by_one(self, counts: Counts, cells: NDArray[np.intp], flat: Counts) -> None:
        """Each traveller picks a link from an alias table."""
        runs, people = counts.shape[1], flat[cells]
        place = cells // runs
        if counts.dtype == float:  # only whole people leave, at the mean rate
            leavers = self.rng.binomial(people.astype(np.int64), self.leaving[place] * people / np.floor(people))
        else:
            leavers = self.rng.binomial(people, self.leaving[place])
        flat[cells] = people - leavers
        if not self.large_count and leavers.max(initial=0) > 1000:
            crowds = np.flatnonzero(leavers > _CROWD * self.degree[place])
            self._in_crowds(cells[crowds], leavers[crowds], runs, flat)
            leavers[crowds] = 0
        some = np.flatnonzero(leavers)
        leavers, place = leavers[some], place[some]
        spot = self.rng.random(leavers.sum()) * np.repeat(self.degree[place], leavers)
        column = spot.astype(np.intp)
        link = column + np.repeat(self.first[place], leavers)
        there = self.destination[link]
        if not self.is_even:
            there = np.where(spot - column < self.keep[link], there, self.other[link])
        flat += np.bincount(there * runs + np.repeat(cells[some] - place * runs, leavers), minlength=flat.size)

    def _in_bulk(self, counts: Counts, is_large: NDArray[np.bool_]) -> Counts:
        """Poisson arrivals at small counts and rounded means at large ones, whose total the sources give up."""
        bulk = np.multiply(counts, is_large, dtype=float)
        expected = self.inflow @ bulk
        arrivals = np.floor(expected + self.rng.random(expected.shape))
        small = np.flatnonzero(~is_large & (expected > 0))
        arrivals *= is_large
        arrivals.reshape(-1)[small] = self.rng.poisson(expected.reshape(-1)[small])
        bulk *= self.leaving[:, None]
        given = np.cumsum(bulk, axis=0, out=bulk)
        given *= arrivals.sum(axis=0) / np.maximum(given[-1], 1e-300)
        given += 0.001 + 0.998 * self.rng.random(counts.shape[1])
        np.floor(given, out=given)
        arrivals -= given
        arrivals[1:] += given[:-1]
        return arrivals

    def move(self, counts: Counts) -> None:
        flat = counts.reshape(-1)
        if self.large_count and (is_large := counts >= self.large_count).any():
            change = self._in_bulk(counts, is_large)
            if (cells := np.flatnonzero((counts >= 1) & ~is_large)).size:
                self._one_by_one(counts, cells, flat)
            np.add(counts, change, out=counts, casting="unsafe")
        else:
            self._one_by_one(counts, np.flatnonzero(counts >= 1), flat)


def nearly_binomial(rng: np.random.Generator, n: Counts, p: Any, is_large: NDArray[np.bool_] | None) -> Counts:
    if is_large is None:
        return rng.binomial(n, p)
    variance = n * p * (1 - p)
    is_large = is_large & (variance >= 50)
    drawn, large = rng.binomial(n * ~is_large, p), np.flatnonzero(is_large)
    noise = np.sqrt(variance[large]) * rng.standard_normal(large.size, np.float32)
    drawn[large] = (n * p)[large] + noise + 0.5
    return drawn


def monte_carlo(
    model: Model, travel: Travel, population: Counts, first_cases: Counts, steps: int, runs: int
) -> tuple[Counts, Counts]:
    """Infections, and [place, run] arrival. Steps are a day, and a compartment has at most one way out."""
    rng, large = travel.rng, travel.large_count
    counts = {name: np.zeros((len(population), runs), np.int64) for name in model.compartments}
    counts[model.susceptible] += (population - first_cases)[:, None]
    counts[model.first_cases_in] += first_cases[:, None]
    arrival = np.repeat(np.where(first_cases > 0, 0, -1).astype(np.int32)[:, None], runs, axis=1)
    running, infections, arrivals = np.arange(runs), np.full(runs, first_cases.sum()), arrival.copy()
    for step in range(1, steps + 1):
        flat = {name: values.reshape(-1) for name, values in counts.items()}
        cells = np.flatnonzero(np.logical_and(flat[model.susceptible], sum(flat[name] for name in model.infectious)))
        infectious = sum(weight * flat[name][cells] for name, weight in model.infectious.items())
        escape = np.log1p(-np.minimum(model.transmission_rate / sum(row[cells] for row in flat.values()), 1 - 1e-15))
        new = nearly_binomial(
            rng,
            flat[model.susceptible][cells],
            -np.expm1(escape * infectious),
            np.greater_equal(infectious, large) if large else None,
        )
        moves = [(model.susceptible, model.infected_into, cells, new)]
        infections[running] += np.bincount(cells % len(running), new, len(running)).astype(np.int64)
        for source, target, rate in model.transitions:
            people = flat[source][cells := np.flatnonzero(flat[source] > 0)]
            moves.append(
                (source, target, cells, nearly_binomial(rng, people, rate, people >= large if large else None))
            )
        for source, target, cells, moving in moves:
            flat[source][cells] -= moving
            flat[target][cells] += moving
        for name in model.compartments:
            if name not in model.immobile:
                travel.move(counts[name])
        present = np.greater(sum(counts[name] for name in model.infected), 0)
        arrival[present & (arrival < 0)] = step
        if not (goes_on := present.any(axis=0)).all():
            arrivals[:, running] = arrival
            running, arrival = running[goes_on], arrival.compress(goes_on, axis=1)
            counts = {name: values.compress(goes_on, axis=1) for name, values in counts.items()}
            if not running.size:
                break
    arrivals[:, running] = arrival
    return infections, arrivals


def logistic_arrivals(travel: Travel, population: Counts, origin: int, growth_rate: float, runs: int) -> Counts:
    """[place, run], in steps of a day until every place is reached."""
    growth, infected = np.exp(growth_rate), np.zeros((len(population), runs))
    arrival, crowding = np.full(infected.shape, -1, np.int32), ((growth - 1) / population)[:, None]
    infected[origin], arrival[origin] = 1, 0
    running, arrivals, step = np.arange(runs), arrival.copy(), 0
    while running.size:
        infected *= growth / (1 + crowding * infected)
        travel.move(infected)
        arrival[(infected > 0) & (arrival < 0)] = step = step + 1
        if not (goes_on := (arrival < 0).any(axis=0)).all():
            arrivals[:, running] = arrival
            running, arrival, infected = (
                running[goes_on],
                arrival.compress(goes_on, axis=1),
                infected.compress(goes_on, axis=1),
            )
    return arrivals
