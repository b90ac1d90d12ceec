"""Exact events (Gillespie's direct method) for the infected of places that have few, and for those who travel there.

Cases meet only through a place's susceptibles. So a place's own cases are followed to the end of the step as one
lineage, and each traveller, with all whom they infect, as another, from the very time of the journey. Among commuters,
so is each case whom a lineage infects beyond the people who stay in its place.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.engines.metapopulation.cases import count_case, pick_row
from epireach.engines.metapopulation.continuous.meetings import NOBODY, meet, pick_workplace
from epireach.engines.metapopulation.continuous.rates import Rates
from epireach.engines.metapopulation.coupling import (
    Coupling,
    count_present,
    count_residents,
)
from epireach.engines.metapopulation.movement.routes import Routes
from epireach.engines.metapopulation.movement.travel import pick_link
from epireach.sampling.streams import Stream, bits, substream, uniform
from epireach.sampling.ziggurat import waiting_time

_DEPTH = 64  # of lineages that come of one another within a step: the probability of more is below 1e-70
_NOTICEABLE = 1e-4  # a share of a place's people


class Events(NamedTuple):
    # A lineage waits here while one that has left it is followed.
    lineage: NDArray[np.int64]  # [depth, compartment]
    place: NDArray[np.uint64]
    time: NDArray[np.float64]
    survivors: NDArray[np.int64]  # [compartment, place]: the infected at the end of the step
    # For each place, in the middle of the step: its people, and how many more are susceptible than the counts say.
    people: NDArray[np.float64]
    extra_susceptible: NDArray[np.float64]  # [group, place]
    first_arrival: NDArray[np.float64]  # within the step; above 1 for none
    last_removal: NDArray[np.float64]  # one number
    # For a case in each compartment of the lineage at hand: its infectiousness in its own place, and its rate of
    # starting another lineage.
    at_home: NDArray[np.float64]
    outwards: NDArray[np.float64]
    force: NDArray[np.float64]  # of that lineage on a susceptible of each group, where there are several
    stream: Stream


def new_events(compartments: int, groups: int, places: int) -> Events:
    return Events(
        np.zeros((_DEPTH, compartments), np.int64),
        np.zeros(_DEPTH, np.uint64),
        np.zeros(_DEPTH),
        np.zeros((compartments, places), np.int64),
        np.zeros(places),
        np.zeros((groups, places)),
        np.full(places, 2.0),
        np.zeros(1),
        np.zeros(compartments),
        np.zeros(compartments),
        np.zeros(groups),
        np.zeros(1, np.uint64),
    )


@inline
def _set_out(events: Events, depth: int, compartment: np.uint64, place: np.uint64, time: float) -> None:
    events.lineage[depth, compartment], events.place[depth], events.time[depth] = 1, place, time
    events.first_arrival[place] = min(events.first_arrival[place], time)


@inline
def _set_rates(
    rates: Rates, coupling: Coupling, leaving: float, place: np.uint64, newcomers: int, events: Events
) -> float:
    """Fill `at_home` and `outwards`. Returns the rate at which a unit of the first infects one susceptible there."""
    people, staying, visitors, away = events.people[place], 1.0, 0.0, 0.0
    if coupling.at_home.size:
        people, staying, away = coupling.present[place], coupling.at_home[place], coupling.away[place]
        visitors = coupling.contact[place] * coupling.visiting[place] / people
    for compartment in rates.infected:
        weight, commutes = rates.infectiousness[compartment], coupling.is_mobile[compartment]
        events.at_home[compartment] = weight * (staying if commutes else 1.0)
        meeting = (commutes * weight * away + events.at_home[compartment] * visitors) * coupling.most_mixing[
            compartment
        ]
        events.outwards[compartment] = rates.is_mobile[compartment] * leaving + meeting
    staying = staying if coupling.is_mobile[0] and events.force.size == 1 else 1.0
    return coupling.contact[place] * staying / max(people + newcomers, 1.0)


@inline
def _add_force(coupling: Coupling, place: np.uint64, compartment: np.uint64, cases: int, events: Events) -> None:
    """Add the force of infection of so many cases."""
    groups, weight = events.force.size, cases * events.at_home[compartment]
    if groups > 1 and weight:
        theirs = np.int64(compartment) % groups
        for group in range(groups):
            staying = coupling.at_home[place] if coupling.at_home.size and coupling.is_mobile[group] else 1.0
            events.force[group] += weight * staying * coupling.mixing[group, theirs, place]


@inline
def _walk_groups(counts: NDArray[np.int64], place: np.uint64, limit: float, events: Events) -> tuple[float, int]:
    """Add up force × susceptibles until the sum passes the limit. Returns it, and the last group with any."""
    total, last = 0.0, 0
    for group in range(events.force.size):
        own = events.force[group] * max(counts[group, place] + events.extra_susceptible[group, place], 0.0)
        if counts[group, place] and own > 0 and total <= limit:
            total, last = total + own, group
    return total, last


@inline
def _start_another(
    rates: Rates,
    coupling: Coupling,
    routes: Routes,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    events: Events,
    depth: int,
    compartment: np.uint64,
    time: float,
) -> bool:
    """A case travels, or meets somebody from elsewhere. Returns whether there is a new lineage."""
    place, stream, is_mobile = events.place[depth], events.stream, rates.is_mobile[compartment]
    choice = uniform(stream) * events.outwards[compartment] if coupling.at_home.size else -1.0
    if choice < is_mobile * routes.leaving[place]:
        events.lineage[depth, compartment] -= 1
        link = pick_link(routes.alias, routes.links[place], bits(stream))
        _set_out(events, depth + 1, compartment, np.uint64(routes.destination[link]), time)
        return True
    away = rates.infectiousness[compartment] * coupling.away[place] * coupling.most_mixing[compartment]
    is_away = choice < is_mobile * routes.leaving[place] + coupling.is_mobile[compartment] * away
    there = pick_workplace(coupling, place, stream) if is_away else place
    home, group = meet(coupling, compartment, there, not is_away, counts, events.extra_susceptible, stream)
    if home != NOBODY:
        row = pick_row(rates.into, group, stream)
        counts[group, home] -= 1
        count_case(entered, events.force.size, group, row, home, 1)
        _set_out(events, depth + 1, row, np.uint64(home), time)
    return home != NOBODY


@inline
def _follow(
    rates: Rates,
    coupling: Coupling,
    routes: Routes,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    events: Events,
    visitors: int,
) -> None:
    """Follow lineage 0, and all that come of it, to the end of the step. `visitors` is 1 if it is new to its place."""
    stream, depth, groups = events.stream, 0, events.force.size
    weight, exit, outward = events.at_home, rates.exit, events.outwards
    while depth >= 0:
        lineage, place, time = events.lineage[depth], events.place[depth], events.time[depth]
        newcomers = (visitors | (depth > 0)) & (routes.origin.size > 0)
        contact = _set_rates(rates, coupling, routes.leaving[place], place, newcomers, events)
        infectious, exits, outwards = 0.0, 0.0, 0.0
        for compartment in rates.infected:
            infectious += weight[compartment] * lineage[compartment]
            exits += exit[compartment] * lineage[compartment]
            outwards += outward[compartment] * lineage[compartment]
        if groups > 1:
            events.force[:] = 0.0
            for compartment in rates.infected:
                _add_force(coupling, place, compartment, lineage[compartment], events)
        extra, has_left = events.extra_susceptible[0, place], False
        while not has_left:
            susceptible = counts[0, place]
            infection = infectious * contact * max(susceptible + extra, 0.0) if susceptible else 0.0
            if groups > 1:
                infection = contact * _walk_groups(counts, place, np.inf, events)[0]
            total = infection + exits + outwards
            wait = waiting_time(stream)
            if wait >= total * (1 - time):
                break
            time += wait / total
            choice = uniform(stream) * total - infection
            if choice < 0:
                group = _walk_groups(counts, place, -choice / contact, events)[1] if groups > 1 else 0
                into = pick_row(rates.into, group, stream)
                counts[group, place] -= 1
                count_case(entered, groups, group, into, place, 1)
                lineage[into] += 1
                _add_force(coupling, place, into, 1, events)
                infectious, exits, outwards = infectious + weight[into], exits + exit[into], outwards + outward[into]
            elif choice < exits:
                for channel in rates.progressions:
                    old, new = rates.source[channel], rates.target[channel]
                    choice -= rates.rate[channel, 0] * lineage[old]
                    if choice < 0:
                        lineage[old] -= 1
                        _add_force(coupling, place, old, -1, events)
                        if len(entered) > groups:
                            entered[groups + np.int64(new), place] += 1
                        infectious, exits, outwards = (
                            infectious - weight[old],
                            exits - exit[old],
                            outwards - outward[old],
                        )
                        if rates.is_infected[new]:
                            lineage[new] += 1
                            _add_force(coupling, place, new, 1, events)
                            infectious, exits = infectious + weight[new], exits + exit[new]
                            outwards += outward[new]
                        else:
                            counts[new, place] += 1
                            events.last_removal[0] = max(events.last_removal[0], time)
                        break
            elif depth + 1 < _DEPTH:
                choice -= exits
                for compartment in rates.infected:
                    choice -= outward[compartment] * lineage[compartment]
                    if choice < 0:
                        events.time[depth] = time
                        has_left = _start_another(
                            rates, coupling, routes, counts, entered, events, depth, compartment, time
                        )
                        break
        if has_left:
            depth += 1
            continue
        for compartment in rates.infected:
            events.survivors[compartment, place] += lineage[compartment]
            lineage[compartment] = 0
        depth -= 1


@inner
def _expect_travel(
    rates: Rates, routes: Routes, counts: NDArray[np.int64], has_few: NDArray[np.bool_], people: NDArray[np.float64]
) -> None:
    """Lineages do not see one another, so `people` gets the travel that is expected of them by the step's middle."""
    for place in range(people.size):
        if has_few[place]:
            half = 0.0
            for compartment in rates.infected:
                half += 0.5 * rates.is_mobile[compartment] * counts[compartment, place]
            if half * routes.leaving[place] > _NOTICEABLE * people[place]:
                people[place] -= half * routes.leaving[place]
                first = routes.links[place] >> np.uint64(32)
                for link in range(first, first + (routes.links[place] & np.uint64(0xFFFFFFFF))):
                    people[routes.destination[link]] += half * routes.probability[link]


@inline
def _import_time(stream: Stream, mean_time: float) -> float:
    """From the straight density on 0 to 1 that has this mean, or the steepest if none has."""
    time = uniform(stream)
    if uniform(stream) < 6 * abs(mean_time - 0.5):
        return max(time, uniform(stream)) if mean_time > 0.5 else min(time, uniform(stream))
    return time


@inner
def run_events(
    rates: Rates,
    coupling: Coupling,
    routes: Routes,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    has_few: NDArray[np.bool_],
    imports: NDArray[np.int64],
    import_time: NDArray[np.float64],
    key: np.uint64,
    events: Events,
) -> None:
    """`imports` are [compartment, place], from the places with many infected. They are used up."""
    places = has_few.size
    _expect_travel(rates, routes, counts, has_few, events.people)
    if coupling.at_home.size and coupling.people_vary:
        count_residents(coupling, counts)
        for place in range(places):
            coupling.mobile[place] = max(events.people[place] - coupling.immobile[place], 0.0)
        count_present(coupling)
    for place in range(places):
        if has_few[place]:
            for compartment in rates.infected:
                events.lineage[0, compartment], counts[compartment, place] = counts[compartment, place], 0
            events.place[0], events.time[0], events.stream[0] = place, 0.0, substream(key, place)
            _follow(rates, coupling, routes, counts, entered, events, 0)
    for compartment in rates.infected:
        row = imports[compartment]
        for place in range(places):
            if row[place]:
                events.stream[0] = substream(key, (np.int64(compartment) + 1) * places + place)
                for _ in range(row[place]):
                    time = _import_time(events.stream, import_time[compartment, place])
                    _set_out(events, 0, compartment, np.uint64(place), time)
                    _follow(rates, coupling, routes, counts, entered, events, 1)
                row[place] = 0
    for compartment in rates.infected:
        row, survivors = counts[compartment], events.survivors[compartment]
        for place in range(places):
            row[place] += survivors[place]
            survivors[place] = 0
