"""The model in continuous time, one event after another, for every person: Gillespie's direct method.

It is plain loops, compiled so that the tests can afford enough runs. It shares no code with the engines.
"""

from itertools import pairwise
from typing import NamedTuple

import numba
import numpy as np

from epireach.engines.metapopulation.inputs import Period
from tests.reference.commuting import whereabouts


class Runs(NamedTuple):
    infections: np.ndarray  # [run, place]
    arrival: np.ndarray  # [run, place], NaN for never
    end_day: np.ndarray
    infected: np.ndarray  # [run, watched day]


@numba.njit(nogil=True)
def _pick(rng, weights):
    rest = rng.random() * weights.sum()
    for i in range(weights.size):
        rest -= weights[i]
        if rest < 0:
            return i
    return weights.argmax()


@numba.njit(nogil=True)
def _force(counts, weight, contact, where):
    force = np.zeros(contact.size)
    for place in range(contact.size):
        present = infectious = 0.0
        for c in range(len(counts)):
            for home in range(contact.size):
                present += where[c, home, place] * counts[c, home]
                infectious += where[c, home, place] * counts[c, home] * weight[c]
        for home in range(contact.size):
            force[home] += where[0, home, place] * contact[place] * infectious / max(present, 1.0)
    return force


@numba.njit(nogil=True)
def _run(rng, counts, infections, arrival, watched, curve, disease, periods):
    weight, is_infected, is_mobile, source, target, rate = disease
    stops, contact, travel, share, vaccination, where = periods
    compartments, places = counts.shape
    # Infection, vaccination, the transitions, then each compartment's journeys.
    rates, totals = np.zeros((places, rate.size + compartments)), np.zeros(places)
    day, recorded, infected = 0.0, 0, infections.sum()
    for period in range(stops.size):
        leaving = travel[period].sum(axis=1)
        for place in range(places):
            protected = rng.binomial(counts[0, place], share[period, place])
            counts[0, place] -= protected
            counts[-1, place] += protected
        changed = everywhere = np.arange(places)
        force = np.zeros(places)
        pair = np.zeros(2, np.int64)
        while True:
            if where.size:  # any event changes the force of infection everywhere
                force, changed = _force(counts, weight, contact[period], where[period]), everywhere
            for place in changed:
                people = infectious = 0.0
                for c in range(compartments):
                    people += counts[c, place]
                    infectious += weight[c] * counts[c, place]
                    rates[place, rate.size + c] = leaving[place] * is_mobile[c] * counts[c, place]
                rates[place, 0] = contact[period, place] * counts[0, place] * infectious / max(people, 1.0)
                if where.size:
                    rates[place, 0] = counts[0, place] * force[place]
                rates[place, 1] = vaccination[period, place] * counts[0, place]
                for k in range(2, rate.size):
                    rates[place, k] = rate[k] * counts[source[k], place]
                totals[place] = rates[place].sum()
            day = min(day + rng.standard_exponential() / max(totals.sum(), 1e-300), stops[period])
            while recorded < watched.size and watched[recorded] <= day:
                curve[recorded], recorded = infected, recorded + 1
            if day == stops[period]:
                break
            place = there = _pick(rng, totals)
            k = _pick(rng, rates[place])
            if k < rate.size:
                old, new = source[k], target[k]
            else:
                old = new = k - rate.size
                there = _pick(rng, travel[period, place])
            counts[old, place] -= 1
            counts[new, there] += 1
            infections[place] += k == 0
            infected += is_infected[new] - is_infected[old]
            if is_infected[new] and np.isnan(arrival[there]):
                arrival[there] = day
            if not infected:
                return day
            pair[0], pair[1] = place, there
            changed = pair[: 1 + (there != place)]
    return day


def _pieces(period):
    """A campaign's hazard rises. It is held constant in short pieces, with the exact coverage at their ends."""
    days = np.linspace(period.start, period.stop, 21 if period.campaigns else 2)
    for number, (start, stop) in enumerate(pairwise(days)):
        yield period._replace(start=start, stop=stop, vaccination=0.0 if number else period.vaccination)


def gillespie(model, network, first_cases, days, runs, seed=1, periods=None, watched=()):
    periods, places, names = periods or [Period(0, days)], len(network), model.compartments
    periods = [piece for period in periods for piece in _pieces(period)]
    moves = [(names[0], model.infected_into, 0.0), (names[0], names[-1], 0.0), *model.transitions]
    disease = (
        np.array([model.infectious.get(name, 0.0) for name in names], float),
        np.isin(names, model.infected).astype(np.int64),
        np.isin(names, model.immobile, invert=True).astype(np.int64),
        np.array([names.index(move[0]) for move in moves]),
        np.array([names.index(move[1]) for move in moves]),
        np.array([move[2] for move in moves], float),
    )
    travel = np.zeros((len(periods), places, places))
    for rates, period in zip(travel, periods, strict=True):
        rates[network.origin, network.destination] = network.travel_rate * period.travel

    def by_place(field):
        return np.array([np.full(places, getattr(period, field), float) for period in periods])

    stops, contact = (
        np.array([period.stop for period in periods], float),
        model.transmission_rate * by_place("transmission"),
    )
    where = [[*whereabouts(model, network, period.commuting).values()] for period in periods if network.commuters]
    where = np.array(where).reshape(-1, len(names), places, places)
    hazard = np.zeros((len(periods), places))
    for row, period in zip(hazard, periods, strict=True):
        for start, length, coverage in period.campaigns:
            before, after = (1 - coverage * (day - start) / length for day in period[:2])
            row += np.log(before / after) / (period.stop - period.start)
    measures = stops, contact, travel, by_place("vaccination"), hazard, where
    infections = np.tile(np.asarray(first_cases, np.int64), (runs, 1))
    result = Runs(infections, np.where(infections > 0, 0.0, np.nan), np.zeros(runs), np.zeros((runs, len(watched))))
    rng, watched = np.random.default_rng(seed), np.array(watched, float)
    for run in range(runs):
        counts = np.zeros((len(names), places), np.int64)
        counts[0], counts[model.index(model.first_cases_in)] = network.population - first_cases, first_cases
        state = counts, infections[run], result.arrival[run]
        result.end_day[run] = _run(rng, *state, watched, result.infected[run], disease, measures)
    return result
