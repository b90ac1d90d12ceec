"""What the three engines share: how realisations begin, and how they are led through the intervals."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.cases import SAME_DAY, import_arrays, infect_at_start
from epireach.engines.metapopulation.inputs import NEVER, Conditions, Period, Phase
from epireach.engines.metapopulation.observation.observer import NEXT_DAY, Observer, no_observer, nothing_recorded
from epireach.engines.metapopulation.state import EXTINCT, RUNNING, State
from epireach.engines.metapopulation.vaccination import vaccinate_runs
from epireach.errors import InputError
from epireach.networks.network import Network

Interval = TypeVar("Interval", bound=Phase | Period)
PLACE_STEPS_A_CALL = 2_000_000  # a kernel cannot be interrupted
_FIRST_CASES, _FIRST_IMPORTS, _TRIGGERS = range(2**62 + 1, 2**62 + 4)  # random numbers; no step has these indices


class Engine(ABC, Generic[Interval]):
    """Up to the day `lingers_until`, a run goes on after its last case, for the observer to see the uninfected."""

    whole_people: ClassVar[bool] = True

    def __init__(
        self,
        model: Model,
        network: Network,
        days: float,
        conditions: Conditions | None = None,
        observer: Observer | None = None,
        lingers_until: float = 0.0,
    ) -> None:
        self.model, self.network, self.days, self.lingers_until = model, network, days, float(lingers_until)
        self.conditions, self.observer = conditions or Conditions(), observer or no_observer()
        self.imports = import_arrays(model, self.conditions, days)

    @abstractmethod
    def prepare(self, interval: Interval) -> Any:
        """All that the kernel needs to know of an interval."""

    @abstractmethod
    def advance(self, task: Any, state: State, runs: NDArray[np.int64], until_day: float) -> None:
        """Take each run to the day or to the interval's end, unless it ends or a trigger switches before."""

    def behind(self, state: State, day: float) -> NDArray[np.int64]:
        """The runs that have not come to the day, and go on."""
        goes_on = (state.status == RUNNING) | ((state.status == EXTINCT) & (state.day < self.lingers_until))
        is_unseen = (state.recorded.marks[:, NEXT_DAY] == 0) & (self.observer.days > 0)
        return np.flatnonzero(goes_on & ((state.day < day - SAME_DAY) | is_unseen))

    def run(self, state: State, intervals: Iterable[Interval]) -> State:
        """To the end, with no triggers."""
        for interval in intervals:
            self.advance(self.prepare(interval), state, self.behind(state, self.days), self.days)
        return state

    def start(self, first_cases: NDArray[Any], keys: NDArray[np.uint64], records: int = 0) -> State:
        """`first_cases` is [place] or [realisation, place]. The history gets `records` rows."""
        model, network, runs, groups = self.model, self.network, len(keys), self.model.group_count
        kind, compartments = np.int64 if self.whole_people else np.float64, len(model.compartments)
        cases = np.full((runs, len(network)), first_cases, kind)
        if (is_excess := cases > network.population).any():
            raise InputError(
                f"There are more first cases than people in {network.label(np.argwhere(is_excess)[0, 1])}."
            )
        counts: NDArray[Any] = np.zeros((runs, compartments, len(network)), kind)
        entered = np.zeros((runs, groups + compartments * (self.observer.days > 0), len(network)), kind)
        counts[:, :groups] = network.residents.people
        keys = np.array(keys, np.uint64)
        self._infect(cases, counts, entered, keys, _FIRST_CASES)
        if np.count_nonzero(self.conditions.immune):
            immune = network.residents.people * self.conditions.immune
            immune = np.minimum(np.rint(immune) if self.whole_people else immune, counts[:, :groups]).astype(kind)
            counts[:, :groups] -= immune
            counts[:, model.entrance(self.conditions.immune_in) > 0] += immune
        if today := [row for row in self.conditions.dated_imports if row[0] <= SAME_DAY]:
            cases[:] = np.bincount([row[1] for row in today], [row[2] for row in today], len(network))
            self._infect(cases, counts, entered, keys, _FIRST_IMPORTS)
        infected = entered[:, :groups].sum(axis=1)
        history = np.repeat(np.column_stack([counts.sum(axis=2), infected.sum(axis=1)])[:, None], records, axis=1)
        return State(
            *(counts, entered, np.where(infected > 0, 0, NEVER).astype(np.int32), history, keys),
            *(np.zeros(runs), np.zeros(runs), np.full(runs, RUNNING), nothing_recorded(self.observer, runs), groups),
            at_last_case=np.empty((runs, 0, len(network)), kind),
        )

    def _infect(
        self, cases: NDArray[Any], counts: NDArray[Any], entered: NDArray[Any], keys: NDArray[np.uint64], purpose: int
    ) -> None:
        into, groups = self.imports.into, self.model.group_count
        if self.whole_people and into.row.size > 1:
            infect_at_start(into, cases, counts, entered, keys, purpose, np.zeros(1, np.uint64))
            return
        susceptible = counts[:, :groups].sum(axis=1, keepdims=True)
        new = np.minimum(cases[:, None], susceptible)
        if groups > 1:
            new = new * counts[:, :groups] / np.maximum(susceptible, 1e-300)
        counts[:, :groups] -= np.minimum(new, counts[:, :groups])
        entered[:, :groups] += new
        for rows, shares in zip(into.row.astype(int), into.share, strict=True):
            own = new if self.whole_people else new * shares[:, None]
            counts[:, rows] += own
            if entered.shape[1] > groups:
                entered[:, groups + rows] += own

    def vaccinate(self, state: State, runs: NDArray[np.int64], shares: NDArray[np.float64], trigger: int) -> None:
        """For a trigger that has fired. `shares` is [group, place]."""
        if self.whole_people:
            arrays = state.counts, state.entered, state.keys, state.day
            vaccinate_runs(shares, runs, *arrays, _TRIGGERS + trigger, np.zeros(1, np.uint64))
            return
        groups = len(shares)
        moving = state.counts[runs, :groups] * shares
        state.counts[runs, :groups] -= moving
        state.counts[runs, -groups:] += moving
        state.entered[runs, -groups:] += moving
