"""The integer engine in continuous time.

As a step begins, each place has no infected, few or many. With few, their events are exact (`events.py`). With many,
all its counts are fluid, and leap together with their travel (`drift.py`, `leaps.py`). Any large count of uninfected
people travels as a fluid too. What else the uninfected do (`uninfected.py`) comes before all that or after it, by the
toss of a coin, which cancels the first-order error of either order.

Between steps, a realisation is only its counts and its key, and every whole day ends a step. So it can be stopped,
copied or put under other measures there. Random numbers go by day, kind of event and place, so variants stay paired.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner, lean_kernel, pasted
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.clock import (
    Clock,
    Stretch,
    halved_day,
    longest_steps,
    thresholds,
)
from epireach.engines.metapopulation.continuous.drift import Drift, integrate, new_drift
from epireach.engines.metapopulation.continuous.events import Events, new_events, run_events
from epireach.engines.metapopulation.continuous.leaps import infect_from_outside, settle
from epireach.engines.metapopulation.continuous.rates import Journeys, Rates, step_journeys, step_rates
from epireach.engines.metapopulation.continuous.uninfected import move_uninfected
from epireach.engines.metapopulation.coupling import (
    Coupling,
    build_coupling,
)
from epireach.engines.metapopulation.inputs import (
    ALL_REACHED,
    EXTINCT,
    NEVER,
    REASONS,
    RUNNING,
    Outcome,
    Period,
    each_place,
)
from epireach.engines.metapopulation.routes import Routes
from epireach.engines.metapopulation.stochastic import vaccinate
from epireach.engines.metapopulation.travel import Scratch, travel_scratch
from epireach.networks.network import Network
from epireach.sampling.streams import substream

_VACCINATION, _ORDER, _UNINFECTED, _DRIFT, _LEAP, _EVENTS, _OUTSIDE = range(7)
_PLACE_STEPS_A_CALL = 2_000_000  # a kernel cannot be interrupted


class _Regimes(NamedTuple):
    many: int  # infected people
    large: int  # people in any one count
    infected: NDArray[np.int64]  # in each place
    has_few: NDArray[np.bool_]
    has_many: NDArray[np.bool_]
    is_fluid: NDArray[np.bool_]  # [compartment, place]
    imports: NDArray[np.int64]


class _Task(NamedTuple):
    rates: Rates
    coupling: Coupling
    journeys: Journeys
    stretch: Stretch
    vaccination: NDArray[np.float64]  # as it begins; empty for none
    recorded_days: NDArray[np.float64]
    next_record: int
    tick_days: float
    until_all_reached: bool


class _Space(NamedTuple):
    regimes: _Regimes
    drift: Drift
    events: Events
    scratch: Scratch


def _new_regimes(compartments: int, network: Network, large_count: int | None) -> _Regimes:
    many, large = thresholds(large_count)
    places, cells = len(network), (compartments, len(network))
    flags = np.zeros(places, bool), np.zeros(places, bool), np.zeros(cells, bool)
    many = many if network.population.max() >= large else 10 * large
    return _Regimes(many, large, np.zeros(places, np.int64), *flags, np.zeros(cells, np.int64))


@inner
def _count_infected(rates: Rates, counts: NDArray[np.int64], infected: NDArray[np.int64]) -> int:
    infected[:], total = 0, 0
    for compartment in rates.infected:
        row = counts[compartment]
        for place in range(row.size):
            infected[place] += row[place]
            total += row[place]
    return total


@inner
def _classify(rates: Rates, counts: NDArray[np.int64], has_flows: bool, regimes: _Regimes) -> bool:
    """Returns whether there is anything for a leap to do."""
    infected, has_many, any_fluid = regimes.infected, regimes.has_many, False
    for place in range(infected.size):
        has_many[place] = infected[place] >= regimes.many
        regimes.has_few[place] = 0 < infected[place] < regimes.many
    for compartment in range(len(counts)):
        row, fluid = counts[compartment], regimes.is_fluid[compartment]
        large = np.iinfo(np.int64).max if rates.is_infected[compartment] else regimes.large
        for place in range(row.size):
            fluid[place] = has_many[place] | (row[place] >= large)
            any_fluid |= fluid[place] & (has_flows | has_many[place])
    return any_fluid


@inner
def _add_people(counts: NDArray[np.int64], weight: float, people: NDArray[np.float64]) -> None:
    for compartment in range(len(counts)):
        row = counts[compartment]
        for place in range(row.size):
            people[place] += weight * row[place]


@pasted
def _spread(
    rates: Rates,
    coupling: Coupling,
    routes: Routes,
    counts: NDArray[np.int64],
    infections: NDArray[np.int64],
    leaps: bool,
    key: np.uint64,
    regimes: _Regimes,
    drift: Drift,
    events: Events,
    scratch: Scratch,
) -> None:
    has_many, is_fluid, imports, extra = regimes.has_many, regimes.is_fluid, regimes.imports, events.extra_susceptible
    events.people[:], extra[:] = 0.0, 0.0
    _add_people(counts, 0.5 if leaps else 1.0, events.people)
    if leaps:
        _add_people(counts[:1], 0.5, extra)
        integrate(rates, coupling, routes, counts, has_many, is_fluid, substream(key, _DRIFT), drift, scratch)
        settle(rates, routes, counts, infections, has_many, is_fluid, imports, substream(key, _LEAP), drift, scratch)
        if coupling.at_home.size:
            infect_from_outside(
                rates, counts, infections, has_many, imports, substream(key, _OUTSIDE), drift, events.stream
            )
        _add_people(counts[:1], -0.5, extra)
        _add_people(counts, 0.5, events.people)
        _add_people(imports, 0.5, events.people)
    own_key = substream(key, _EVENTS)
    run_events(
        rates, coupling, routes, counts, infections, regimes.has_few, imports, drift.arrival_time, own_key, events
    )


@inner
def _record(counts: NDArray[np.int64], infections: NDArray[np.int64], rows: NDArray[np.int64]) -> None:
    for column in range(len(counts) + 1):
        people, total = counts[column] if column < len(counts) else infections, 0
        for place in range(people.size):
            total += people[place]
        for row in range(len(rows)):
            rows[row, column] = total


@pasted
def _advance(
    task: _Task,
    space: _Space,
    counts: NDArray[np.int64],
    infections: NDArray[np.int64],
    arrival: NDArray[np.int32],
    history: NDArray[np.int64],
    key: np.uint64,
) -> tuple[float, int]:
    """Run one realisation through a stretch. Returns the day that it has come to, and its state."""
    rates, coupling, journeys, stretch, vaccination, recorded_days, record, tick_days, until_all_reached = task
    regimes, drift, events, scratch = space
    start, step_days, steps = stretch
    unreached, first_arrival = 0, events.first_arrival
    _count_infected(rates, counts, regimes.infected)
    for step in range(steps):
        day = start + step * step_days
        step_key = substream(key, int(day * 2**36))
        if vaccination.size and not step:
            vaccinate(vaccination, counts, substream(step_key, _VACCINATION), scratch.batch.stream)
        leaps, backwards = (
            _classify(rates, counts, journeys.rates.origin.size > 0, regimes),
            substream(step_key, _ORDER) >> np.uint64(63) == 1,
        )
        events.last_removal[0] = 0.0
        for turn in range(2):
            if turn == backwards:
                _spread(
                    rates,
                    coupling,
                    journeys.rates,
                    counts,
                    infections,
                    leaps,
                    step_key,
                    regimes,
                    drift,
                    events,
                    scratch,
                )
            else:
                regime, own_key = (regimes.has_many, regimes.is_fluid), substream(step_key, _UNINFECTED)
                move_uninfected(rates, journeys, counts, *regime, backwards, regimes.infected, own_key, scratch)
        for place in range(arrival.size):
            if arrival[place] == NEVER and first_arrival[place] <= 1:  # day 0 is for origins alone
                arrival[place] = max(round((day + first_arrival[place] * step_days) / tick_days), 1)
        first_arrival[:] = 2.0
        is_over = _count_infected(rates, counts, regimes.infected) == 0
        while unreached < arrival.size and arrival[unreached] != NEVER:
            unreached += 1
        is_done = until_all_reached and unreached == arrival.size
        if history.size and (is_over or is_done or recorded_days[record] <= day + step_days * (1 + 1e-6)):
            _record(counts, infections, history[record : len(history) if is_over or is_done else record + 1])
            record = min(record + 1, len(history) - 1)
        if is_over:
            return day + (events.last_removal[0] or 1.0) * step_days, EXTINCT
        if is_done:
            return day + step_days, ALL_REACHED
    return start + steps * step_days, RUNNING


@lean_kernel
def _advance_runs(
    task: _Task,
    space: _Space,
    runs: NDArray[np.int64],
    keys: NDArray[np.uint64],
    counts: NDArray[np.int64],
    infections: NDArray[np.int64],
    arrival: NDArray[np.int32],
    history: NDArray[np.int64],
    end_tick: NDArray[np.float64],
    status: NDArray[np.int64],
) -> None:
    for run in runs:
        day, status[run] = _advance(task, space, counts[run], infections[run], arrival[run], history[run], keys[run])
        end_tick[run] = day / task.tick_days


def set_clock(model: Model, network: Network, days: float, large_count: int | None) -> Clock:
    longest = longest_steps(model, network, Period(0, days), thresholds(large_count)[1])
    return Clock(days, halved_day(min(longest.values())))


def simulate_continuously(
    model: Model,
    network: Network,
    first_cases: NDArray[np.int64],
    keys: NDArray[np.uint64],
    clock: Clock,
    *,
    periods: Iterable[Period] | None = None,
    large_count: int | None = 1000,
    record: bool = False,
    until_all_reached: bool = False,
) -> Outcome:
    """One realisation for each key, until nobody is infected or the clock's days are over.

    `first_cases` is [place] or [realisation, place]. docs/models.md says what `large_count` approximates.
    """
    compartments, places = len(model.compartments), len(network)
    cases = np.broadcast_to(first_cases, (len(keys), places)).astype(np.int64)
    outcome = Outcome.at_start(model, network, cases, len(clock.recorded_days) - 1 if record else None)
    regimes, events = _new_regimes(compartments, network, large_count), new_events(compartments, places)
    scratch = travel_scratch(places)
    status = np.full(len(keys), RUNNING)
    state = outcome.counts, outcome.infections, outcome.arrival_step, outcome.history, outcome.end_step, status

    def run(period: Period, stretch: Stretch) -> None:
        rates, vaccinates = step_rates(model, network, period, stretch.step_days), np.any(period.vaccination)
        task = _Task(
            rates,
            build_coupling(model, network, rates.rate[0], period.commuting),
            step_journeys(network, period, stretch.step_days),
            Stretch(float(stretch.start), float(stretch.step_days), stretch.steps),
            each_place(network, period.vaccination) if vaccinates and stretch.start == period.start else np.empty(0),
            clock.recorded_days,
            int(np.searchsorted(clock.recorded_days, stretch.start, side="right")),
            clock.tick_days,
            until_all_reached,
        )
        space = _Space(regimes, new_drift(compartments, len(rates.source), places), events, scratch)
        runs, at_once = np.flatnonzero(status == RUNNING), _PLACE_STEPS_A_CALL // (places * stretch.steps) + 1
        for first in range(0, len(runs), at_once):
            _advance_runs(task, space, runs[first : first + at_once], keys, *state)

    for period in periods or [Period(0, clock.days)]:
        for stretch in clock.stretches(period, min(longest_steps(model, network, period, regimes.large).values())):
            run(period, stretch)
    for reason, words in REASONS.items():
        outcome.stopped_by[status == reason] = words
    return outcome
