"""What the engines are given and what they give back."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.diseases.compartments import Model
from epireach.errors import InputError
from epireach.networks.network import Network

NEVER = -1  # the arrival step of a place that was not reached
RUNNING, EXTINCT, ALL_REACHED = range(3)  # a realisation's state, as a kernel tells it
REASONS = {EXTINCT: "extinction", ALL_REACHED: "all_reached"}


def arrival_days(steps: NDArray[np.integer[Any]], step_days: float) -> NDArray[np.float64]:
    """NaN for never. Rounded, so that three steps of 0.1 are day 0.3."""
    return np.where(steps == NEVER, np.nan, np.round(steps * float(step_days), 9))


class Phase(NamedTuple):
    """Steps `start` up to `stop`, in which the measures do not change."""

    start: int
    stop: int
    travel: NDArray[np.float64] | float = 1.0  # a factor for each link
    transmission: NDArray[np.float64] | float = 1.0  # a factor for each place
    # For each place, the share of susceptibles who move to the last compartment as each step begins.
    vaccination: NDArray[np.float64] | float = 0.0
    commuting: NDArray[np.float64] | float = 1.0  # a factor for each link of commuters


class Period(NamedTuple):
    """In continuous time: days `start` up to `stop`, in which the measures do not change."""

    start: float
    stop: float
    travel: NDArray[np.float64] | float = 1.0  # a factor for each link
    transmission: NDArray[np.float64] | float = 1.0  # a factor for each place
    # For each place, the susceptibles who move to the last compartment: a share as the period begins, and a rate a day.
    vaccination: NDArray[np.float64] | float = 0.0
    vaccination_rate: NDArray[np.float64] | float = 0.0
    commuting: NDArray[np.float64] | float = 1.0  # a factor for each link of commuters


class Structure(NamedTuple):
    """A model as arrays."""

    infectiousness: NDArray[np.float64]  # of each compartment
    infected: NDArray[np.int64]
    mobile: NDArray[np.int64]
    infected_into: int
    source: NDArray[np.int64]  # of each transition
    target: NDArray[np.int64]
    rate: NDArray[np.float64]


def structure(model: Model) -> Structure:
    def positions(names: Any) -> NDArray[np.int64]:
        return np.array([model.index(name) for name in names], np.int64)

    return Structure(
        np.array([model.infectious.get(name, 0.0) for name in model.compartments], float),
        positions(model.infected),
        positions(name for name in model.compartments if name not in model.immobile),
        model.index(model.infected_into),
        positions(transition.source for transition in model.transitions),
        positions(transition.target for transition in model.transitions),
        np.array([transition.rate for transition in model.transitions], float),
    )


def each_place(network: Network, values: ArrayLike) -> NDArray[np.float64]:
    return np.full(len(network), values, float)


@dataclass
class Outcome:
    """The state of each realisation (the first axis), which an engine advances in place.

    In continuous time, `arrival_step` and `end_step` count the clock's ticks, and `history` holds its recorded days.
    """

    counts: NDArray[Any]  # [realisation, compartment, place]
    infections: NDArray[Any]  # [realisation, place]: cumulative, with the first cases
    arrival_step: NDArray[np.int32]  # [realisation, place]
    # [realisation, step, compartment], and last the cumulative infections. It has no steps unless asked for.
    history: NDArray[Any]
    end_step: NDArray[np.float64]
    stopped_by: NDArray[np.object_]

    @classmethod
    def at_start(
        cls, model: Model, network: Network, first_cases: NDArray[Any], recorded_steps: int | None
    ) -> "Outcome":
        """`first_cases` is [realisation, place], and its type is that of the counts."""
        if (excess := np.argwhere(first_cases > network.population)).size:
            raise InputError(f"There are more first cases than people in {network.label(excess[0, 1])}.")
        runs = len(first_cases)
        counts = np.zeros((runs, len(model.compartments), len(network)), first_cases.dtype)
        counts[:, 0] = network.population - first_cases
        counts[:, model.index(model.first_cases_in)] = first_cases
        start = np.column_stack([counts.sum(axis=2), first_cases.sum(axis=1)])
        history = np.repeat(start[:, None], 0 if recorded_steps is None else recorded_steps + 1, axis=1)
        arrival = np.ascontiguousarray(np.where(first_cases > 0, 0, NEVER), np.int32)
        return cls(counts, first_cases.copy(), arrival, history, np.zeros(runs), np.full(runs, "days", object))

    def stop(self, run: int, reason: str, last: int) -> None:
        """End a realisation: its history stays as it is in row `last`."""
        self.stopped_by[run] = reason
        self.history[run, last:] = self.history[run, last : last + 1]
