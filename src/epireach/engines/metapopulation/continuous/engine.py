"""The integer engine in continuous time.

As a step begins, each place has no infected, few or many. With few, their events are exact (`events.py`). With many,
all its counts are fluid, and leap together with their travel (`drift.py`, `leaps.py`). Any large count of uninfected
people travels as a fluid too. What else the uninfected do (`uninfected.py`) comes before all that or after it, by the
toss of a coin, which cancels the first-order error of either order. A campaign gives the doses of half a step at each
end of it.

Between steps, a realisation is only its counts and its key, and every whole day ends a step. So it can be stopped,
copied or put under other measures there. Random numbers go by day, kind of event and place, so variants stay paired.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner, lean_kernel, pasted
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.base import PLACE_STEPS_A_CALL, Engine
from epireach.engines.metapopulation.cases import SAME_DAY, Imports, import_dated, import_streams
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
from epireach.engines.metapopulation.continuous.regimes import Regimes, classify, new_regimes
from epireach.engines.metapopulation.continuous.uninfected import move_uninfected
from epireach.engines.metapopulation.coupling import Coupling, build_coupling
from epireach.engines.metapopulation.flattening import flat
from epireach.engines.metapopulation.inputs import NEVER, Period, each_group
from epireach.engines.metapopulation.movement.travel import Scratch, travel_scratch
from epireach.engines.metapopulation.observation.observer import NEXT_DAY, Observer, Recorded, last_change, observe
from epireach.engines.metapopulation.seasons import Season, build_season, set_season
from epireach.engines.metapopulation.state import ALL_REACHED, EXTINCT, RUNNING, State, record_totals
from epireach.engines.metapopulation.vaccination import CampaignTable, campaign_table, set_campaign_shares, vaccinate
from epireach.networks.network import Network
from epireach.sampling.streams import substream
from epireach.vectors import real

_VACCINATION, _ORDER, _UNINFECTED, _DRIFT, _LEAP, _EVENTS, _OUTSIDE, _DATED, _STREAMS = range(9)
_FIRST_HALF_DOSES, _SECOND_HALF_DOSES = range(9, 11)


class _ContinuousTask(NamedTuple):
    rates: Rates
    coupling: Coupling
    journeys: Journeys
    season: Season
    imports: Imports
    stretch: Stretch
    vaccination: NDArray[np.float64]  # as it begins; empty for none
    campaigns: CampaignTable
    recorded_days: NDArray[np.float64]
    tick_days: float
    until_all_reached: bool
    lingers_until: float


class _Space(NamedTuple):
    regimes: Regimes
    drift: Drift
    events: Events
    scratch: Scratch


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
def _add_people(counts: NDArray[np.int64], weight: float, people: NDArray[np.float64]) -> None:
    for compartment in range(len(counts)):
        row = counts[compartment]
        for place in range(row.size):
            people[place] += weight * real(row[place])


@inner
def _join_arrivals(rates: Rates, regimes: Regimes, arrival_time: NDArray[np.float64]) -> None:
    """The cases of the streams come at any time of the step."""
    for compartment in rates.infected:
        new, waiting, time = regimes.from_streams[compartment], regimes.imports[compartment], arrival_time[compartment]
        for place in range(new.size):
            if new[place]:
                time[place] = 0.5 + (waiting[place] * (time[place] - 0.5) / (waiting[place] + new[place]))
                waiting[place] += new[place]
                new[place] = 0


@pasted
def _spread(
    task: _ContinuousTask,
    space: _Space,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    leaps: bool,
    day: float,
    key: np.uint64,
) -> None:
    rates, coupling, routes, (regimes, drift, events, scratch) = task.rates, task.coupling, task.journeys.rates, space
    has_many, is_fluid, imports = regimes.has_many, regimes.is_fluid, regimes.imports
    extra = flat(events.extra_susceptible)
    susceptible = flat(counts)[: extra.size]
    events.people[:], extra[:] = 0.0, 0.0
    _add_people(counts, 0.5 if leaps else 1.0, events.people)
    if leaps:
        for cell in range(extra.size):
            extra[cell] = 0.5 * real(susceptible[cell])
        integrate(rates, coupling, routes, counts, has_many, is_fluid, substream(key, _DRIFT), drift, scratch)
        settle(rates, routes, counts, entered, has_many, is_fluid, imports, substream(key, _LEAP), drift, scratch)
        if coupling.at_home.size:
            infect_from_outside(
                rates, counts, entered, has_many, imports, substream(key, _OUTSIDE), drift, events.stream
            )
        for cell in range(extra.size):
            extra[cell] -= 0.5 * real(susceptible[cell])
        _add_people(counts, 0.5, events.people)
        _add_people(imports, 0.5, events.people)
    if task.imports.streams.size and day < task.imports.last_day:
        end, own_key = day + task.stretch.step_days, substream(key, _STREAMS)
        import_streams(task.imports, day, end, counts, entered, regimes.from_streams, own_key, events.stream)
        _join_arrivals(rates, regimes, drift.arrival_time)
    own_key = substream(key, _EVENTS)
    run_events(rates, coupling, routes, counts, entered, regimes.has_few, imports, drift.arrival_time, own_key, events)


@pasted
def _step(
    task: _ContinuousTask,
    space: _Space,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    step: int,
    key: np.uint64,
) -> None:
    rates, regimes, events, (start, step_days, _) = task.rates, space.regimes, space.events, task.stretch
    day = start + step * step_days
    key = substream(key, int(day * 2**36))
    if task.vaccination.size and not step:
        vaccinate(task.vaccination, counts, entered, substream(key, _VACCINATION), events.stream)
    if task.campaigns.coverage.size:
        set_campaign_shares(task.campaigns, day, day + step_days / 2)
        vaccinate(task.campaigns.shares, counts, entered, substream(key, _FIRST_HALF_DOSES), events.stream)
    if task.season.waves.size:
        set_season(task.season, day + step_days / 2, task.coupling)
    leaps = classify(rates, counts, task.journeys.rates.origin.size > 0, regimes)
    backwards, events.last_removal[0] = substream(key, _ORDER) >> np.uint64(63) == 1, 0.0
    for turn in range(2):
        if turn == backwards:
            _spread(task, space, counts, entered, leaps, day, key)
        else:
            regime, own_key = (regimes.has_many, regimes.is_fluid), substream(key, _UNINFECTED)
            move_uninfected(
                rates, task.journeys, counts, entered, *regime, backwards, regimes.spare, own_key, space.scratch
            )
    if task.campaigns.coverage.size:
        set_campaign_shares(task.campaigns, day + step_days / 2, day + step_days)
        vaccinate(task.campaigns.shares, counts, entered, substream(key, _SECOND_HALF_DOSES), events.stream)
    if task.imports.dated.size:
        own_key = substream(key, _DATED)
        import_dated(task.imports, day, day + step_days, counts, entered, events.first_arrival, own_key, events.stream)


@lean_kernel
def _advance(
    task: _ContinuousTask,
    space: _Space,
    observer: Observer,
    recorded: Recorded,
    runs: NDArray[np.int64],
    stop: int,
    has_paused: NDArray[np.bool_],
    all_counts: NDArray[np.int64],
    all_entered: NDArray[np.int64],
    arrivals: NDArray[np.int32],
    history: NDArray[np.int64],
    keys: NDArray[np.uint64],
    day: NDArray[np.float64],
    end_tick: NDArray[np.float64],
    status: NDArray[np.int64],
) -> None:
    """Take each run through a stretch, up to step `stop`."""
    (start, step_days, _), events, infected = task.stretch, space.events, space.regimes.infected
    for run in runs:
        counts, entered, arrival, key = all_counts[run], all_entered[run], arrivals[run], keys[run]
        is_new, unreached, record = observer.days and not recorded.marks[run, NEXT_DAY], 0, 0
        pauses = observe(observer, recorded, run, counts, entered, key, 0.0, 0.0) if is_new else False
        _count_infected(task.rates, counts, infected)
        for step in range(round((day[run] - start) / step_days), 0 if pauses else stop):
            now, day[run] = start + step * step_days, start + (step + 1) * step_days
            _step(task, space, counts, entered, step, key)
            for place in range(arrival.size):
                if arrival[place] == NEVER and events.first_arrival[place] <= 1:  # day 0 is for origins alone
                    arrival[place] = max(round((now + events.first_arrival[place] * step_days) / task.tick_days), 1)
            events.first_arrival[:] = 2.0
            is_over = (
                _count_infected(task.rates, counts, infected) == 0 and day[run] >= task.imports.last_day - SAME_DAY
            )
            while unreached < arrival.size and arrival[unreached] != NEVER:
                unreached += 1
            was_running = status[run] == RUNNING
            if was_running:
                share = (events.last_removal[0] or 1.0) if is_over else 1.0
                end_tick[run] = (now + share * step_days) / task.tick_days
                is_done = task.until_all_reached and unreached == arrival.size
                status[run] = EXTINCT if is_over else ALL_REACHED if is_done else RUNNING
                while record + 1 < history.shape[1] and task.recorded_days[record] <= now + SAME_DAY:
                    record += 1
                if history.size and (is_over or is_done or task.recorded_days[record] <= day[run] + SAME_DAY):
                    last = history.shape[1] if is_over or is_done else record + 1
                    record_totals(counts, entered[: events.force.size], history[run, record:last])
            pauses = status[run] != RUNNING and day[run] >= task.lingers_until
            if observer.days:
                until = last_change(observer, day[run]) if pauses else day[run] + SAME_DAY
                pauses |= observe(observer, recorded, run, counts, entered, key, day[run], until)
            pauses |= was_running and status[run] != RUNNING  # so that the counts at the last case can be kept
            if pauses:
                break
        has_paused[run] = pauses


class ContinuousEngine(Engine[Period]):
    """docs/models.md says what `large_count` approximates."""

    def __init__(
        self,
        model: Model,
        network: Network,
        clock: Clock,
        large_count: int | None,
        until_all_reached: bool = False,
        **shared: Any,
    ) -> None:
        super().__init__(model, network, clock.days, **shared)
        self._clock, self._until_all_reached = clock, until_all_reached
        self._regimes, self._scratch = new_regimes(model, network, large_count), travel_scratch(network)
        self._events = new_events(len(model.compartments), model.group_count, len(network))

    def prepare(self, interval: Period) -> list[tuple[_ContinuousTask, _Space]]:
        longest = longest_steps(self.model, self.network, interval, self._regimes.large, self.conditions.amplitude)
        return [self._prepare(interval, stretch) for stretch in self._clock.stretches(interval, min(longest.values()))]

    def _prepare(self, period: Period, stretch: Stretch) -> tuple[_ContinuousTask, _Space]:
        model, network, clock, step_days = self.model, self.network, self._clock, float(stretch.step_days)
        rates = step_rates(model, network, step_days)
        coupling = build_coupling(model, network, period, self.conditions, step_days)
        task = _ContinuousTask(
            rates,
            coupling,
            step_journeys(network, period, step_days),
            build_season(network, self.conditions, coupling, period.commuting),
            self.imports,
            Stretch(float(stretch.start), step_days, stretch.steps),
            each_group(model, network, period.vaccination if stretch.start == period.start else 0.0),
            campaign_table(period.campaigns, model.group_count, len(network)),
            *(clock.recorded_days, clock.tick_days, self._until_all_reached, self.lingers_until),
        )
        drift = new_drift(len(model.compartments), len(rates.source), model.group_count, len(network))
        return task, _Space(self._regimes, drift, self._events, self._scratch)

    def advance(
        self, task: list[tuple[_ContinuousTask, _Space]], state: State, runs: NDArray[np.int64], until_day: float
    ) -> None:
        has_paused = np.zeros(len(state.keys), bool)
        for own, space in task:
            start, step_days, steps = own.stretch
            stop = min(math.ceil((until_day - start - SAME_DAY) / step_days), steps)
            at_once, runs = PLACE_STEPS_A_CALL // (len(self.network) * max(stop, 1)) + 1, runs[~has_paused[runs]]
            for first in range(0, len(runs), at_once):
                some = runs[first : first + at_once]
                _advance(own, space, self.observer, state.recorded, some, stop, has_paused, *state.arrays)
            if stop < steps:
                return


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
) -> State:
    """One realisation for each key, until nobody is infected or the clock's days are over.

    `first_cases` is [place] or [realisation, place].
    """
    engine = ContinuousEngine(model, network, clock, large_count, until_all_reached)
    return engine.run(
        engine.start(first_cases, keys, len(clock.recorded_days) * record), periods or [Period(0, clock.days)]
    )
