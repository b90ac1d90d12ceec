"""One list of a scenario's events, which gives Gillespie's method, the differential equations and the stepped model.

Each event moves one person. It shares no code with the product. The loops are compiled so that the tests can afford
enough runs.
"""

from itertools import product
from typing import NamedTuple

import numba
import numpy as np

from tests.reference.scenario_model import Status

INFECTION, TRANSITION, JOURNEY, VACCINATION, IMPORT = range(5)
_YEAR_DAYS = 365
_LEAST_LEFT = 1e-7  # of a campaign's susceptibles: the hazard of one that reaches everybody has no bound at its end
_SLICE = 0.05  # Gillespie's method takes the rates anew after so many mean waits for a dose


class Events(NamedTuple):
    """The first axis is the event. A state is a flat [status, place] of people, and then the tallies of entries."""

    kind: np.ndarray
    source: np.ndarray  # the position in the state of those to whom it can happen
    group: np.ndarray
    place: np.ndarray
    destination: np.ndarray
    factor: np.ndarray  # a transition's or a journey's rate per day, or the share of new cases that are of this kind
    involves_case: np.ndarray  # whether the person is infected afterwards or was before
    makes_arrival: np.ndarray  # whether the person is infected afterwards
    change: np.ndarray  # [event, position in the state]


class Conditions(NamedTuple):
    """What holds throughout an interval."""

    group: np.ndarray  # [status]
    weights: np.ndarray  # [status]
    is_susceptible: np.ndarray  # [status]
    whereabouts: np.ndarray  # [status, home, place]: the share of the time spent there
    mixing: np.ndarray  # [a, b, place]
    transmission_rate: float
    amplitude: np.ndarray  # [place]
    peak_day: float
    travel: np.ndarray  # [from, to]: the measures' factor
    imports_per_day: np.ndarray  # [place]
    campaign_days: np.ndarray  # [campaign, first or last day]
    campaign_shares: np.ndarray  # [campaign, group, place]


def list_events(population, disease, quantities):
    """The tallies that end the state are a flat [quantity, group, place]."""
    groups, places = population.people.shape
    cells = len(disease.statuses) * places
    rows = []

    def add(kind, source, target, place, destination, factor):
        people, entries = np.zeros((len(disease.statuses), places)), np.zeros((len(quantities), groups, places))
        people[disease.statuses.index(source), place] -= 1
        people[disease.statuses.index(target), destination] += 1
        if target.compartment != source.compartment:
            entries[quantities.index(target.compartment), source.group, place] = 1
        entries[quantities.index("infections"), source.group, place] = kind in (INFECTION, IMPORT)
        was_infected, is_infected = (status.compartment in disease.infected for status in (source, target))
        position = disease.statuses.index(source) * places + place
        row = kind, position, source.group, place, destination, float(factor), was_infected or is_infected, is_infected
        rows.append((*row, np.append(people, entries)))

    for group, place in product(range(groups), range(places)):
        susceptible = Status(disease.susceptible, group)
        for kind, compartment in ((INFECTION, disease.infected_into), (IMPORT, disease.first_cases_in)):
            for case, share in disease.new_cases(compartment, group).items():
                add(kind, susceptible, case, place, place, share)
        add(VACCINATION, susceptible, Status("vaccinated", group), place, place, 1)
    for (source, target, rate), place in product(disease.transitions, range(places)):
        add(TRANSITION, source, target, place, place, rate)
    for number, link in product(np.flatnonzero(disease.is_mobile), np.argwhere(population.travel_rate)):
        add(JOURNEY, disease.statuses[number], disease.statuses[number], *link, population.travel_rate[*link])
    events = Events(*map(np.array, zip(*rows, strict=True)))
    assert events.source.max() < cells
    return events


@numba.njit(cache=True)
def _forces(conditions, state, day, step_days):
    """The force of infection per day, as [group, place]; and the susceptibles of each place."""
    groups, _, places = conditions.mixing.shape
    present, cases, susceptible = np.zeros(places), np.zeros((groups, places)), np.zeros(places)
    for status in range(conditions.group.size):
        for home in range(places):
            people = state[status * places + home]
            susceptible[home] += people * conditions.is_susceptible[status]
            for place in range(places if people else 0):
                there = people * conditions.whereabouts[status, home, place]
                present[place] += there
                cases[conditions.group[status], place] += there * conditions.weights[status]
    force, season = np.zeros((groups, places)), np.cos(2 * np.pi * (day - conditions.peak_day) / _YEAR_DAYS)
    for place in range(places):
        each = conditions.transmission_rate * (1 + conditions.amplitude[place] * season) / max(present[place], 1.0)
        if step_days:
            each = -np.log1p(-min(each * step_days, 1 - 1e-12)) / step_days
        for status in range(conditions.group.size):
            if conditions.is_susceptible[status]:
                a = conditions.group[status]
                for b in range(groups):
                    hazard = each * conditions.mixing[a, b, place] * cases[b, place]
                    for home in range(places):
                        force[a, home] += conditions.whereabouts[status, home, place] * hazard
    return force, susceptible


@numba.njit(cache=True)
def _dose_hazard(conditions, day, group, place):
    """That of campaigns whose coverage rises in a straight line."""
    hazard = 0.0
    for number in range(len(conditions.campaign_days)):
        first, length = conditions.campaign_days[number, 0], conditions.campaign_days[number, 1]
        share = conditions.campaign_shares[number, group, place]
        hazard += share / max(length - share * (day - first), _LEAST_LEFT * length)
    return hazard


@numba.njit(cache=True)
def hazards(events, conditions, state, day, step_days):
    """Each event's rate per day, for one person in its source. `step_days` is 0 but for the stepped model."""
    force, susceptible = _forces(conditions, state, day, step_days)
    found = events.factor.copy()
    for event in range(found.size):
        kind, group, place = events.kind[event], events.group[event], events.place[event]
        if kind == INFECTION:
            found[event] *= force[group, place]
        elif kind == JOURNEY:
            found[event] *= conditions.travel[place, events.destination[event]]
        elif kind == VACCINATION:
            found[event] = _dose_hazard(conditions, day, group, place)
        elif kind == IMPORT:
            # The floor keeps the equations solvable where a place runs out of susceptibles.
            found[event] *= conditions.imports_per_day[place] / max(susceptible[place], 0.01)
    return found


@numba.njit(cache=True)
def hazards_of_each(events, conditions, states, day, step_days):
    """[run, event]."""
    found = np.empty((len(states), events.kind.size))
    for run in range(len(states)):
        found[run] = hazards(events, conditions, states[run], day, step_days)
    return found


@numba.njit(cache=True)
def gillespie(rng, events, conditions, states, runs, start, stop, arrival_day, last_case_day):
    """Take the runs from one time to the other, at most a day later. Rates that change with time are those of the
    middle of each short slice."""
    groups, _, places = conditions.mixing.shape
    while start < stop:
        fastest = 1e-9
        for group in range(groups):
            for place in range(places):
                fastest = max(fastest, _dose_hazard(conditions, start, group, place))
        end = min(start + _SLICE / fastest, stop)
        for run in runs:
            state, day = states[run], start
            while True:
                rates, total = hazards(events, conditions, state, (start + end) / 2, 0.0), 0.0
                for event in range(rates.size):
                    total += rates[event] * state[events.source[event]]
                    rates[event] = total
                day += rng.standard_exponential() / max(total, 1e-300)
                if day >= end:
                    break
                event = np.searchsorted(rates, rng.random() * total, "right")
                for position in range(state.size):
                    state[position] += events.change[event, position]
                if events.involves_case[event]:
                    last_case_day[run] = day
                if events.makes_arrival[event]:
                    place = events.destination[event]
                    arrival_day[run, place] = min(arrival_day[run, place], day)
        start = end
