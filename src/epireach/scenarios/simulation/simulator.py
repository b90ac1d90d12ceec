"""A variant's realisations on their engine. They can be stopped on any day, copied, and taken further."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.config.scenarios import MAX_WATCHED_DAYS
from epireach.engines.metapopulation.base import Engine
from epireach.engines.metapopulation.cases import SAME_DAY
from epireach.engines.metapopulation.clock import Clock
from epireach.engines.metapopulation.continuous.engine import ContinuousEngine
from epireach.engines.metapopulation.deterministic import DeterministicEngine
from epireach.engines.metapopulation.observation.observer import (
    FIRED,
    HOLDING,
    NEW,
    NEXT_DAY,
    NOW,
    Observer,
    Switch,
    build_observer,
)
from epireach.engines.metapopulation.state import RUNNING, State
from epireach.engines.metapopulation.stepped.engine import SteppedEngine
from epireach.scenarios.planning.conditions import consequence, reported_name
from epireach.scenarios.planning.measures import Placed
from epireach.scenarios.planning.plan import Plan

_KEPT_NUMBERS = 4_000_000  # in the prepared intervals


class Cell(NamedTuple):
    """What is counted each day. A place or a group is a position, or None for all."""

    quantity: str
    place: int | None = None
    group: int | None = None


def watched_days(plan: Plan) -> int:
    """With day 0."""
    return int(min(plan.question.days + SAME_DAY, MAX_WATCHED_DAYS)) + 1


class Simulator:
    """With `watched` None and no trigger, no quantity is followed, which is the quickest."""

    def __init__(self, plan: Plan, variant: str, watched: Sequence[Cell] | None = None) -> None:
        question, network = plan.fixed, plan.network
        self._plan, self._schedule, self._tasks = plan, plan.schedule(variant), dict[tuple[int, int], Any]()
        self.model, self.quantities = plan.model(variant), plan.quantities_of(variant)
        self._cells = {cell: number for number, cell in enumerate(watched or ())}
        shared: dict[str, Any] = {"conditions": plan.conditions}
        if watched is not None or self._schedule.triggered:
            shared |= {"observer": self._observer(watched or ()), "lingers_until": self._last_change()}
        # People go on travelling in a run that lingers, so its attack ratios need the counts at its last case.
        self._keeps_last_case = bool(shared.get("lingers_until")) and plan.ever_infected(variant) is not None
        start, step_days = (self.model, network), question.step_days
        self._engine: Engine[Any]
        if question.is_deterministic:
            clock = Clock(question.steps * step_days, step_days) if step_days else plan.clock
            self._engine = DeterministicEngine(*start, clock, bool(step_days), question.stop_below, **shared)
        elif step_days:
            self._engine = SteppedEngine(*start, question.steps, step_days, question.large_count, **shared)
        else:
            self._engine = ContinuousEngine(*start, plan.clock, question.large_count, **shared)
        self._days = [bound * (step_days or 1) for bound in self._schedule.bounds]
        links = len(network.origin) + len(network.commuting.origin)
        self._room = _KEPT_NUMBERS // (links + len(network) * len(self.model.compartments) + 10_000) + 1

    def _switch(self, held: Placed) -> Switch:
        measure, trigger = held.measure, held.measure.when
        assert trigger
        unit = self._plan.network.population[held.places].sum() / trigger.per if trigger.per else 1.0
        levels = trigger.above * unit, (trigger.until_below or 0) * unit
        return Switch(
            self.quantities.index(trigger.quantity), held.places, *levels, measure.from_day, measure.to_day or np.inf
        )

    def _observer(self, watched: Sequence[Cell]) -> Observer:
        plan, position = self._plan, {name: number for number, name in enumerate(self.quantities)}
        cells = [
            (position[name], -1 if group is None else group, -1 if place is None else place)
            for name, place, group in watched
        ]
        groups, reported = self.model.layout.groups, [*map(reported_name, self.model.layout.parents)]
        compartments = [*dict.fromkeys(reported)]
        return build_observer(
            self.model,
            len(plan.network),
            watched_days(plan),
            np.array(cells, np.int64).reshape(-1, 3),
            {name: [consequence(keys, group) for group in groups] for name, keys in plan.fixed.outcomes.items()},
            [self._switch(held) for held in self._schedule.triggered],
            separate_places=None if plan.question.is_deterministic else plan.main_places,
            quantity_of=[1 + compartments.index(name) for name in reported],
        )

    def _last_change(self) -> float:
        """The day up to which the uninfected change their compartment."""
        model, question = self.model, self._plan.fixed
        if any(rate and not model.is_infected[model.index(source)] for source, _, rate in model.transitions):
            return np.inf
        vaccinating = (held.measure for held in self._schedule.placed if held.measure.vaccinate)
        step = question.step_days or 0.0
        return max((np.inf if m.when else m.to_day or m.from_day + step + 2 * SAME_DAY for m in vaccinating), default=0)

    def start(self, keys: NDArray[np.uint64], with_history: bool = False) -> State:
        """A realisation for each key, on day 0. On the deterministic engine they are all alike."""
        records = int(self._plan.curve_points[0][-1]) + 1 if with_history else 0
        state = self._engine.start(self._plan.first_cases, keys, records)
        if self._keeps_last_case:
            state.at_last_case = np.full_like(state.counts, -1)
        return state

    def _prepared(self, number: int, holding: int) -> list[tuple[float, Any]]:
        """The last day of each interval from one bound to the next, and the engine's task for it."""
        if (number, holding) not in self._tasks:
            if len(self._tasks) >= self._room:
                del self._tasks[next(iter(self._tasks))]
            intervals, unit = self._schedule.intervals(number, holding), self._plan.question.step_days or 1
            self._tasks[number, holding] = [
                (interval.stop * unit, self._engine.prepare(interval)) for interval in intervals
            ]
        return self._tasks[number, holding]

    def advance(self, state: State, until_day: float = np.inf) -> State:
        """In place: to the end of the step in which that day ends."""
        engine, marks, until = self._engine, state.recorded.marks, min(until_day, self._days[-1])
        earliest = state.day[engine.behind(state, until)].min(initial=np.inf)
        for number in range(bisect_right(self._days, earliest + SAME_DAY) - 1, len(self._days) - 1):
            while (runs := engine.behind(state, min(self._days[number + 1], until))).size:
                self._serve(state, runs)
                holding = marks[runs, HOLDING]
                for own in np.unique(holding) if self._schedule.triggered else [0]:
                    waiting = runs[holding == own]
                    *earlier, (_, last_task) = self._prepared(number, int(own))
                    for stop, task in earlier:
                        is_within = state.day[waiting] < stop - SAME_DAY
                        engine.advance(task, state, waiting[is_within], until)
                        waiting = waiting[~is_within]
                    engine.advance(last_task, state, waiting, until)
                if self._keeps_last_case:
                    ended = runs[(state.status[runs] != RUNNING) & (state.at_last_case[runs, 0, 0] < 0)]
                    state.at_last_case[ended] = state.counts[ended]
            if self._days[number + 1] >= until:
                break
        return state

    def _serve(self, state: State, runs: NDArray[np.int64]) -> None:
        """Vaccinate where a trigger has just called for it."""
        marks = state.recorded.marks
        for bit, held in enumerate(self._schedule.triggered):
            if held.measure.vaccinate and (fired := runs[marks[runs, FIRED] >> bit & 1 == 1]).size:
                self._engine.vaccinate(state, fired, self._schedule.protected(held), self._schedule.stream_of(bit))
        marks[runs, FIRED] = 0

    @property
    def plan(self) -> Plan:
        return self._plan

    def daily(self, state: State, cell: Cell) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """[realisation, day]: the number in the cell at the day's end, and its entries since the day before.

        Days that a realisation has not come to stand still.
        """
        kept, filled = state.recorded.daily[..., self._cells[cell]], state.recorded.marks[:, NEXT_DAY, None]
        days = np.minimum(np.arange(kept.shape[1]), np.maximum(filled - 1, 0))
        return np.take_along_axis(kept[..., NOW], days, axis=1), kept[..., NEW]
