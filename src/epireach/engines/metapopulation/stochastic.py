"""The integer engine: Monte Carlo in steps. All transitions are drawn from a step's first counts; then people travel.

Every draw has its own sub-stream of the realisation's, by step, kind of event and place. Two runs that differ
in a measure therefore go on using the same random numbers for the same events.
"""

import math
from collections.abc import Iterable
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, lean_kernel, pasted
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.base import PLACE_STEPS_A_CALL, Engine
from epireach.engines.metapopulation.cases import SAME_DAY, Imports, import_dated, import_streams, vaccinate
from epireach.engines.metapopulation.coupling import (
    Coupling,
    build_coupling,
    count_present,
    count_residents,
    force_in_place,
    force_of_infection,
)
from epireach.engines.metapopulation.inputs import NEVER, Phase, Structure, each_group, structure
from epireach.engines.metapopulation.memo import remembered
from epireach.engines.metapopulation.outcome import ALL_REACHED, EXTINCT, RUNNING, Outcome, record_totals
from epireach.engines.metapopulation.routes import Routes, build_routes
from epireach.engines.metapopulation.seasons import Season, build_season, set_season
from epireach.engines.metapopulation.travel import Scratch, travel, travel_scratch
from epireach.engines.metapopulation.watch import NEXT_DAY, Seen, Watch, last_change, observe
from epireach.networks.network import Network
from epireach.sampling.alias import NO_TABLE, TABLE_SIZE, binomial_tables, look_up, tabled_binomial
from epireach.sampling.batch import Batch, draw, expm1, to_hazards
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, substream

_VACCINATION, _INFECTION, _TRAVEL, _FIRST_TRANSITION = range(4)
_DATED, _STREAMS, _SPREADERS = range(2**32, 2**32 + 3)

_NORMAL_VARIANCE = 50.0  # from here on a binomial's skewness is under 0.15
_QUANTILES = np.array([NormalDist().inv_cdf((i + 0.5) / 2048) for i in range(2048)])
_QUANTILES /= _QUANTILES.std()


class _Chances(NamedTuple):
    """Per step."""

    vaccination: NDArray[np.float64]  # [group, place], or empty
    transition: NDArray[np.float64]  # given that no earlier transition from the same compartment was taken
    tables: NDArray[np.uint32]
    table_offset: NDArray[np.int64]
    large_count: float


class _Task(NamedTuple):
    model: Structure
    chances: _Chances
    coupling: Coupling
    routes: Routes
    season: Season
    imports: Imports
    step_days: float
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
def _nearly_binomial(n: float, p: float, word: np.uint64) -> int:
    """A rounded normal draw with the binomial's mean and variance. It stays within 3.5 deviations."""
    return int(n * p + math.sqrt(n * p * (1 - p)) * _QUANTILES[word >> np.uint64(53)] + 0.5)


@inner
def _find_force(coupling: Coupling, counts: NDArray[np.int64], each: NDArray[np.float64], force: NDArray[Any]) -> None:
    """So that with one group, a susceptible is infected with probability 1 − (1 − βτ/N)^I."""
    if coupling.at_home.size:
        if coupling.people_vary:
            count_residents(coupling, counts)
            count_present(coupling)
        force_of_infection(coupling, counts, force)
        return
    each[:] = 0.0
    for compartment in range(len(counts)):
        row = counts[compartment]
        for place in range(row.size):
            each[place] += row[place]
    for place in range(each.size):
        each[place] = coupling.contact[place] / max(each[place], 1.0)
    to_hazards(each)
    force_in_place(coupling, counts, each, force)


@inner
def _infect(
    model: Structure,
    chances: _Chances,
    counts: NDArray[np.int64],
    group: int,
    force: NDArray[np.float64],
    new: NDArray[np.int64],
    key: np.uint64,
    batch: Batch,
) -> None:
    """Take the newly infected out of a group's susceptibles."""
    susceptible, hazard, infectious = counts[group], batch.hazard, batch.uniform
    for place in range(new.size):
        hazard[place], batch.people[place], new[place], infectious[place] = force[place], susceptible[place], 0, 0.0
    if chances.large_count < np.inf:
        for compartment in range(group, len(counts), model.infected_into.row.shape[1]):
            row, weight = counts[compartment], model.infectiousness[compartment]
            for place in range(row.size if weight else 0):
                infectious[place] += weight * row[place]
        for place in range(new.size):
            odds = expm1(min(hazard[place], 40.0))
            n, p = batch.people[place], odds / (1 + odds)
            is_large = (infectious[place] >= chances.large_count) & (n * p * (1 - p) >= _NORMAL_VARIANCE)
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
def _enter(people: NDArray[np.int64], row: int, counts: NDArray[np.int64], entered: NDArray[np.int64]) -> None:
    """Add them to a compartment, and leave `people` empty."""
    own, tally = counts[row], entered[max(row - len(counts), -len(entered))]
    for place in range(people.size if len(entered) > len(counts) else 0):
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


@pasted
def _step(task: _Task, space: _Space, counts: NDArray[np.int64], entered: NDArray[np.int64], key: np.uint64) -> None:
    model, chances, gained, scratch = task.model, task.chances, space.gained, space.scratch
    stream, into, groups = scratch.batch.stream, model.infected_into, len(space.new)
    if chances.vaccination.size:
        vaccinate(chances.vaccination, counts, entered, substream(key, _VACCINATION), stream)
    _find_force(task.coupling, counts, space.spare, space.force)
    for group in range(groups):
        own_key = substream(key, _INFECTION + (group << 33))
        _infect(model, chances, counts, group, space.force[group], space.new[group], own_key, scratch.batch)
    for which in range(model.source.size):
        source, target = counts[model.source[which]], gained[model.target[which]]
        _progress(chances, which, source, target, substream(key, _FIRST_TRANSITION + which), stream)
    for compartment in model.target:
        _enter(gained[compartment], compartment, counts, entered)
    for group in range(groups):
        new, infections = space.new[group], entered[group]
        for place in range(new.size):
            infections[place] += new[place]
        if len(into.row) > 1:
            _pick_superspreaders(new, into.share[1, group], gained[0], substream(key, _SPREADERS + group), stream)
            _enter(gained[0], int(np.int64(into.row[1, group])), counts, entered)
        _enter(new, int(np.int64(into.row[0, group])), counts, entered)
    if task.routes.origin.size:
        travel(task.routes, counts, model.mobile, substream(key, _TRAVEL), scratch)


@lean_kernel
def _advance(
    task: _Task,
    space: _Space,
    watch: Watch,
    seen: Seen,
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
) -> None:
    imports, step_days, stream = task.imports, task.step_days, space.scratch.batch.stream
    for run in runs:
        counts, entered, arrival, key, unreached = all_counts[run], all_entered[run], arrivals[run], keys[run], 0
        is_new = watch.days and not seen.marks[run, NEXT_DAY]
        pauses = observe(watch, seen, run, counts, entered, key, 0.0, 0.0) if is_new else False
        for step in range(round(day[run] / step_days), 0 if pauses else stop):
            step_key, start, end = substream(key, step), step * step_days, (step + 1) * step_days
            if seen.marks[run, NEXT_DAY] < min(end - SAME_DAY, watch.days):  # a day ends within the step
                pauses = observe(watch, seen, run, counts, entered, key, start, end - SAME_DAY)
            if task.season.waves.size:
                set_season(task.season, start, task.coupling)
            _step(task, space, counts, entered, step_key)
            if start < imports.last_day:
                import_dated(imports, start, end, counts, entered, space.spare, substream(step_key, _DATED), stream)
                import_streams(imports, start, end, counts, entered, counts, substream(step_key, _STREAMS), stream)
            day[run] = end
            if status[run] == RUNNING:
                end_step[run] = step + 1
                is_over = _mark_arrivals(task.model, counts, arrival, step + 1) == 0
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
            if watch.days:
                until = last_change(watch, end) if stops else end + SAME_DAY
                pauses |= observe(watch, seen, run, counts, entered, key, end, until)
            if stops or pauses:
                break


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
        self._space = _Space(travel_scratch(places), gained, new, np.zeros((groups, places)), np.zeros(places))

    def prepare(self, spell: Phase) -> _Task:
        model, network, step_days, large = self.model, self.network, self._step_days, self._large_count
        routes = remembered(
            network,
            "routes",
            (spell.travel, step_days, float(large or 0)),
            lambda: build_routes(network, network.travel_rate * step_days * spell.travel, large),
        )
        coupling = build_coupling(model, network, spell, self.conditions, step_days, in_steps=True)
        return _Task(
            self._arrays,
            _Chances(each_group(model, network, spell.vaccination), *self._transitions, float(large or np.inf)),
            coupling,
            routes,
            build_season(network, self.conditions, coupling, spell.commuting),
            *(self.imports, step_days, int(spell.stop), self._until_all_reached, self.lingers_until),
        )

    def advance(self, task: _Task, outcome: Outcome, runs: NDArray[np.int64], until_day: float) -> None:
        stop = min(math.ceil((until_day - SAME_DAY) / self._step_days), task.stop)
        steps = stop - int(outcome.day[runs].min(initial=until_day) / self._step_days)
        at_once = PLACE_STEPS_A_CALL // (len(self.network) * max(steps, 1)) + 1
        for first in range(0, len(runs), at_once):
            _advance(task, self._space, self.watch, outcome.seen, runs[first : first + at_once], stop, *outcome.arrays)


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

    `first_cases` is [place] or [realisation, place].
    """
    engine = SteppedEngine(model, network, steps, step_days, large_count, until_all_reached)
    return engine.run(engine.start(first_cases, keys, (steps + 1) * record), phases or [Phase(0, steps)])
