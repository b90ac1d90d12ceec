"""The integer engine: Monte Carlo in steps. All transitions are drawn from a step's first counts; then people travel.

Every draw has its own sub-stream of the realisation's, by step, kind of event and place. Two runs that differ
in a measure therefore go on using the same random numbers for the same events.
"""

import math
from collections.abc import Iterable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, kernel
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.coupling import (
    Coupling,
    build_coupling,
    count_present,
    count_residents,
    force_of_infection,
)
from epireach.engines.metapopulation.inputs import (
    ALL_REACHED,
    EXTINCT,
    NEVER,
    REASONS,
    RUNNING,
    Outcome,
    Phase,
    Structure,
    each_place,
    structure,
)
from epireach.engines.metapopulation.routes import Routes, build_routes
from epireach.engines.metapopulation.travel import Scratch, travel, travel_scratch
from epireach.networks.network import Network
from epireach.sampling.alias import NO_TABLE, TABLE_SIZE, binomial_tables, look_up, tabled_binomial
from epireach.sampling.batch import Batch, draw, expm1, to_hazards
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, substream

_VACCINATION, _INFECTION, _TRAVEL, _FIRST_TRANSITION = range(4)

_NORMAL_VARIANCE = 50.0  # from here on a binomial's skewness is under 0.15
_QUANTILES = np.array([NormalDist().inv_cdf((i + 0.5) / 2048) for i in range(2048)])
_QUANTILES /= _QUANTILES.std()


class _Chances(NamedTuple):
    """Per step."""

    contact: NDArray[np.float64]  # βτ in each place
    vaccination: NDArray[np.float64]
    transition: NDArray[np.float64]  # given that no earlier transition from the same compartment was taken
    tables: NDArray[np.uint32]
    table_offset: NDArray[np.int64]
    large_count: float


@inline
def _nearly_binomial(n: float, p: float, word: np.uint64) -> int:
    """A rounded normal draw with the binomial's mean and variance. It stays within 3.5 deviations."""
    return int(n * p + math.sqrt(n * p * (1 - p)) * _QUANTILES[word >> np.uint64(53)] + 0.5)


@inner
def _infect(
    model: Structure,
    chances: _Chances,
    coupling: Coupling,
    counts: NDArray[np.int64],
    new: NDArray[np.int64],
    key: np.uint64,
    batch: Batch,
) -> None:
    """Take the newly infected out of the susceptibles, each with probability 1 − (1 − βτ/N)^I."""
    susceptible, infectious, hazard = counts[0], batch.people, batch.hazard
    hazard[:], infectious[:] = 0.0, 0.0
    for compartment in range(len(counts)):
        row, weight = counts[compartment], model.infectiousness[compartment]
        for place in range(row.size):
            hazard[place] += row[place]
            infectious[place] += weight * row[place]
    for place in range(new.size):
        hazard[place] = chances.contact[place] / max(hazard[place], 1.0)
    to_hazards(hazard)
    for place in range(new.size):
        hazard[place] *= infectious[place]
        batch.uniform[place] = infectious[place]
        batch.people[place], new[place] = susceptible[place], 0
    if coupling.at_home.size:
        if coupling.people_vary:
            count_residents(coupling, counts)
            count_present(coupling)
        force_of_infection(coupling, counts, hazard)
    if chances.large_count < np.inf:
        for place in range(new.size):
            odds = expm1(min(hazard[place], 40.0))
            n, p = batch.people[place], odds / (1 + odds)
            is_large = (batch.uniform[place] >= chances.large_count) & (n * p * (1 - p) >= _NORMAL_VARIANCE)
            new[place] = _nearly_binomial(n, p, substream(key, place)) * is_large
            batch.people[place] = 0.0 if is_large else n
    for drawn in range(draw(batch, key)):
        new[batch.place[drawn]] = batch.drawn[drawn]
    for place in range(new.size):
        susceptible[place] -= new[place]


@inner
def _progress(
    chances: _Chances,
    which: int,
    source: NDArray[np.int64],
    gained: NDArray[np.int64],
    key: np.uint64,
    stream: Stream,
) -> None:
    p, offset = chances.transition[which], chances.table_offset[which]
    for place in range(source.size):
        n, word = source[place], substream(key, place)
        if n < TABLE_SIZE and offset != NO_TABLE:
            moving = look_up(chances.tables, offset, n, word)
        elif n >= chances.large_count and n * p * (1 - p) >= _NORMAL_VARIANCE:
            moving = _nearly_binomial(n, p, word)
        else:
            stream[0] = word
            moving = tabled_binomial(stream, chances.tables, offset, n, p)
        source[place] -= moving
        gained[place] += moving


@inner
def vaccinate(shares: NDArray[np.float64], counts: NDArray[np.int64], key: np.uint64, stream: Stream) -> None:
    for place in range(shares.size):
        stream[0] = substream(key, place)
        vaccinated = binomial(stream, counts[0, place], shares[place])
        counts[0, place] -= vaccinated
        counts[-1, place] += vaccinated


@inner
def _mark_arrivals(model: Structure, counts: NDArray[np.int64], arrival: NDArray[np.int32], step: int) -> int:
    """Returns the number of infected people."""
    infected = 0
    for compartment in model.infected:
        row = counts[compartment]
        for place in range(row.size):
            infected += row[place]
            arrival[place] = step if (arrival[place] == NEVER) & (row[place] > 0) else arrival[place]
    return infected


@kernel
def _advance(
    model: Structure,
    chances: _Chances,
    coupling: Coupling,
    routes: Routes,
    scratch: Scratch,
    counts: NDArray[np.int64],
    infections: NDArray[np.int64],
    arrival: NDArray[np.int32],
    history: NDArray[np.int64],
    key: np.uint64,
    start: int,
    stop: int,
    until_all_reached: bool,
) -> tuple[int, int]:
    """Run one realisation from step `start`. Returns the number of steps behind it, and its state."""
    compartments, places = counts.shape
    gained, new = np.zeros((compartments, places), np.int64), np.zeros(places, np.int64)
    stream, unreached = scratch.batch.stream, 0
    for step in range(start, stop):
        step_key = substream(key, step)
        if chances.vaccination.size:
            vaccinate(chances.vaccination, counts, substream(step_key, _VACCINATION), stream)
        _infect(model, chances, coupling, counts, new, substream(step_key, _INFECTION), scratch.batch)
        for which in range(model.source.size):
            source, target = counts[model.source[which]], gained[model.target[which]]
            _progress(chances, which, source, target, substream(step_key, _FIRST_TRANSITION + which), stream)
        for place in range(places):
            counts[model.infected_into, place] += new[place]
            infections[place] += new[place]
        for compartment in model.target:
            for place in range(places):
                counts[compartment, place] += gained[compartment, place]
                gained[compartment, place] = 0
        if routes.origin.size:
            travel(routes, counts, model.mobile, substream(step_key, _TRAVEL), scratch)
        for column in range(compartments + 1 if history.size else 0):
            row, total = counts[column] if column < compartments else infections, 0
            for place in range(places):
                total += row[place]
            history[step + 1, column] = total
        if _mark_arrivals(model, counts, arrival, step + 1) == 0:
            return step + 1, EXTINCT
        while unreached < places and arrival[unreached] != NEVER:
            unreached += 1
        if until_all_reached and unreached == places:
            return step + 1, ALL_REACHED
    return stop, RUNNING


def _conditional_probabilities(arrays: Structure, step_days: float) -> NDArray[np.float64]:
    """Competing transitions as a chain of binomial draws."""
    probabilities = arrays.rate * step_days
    left = np.ones(len(arrays.infectiousness))
    for which, source in enumerate(arrays.source):
        p = probabilities[which]
        probabilities[which] = min(p / left[source], 1.0) if left[source] > 0 else 0.0
        left[source] -= p
    return probabilities


def simulate(
    model: Model,
    network: Network,
    first_cases: NDArray[np.int64],
    keys: NDArray[np.uint64],
    steps: int,
    step_days: float = 1.0,
    *,
    phases: Iterable[Phase] | None = None,
    large_count: int | None = None,
    record: bool = False,
    until_all_reached: bool = False,
) -> Outcome:
    """One realisation for each key, until nobody is infected or `steps` are over.

    `first_cases` is [place] or [realisation, place]. Counts from `large_count` up are approximated (see
    docs/models.md); with None, all is exact.
    """
    model.check_step(step_days)
    arrays, scratch = structure(model), travel_scratch(len(network))
    cases = np.broadcast_to(first_cases, (len(keys), len(network))).astype(np.int64)
    outcome = Outcome.at_start(model, network, cases, steps if record else None)
    transition = _conditional_probabilities(arrays, step_days)
    tables = binomial_tables(transition)
    routes, travel_factor = None, Phase(0, 0).travel
    for phase in phases or [Phase(0, steps)]:
        if routes is None or not np.array_equal(phase.travel, travel_factor):
            routes = None  # let the old ones go first: on a large network they are most of the memory
            routes = build_routes(network, network.travel_rate * step_days * phase.travel, large_count)
            travel_factor = phase.travel
        contact = each_place(network, model.transmission_rate * step_days * phase.transmission)
        vaccination = each_place(network, phase.vaccination) if np.any(phase.vaccination) else np.empty(0)
        chances = _Chances(contact, vaccination, transition, *tables, float(large_count or np.inf))
        coupling = build_coupling(model, network, contact, phase.commuting, in_steps=True)
        for run in np.flatnonzero(outcome.stopped_by == "days"):
            state = (
                outcome.counts[run],
                outcome.infections[run],
                outcome.arrival_step[run],
                outcome.history[run],
            )
            outcome.end_step[run], status = _advance(
                arrays,
                chances,
                coupling,
                routes,
                scratch,
                *state,
                keys[run],
                phase.start,
                phase.stop,
                until_all_reached,
            )
            if status != RUNNING:
                outcome.stop(int(run), REASONS[status], int(outcome.end_step[run]))
    return outcome
