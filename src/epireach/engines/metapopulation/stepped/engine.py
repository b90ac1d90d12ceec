"""The integer engine: Monte Carlo in steps. All transitions are drawn from a step's first counts; then people travel.

Every draw has its own sub-stream of the realisation's, by step, kind of event and place. Two runs that differ
in a measure therefore go on using the same random numbers for the same events.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, lean_kernel, pasted
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.base import PLACE_STEPS_A_CALL, Engine
from epireach.engines.metapopulation.cases import SAME_DAY, Imports, import_dated, import_streams
from epireach.engines.metapopulation.coupling import (
    Coupling,
    build_coupling,
)
from epireach.engines.metapopulation.inputs import NEVER, Phase, Structure, each_group, structure
from epireach.engines.metapopulation.memo import remembered
from epireach.engines.metapopulation.movement.routes import Routes, build_routes
from epireach.engines.metapopulation.movement.travel import Scratch, travel, travel_scratch
from epireach.engines.metapopulation.observation.observer import NEXT_DAY, Observer, Recorded, last_change, observe
from epireach.engines.metapopulation.seasons import Season, build_season, set_season
from epireach.engines.metapopulation.state import ALL_REACHED, EXTINCT, RUNNING, State, record_totals
from epireach.engines.metapopulation.stepped.infection import draw_infections, find_force
from epireach.engines.metapopulation.vaccination import CampaignTable, campaign_table, set_campaign_shares, vaccinate
from epireach.networks.network import Network
from epireach.sampling.alias import binomial_tables
from epireach.sampling.draws import binomial
from epireach.sampling.rows import take_alike
from epireach.sampling.streams import Stream, substream
from epireach.vectors import WIDTH, lane_bits, load, store, where

_VACCINATION, _INFECTION, _TRAVEL, _FIRST_TRANSITION = range(4)
_DATED, _STREAMS, _SPREADERS = range(2**32, 2**32 + 3)
_CAMPAIGNS = 2**32 - 1


class _Probabilities(NamedTuple):
    """The probabilities per step of the model's transitions, and their binomial tables."""

    transition: NDArray[np.float64]  # given that no earlier transition from the same compartment was taken
    tables: NDArray[np.uint32]
    table_starts: NDArray[np.int64]
    large_count: float


class _SteppedTask(NamedTuple):
    model: Structure
    probabilities: _Probabilities
    coupling: Coupling
    routes: Routes
    season: Season
    imports: Imports
    vaccination: NDArray[np.float64]  # [group, place] as the phase begins, or empty
    campaigns: CampaignTable
    step_days: float
    start: int
    stop: int
    until_all_reached: bool
    lingers_until: float


class _Space(NamedTuple):
    scratch: Scratch
    gained: NDArray[np.int64]  # [compartment, place]
    new: NDArray[np.int64]  # [group, place]
    force: NDArray[np.float64]  # likewise
    spare: NDArray[np.float64]  # [place]


@inline
def _pass_on(moving: NDArray[np.int64], source: NDArray[np.int64], gained: NDArray[np.int64]) -> None:
    for place in range(moving.size):
        source[place] -= moving[place]
        gained[place] += moving[place]


@inner
def _enter(people: NDArray[np.int64], row: int, counts: NDArray[np.int64], entered: NDArray[np.int64]) -> None:
    """Add them to a compartment, and leave `people` empty."""
    own, tally = counts[row], entered[max(row - len(counts), -len(entered))]
    if len(entered) > len(counts):
        for place in range(people.size):
            tally[place] += people[place]
    for place in range(people.size):
        own[place] += people[place]
        people[place] = 0


@inner
def _pick_superspreaders(
    new: NDArray[np.int64], share: float, picked: NDArray[np.int64], key: np.uint64, stream: Stream
) -> None:
    for place in range(new.size):
        if new[place]:
            stream[0] = substream(key, place)
            picked[place] = binomial(stream, new[place], share)
            new[place] -= picked[place]


@inline
def _mark_arrivals(
    infected: NDArray[np.int64], counts: NDArray[np.int64], arrival: NDArray[np.int32], unreached: int, step: int
) -> bool:
    """All places before `unreached` have theirs. Returns whether anybody is infected."""
    found = 0
    for compartment in infected:
        row = counts[compartment]
        for first in range(unreached // WIDTH * WIDTH, row.size, WIDTH):
            is_infected, known = load(row, first) > 0, load(arrival, first)
            store(arrival, first, where(is_infected & (known == NEVER), step, known))
            found |= lane_bits(is_infected)
        for first in range(0, unreached, WIDTH):
            if found:
                break
            found = lane_bits(load(row, first) > 0)
    return found > 0


@pasted
def _step(
    task: _SteppedTask, space: _Space, counts: NDArray[np.int64], entered: NDArray[np.int64], key: np.uint64
) -> None:
    model, probabilities, gained, scratch = task.model, task.probabilities, space.gained, space.scratch
    batch, stream, into, groups = scratch.batch, scratch.batch.stream, model.infected_into, len(space.new)
    find_force(task.coupling, counts, space.spare, space.force)
    for group in range(groups):
        own_key = substream(key, _INFECTION + (group << 33))
        draw_infections(
            model, probabilities.large_count, counts, group, space.force[group], space.new[group], own_key, batch
        )
        _pass_on(space.new[group], counts[group], entered[group])
    for which in range(model.source.size):
        source, own_key = counts[model.source[which]], substream(key, _FIRST_TRANSITION + which)
        probability = (
            probabilities.transition[which],
            probabilities.tables[probabilities.table_starts[which] : probabilities.table_starts[which + 1]],
        )
        take_alike(source, *probability, probabilities.large_count, gained[model.target[which]], own_key, batch)
    for compartment in model.target:
        _enter(gained[compartment], compartment, counts, entered)
    for group in range(groups):
        new = space.new[group]
        if len(into.row) > 1:
            _pick_superspreaders(new, into.share[1, group], gained[0], substream(key, _SPREADERS + group), stream)
            _enter(gained[0], int(np.int64(into.row[1, group])), counts, entered)
        _enter(new, int(np.int64(into.row[0, group])), counts, entered)
    if task.routes.origin.size:
        travel(task.routes, counts, model.mobile, substream(key, _TRAVEL), scratch)


@lean_kernel
def _advance(
    task: _SteppedTask,
    space: _Space,
    observer: Observer,
    recorded: Recorded,
    runs: NDArray[np.int64],
    stop: int,
    all_counts: NDArray[np.int64],
    all_entered: NDArray[np.int64],
    arrivals: NDArray[np.int32],
    history: NDArray[np.int64],
    keys: NDArray[np.uint64],
    day: NDArray[np.float64],
    end_step: NDArray[np.float64],
    status: NDArray[np.int64],
) -> int:
    """Returns how many of the runs it had time for."""
    imports, step_days, stream, work = task.imports, task.step_days, space.scratch.batch.stream, 0
    for number, run in enumerate(runs):
        if work > PLACE_STEPS_A_CALL:
            return number
        counts, entered, arrival, key, unreached = all_counts[run], all_entered[run], arrivals[run], keys[run], 0
        is_new = observer.days and not recorded.marks[run, NEXT_DAY]
        pauses = observe(observer, recorded, run, counts, entered, key, 0.0, 0.0) if is_new else False
        for step in range(round(day[run] / step_days), 0 if pauses else stop):
            step_key, start, end = substream(key, step), step * step_days, (step + 1) * step_days
            if recorded.marks[run, NEXT_DAY] < min(end - SAME_DAY, observer.days):  # a day ends within the step
                pauses = observe(observer, recorded, run, counts, entered, key, start, end - SAME_DAY)
            if task.season.waves.size:
                set_season(task.season, start, task.coupling)
            if task.vaccination.size and step == task.start:
                vaccinate(task.vaccination, counts, entered, substream(step_key, _VACCINATION), stream)
            if task.campaigns.coverage.size:
                set_campaign_shares(task.campaigns, start, end)
                vaccinate(task.campaigns.shares, counts, entered, substream(step_key, _CAMPAIGNS), stream)
            _step(task, space, counts, entered, step_key)
            if start < imports.last_day:
                import_dated(imports, start, end, counts, entered, space.spare, substream(step_key, _DATED), stream)
                import_streams(imports, start, end, counts, entered, counts, substream(step_key, _STREAMS), stream)
            day[run], work = end, work + arrival.size
            was_running = status[run] == RUNNING
            if was_running:
                end_step[run] = step + 1
                is_over = not _mark_arrivals(task.model.infected, counts, arrival, unreached, step + 1)
                while unreached < arrival.size and arrival[unreached] != NEVER:
                    unreached += 1
                if is_over and end >= imports.last_day - SAME_DAY:
                    status[run] = EXTINCT
                elif task.until_all_reached and unreached == arrival.size:
                    status[run] = ALL_REACHED
                if history.size:
                    last = step + 2 if status[run] == RUNNING else history.shape[1]
                    record_totals(counts, entered[: len(space.new)], history[run, step + 1 : last])
            stops = status[run] != RUNNING and end >= task.lingers_until
            if observer.days:
                until = last_change(observer, end) if stops else end + SAME_DAY
                pauses |= observe(observer, recorded, run, counts, entered, key, end, until)
            pauses |= was_running and status[run] != RUNNING  # so that the counts at the last case can be kept
            if stops or pauses:
                break
    return runs.size


def _conditional_probabilities(arrays: Structure, step_days: float) -> NDArray[np.float64]:
    """Competing transitions as a chain of binomial draws."""
    probabilities = arrays.rate * step_days
    left = np.ones(len(arrays.infectiousness))
    for which, source in enumerate(arrays.source):
        p = probabilities[which]
        probabilities[which] = min(p / left[source], 1.0) if left[source] > 0 else 0.0
        left[source] -= p
    return probabilities


class SteppedEngine(Engine[Phase]):
    """Counts from `large_count` up are approximated (see docs/models.md); with None, all is exact."""

    def __init__(
        self,
        model: Model,
        network: Network,
        steps: int,
        step_days: float,
        large_count: int | None,
        until_all_reached: bool = False,
        **shared: Any,
    ) -> None:
        model.check_step(step_days)
        super().__init__(model, network, steps * step_days, **shared)
        self._step_days, self._large_count, self._until_all_reached = float(step_days), large_count, until_all_reached
        self._arrays, places, groups = structure(model), len(network), model.group_count
        transition = _conditional_probabilities(self._arrays, step_days)
        self._transitions = transition, *binomial_tables(transition)
        gained, new = np.zeros((len(model.compartments), places), np.int64), np.zeros((groups, places), np.int64)
        self._space = _Space(travel_scratch(network), gained, new, np.zeros((groups, places)), np.zeros(places))

    def prepare(self, interval: Phase) -> _SteppedTask:
        model, network, step_days, large = self.model, self.network, self._step_days, self._large_count
        routes = remembered(
            network,
            "routes",
            (interval.travel, step_days, float(large or 0)),
            lambda: build_routes(network, network.travel_rate * step_days * interval.travel, large),
        )
        coupling = build_coupling(model, network, interval, self.conditions, step_days, in_steps=True)
        return _SteppedTask(
            self._arrays,
            _Probabilities(*self._transitions, float(large or np.inf)),
            coupling,
            routes,
            build_season(network, self.conditions, coupling, interval.commuting),
            imports=self.imports,
            vaccination=each_group(model, network, interval.vaccination),
            campaigns=campaign_table(interval.campaigns, model.group_count, len(network)),
            step_days=step_days,
            start=int(interval.start),
            stop=int(interval.stop),
            until_all_reached=self._until_all_reached,
            lingers_until=self.lingers_until,
        )

    def advance(self, task: _SteppedTask, state: State, runs: NDArray[np.int64], until_day: float) -> None:
        stop = min(math.ceil((until_day - SAME_DAY) / self._step_days), task.stop)
        while runs.size:
            runs = runs[_advance(task, self._space, self.observer, state.recorded, runs, stop, *state.arrays) :]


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
) -> State:
    """One realisation for each key, until nobody is infected or `steps` are over.

    `first_cases` is [place] or [realisation, place].
    """
    engine = SteppedEngine(model, network, steps, step_days, large_count, until_all_reached)
    return engine.run(engine.start(first_cases, keys, (steps + 1) * record), phases or [Phase(0, steps)])
