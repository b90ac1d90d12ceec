"""What the engines are given."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.diseases.compartments import Model
from epireach.networks.network import Network

NEVER = -1  # the arrival step of a place that was not reached


def arrival_days(steps: NDArray[np.integer[Any]], step_days: float) -> NDArray[np.float64]:
    """NaN for never. Rounded, so that three steps of 0.1 are day 0.3."""
    return np.where(steps == NEVER, np.nan, np.round(steps * float(step_days), 9))


class Campaign(NamedTuple):
    """Vaccination at an even pace: the share of susceptibles that it has protected rises linearly to `coverage`."""

    from_day: float
    duration_days: float
    coverage: NDArray[np.float64] | float  # [place] or [group, place]

    def missed(self, start_day: float, stop_day: float) -> NDArray[np.float64]:
        """The probability that it does not protect a susceptible between two of its days."""
        before, after = (
            self.coverage * min((day - self.from_day) / self.duration_days, 1.0) for day in (start_day, stop_day)
        )
        return (1 - after) / np.maximum(1 - before, 1e-300)


class Phase(NamedTuple):
    """Steps `start` up to `stop`, in which the measures do not change."""

    start: int
    stop: int
    travel: NDArray[np.float64] | float = 1.0  # a factor for each link
    transmission: NDArray[np.float64] | float = 1.0  # a factor for each place
    # [place] or [group, place]: the share of susceptibles who are vaccinated as the phase begins.
    vaccination: NDArray[np.float64] | float = 0.0
    campaigns: tuple[Campaign, ...] = ()  # each step begins with that step's doses
    commuting: NDArray[np.float64] | float = 1.0  # a factor for each link of commuters
    mixing: NDArray[np.float64] | None = None  # [a, b, place], in place of the model's; for several groups only


class Period(NamedTuple):
    """In continuous time: days `start` up to `stop`, in which the measures do not change."""

    start: float
    stop: float
    travel: NDArray[np.float64] | float = 1.0  # a factor for each link
    transmission: NDArray[np.float64] | float = 1.0  # a factor for each place
    # [place] or [group, place]: the share of susceptibles who are vaccinated as the period begins.
    vaccination: NDArray[np.float64] | float = 0.0
    campaigns: tuple[Campaign, ...] = ()
    commuting: NDArray[np.float64] | float = 1.0  # a factor for each link of commuters
    mixing: NDArray[np.float64] | None = None  # [a, b, place], in place of the model's; for several groups only


class Conditions(NamedTuple):
    """What holds whatever the measures."""

    immune: NDArray[np.float64] | float = 0.0  # [group, place]: the share of people, at the start
    immune_in: str = ""  # their compartment
    dated_imports: tuple[tuple[float, int, float], ...] = ()  # day, place, cases
    import_streams: tuple[tuple[float, float, int, float], ...] = ()  # from day, to day, place, cases a day
    # β is multiplied by 1 + amplitude × cos(2π (day − peak_day) / 365). It is negative where the seasons are opposite.
    amplitude: NDArray[np.float64] | float = 0.0  # [place]
    peak_day: float = 0.0


class Entrance(NamedTuple):
    """Where those go who enter one of the user's compartments. Both are [kind of spreader, group]."""

    row: NDArray[np.uint64]
    share: NDArray[np.float64]


def entrance(model: Model, parent: str) -> Entrance:
    rows = np.flatnonzero(shares := model.entrance(parent)).reshape(-1, model.group_count)
    return Entrance(rows.astype(np.uint64), shares[rows])


class Structure(NamedTuple):
    """A model as arrays."""

    infectiousness: NDArray[np.float64]  # of each compartment
    infected: NDArray[np.int64]
    mobile: NDArray[np.int64]
    infected_into: Entrance
    source: NDArray[np.int64]  # of each transition
    target: NDArray[np.int64]
    rate: NDArray[np.float64]


def structure(model: Model) -> Structure:
    return Structure(
        model.weights,
        np.flatnonzero(model.is_infected),
        np.flatnonzero(model.is_mobile),
        entrance(model, model.infected_into),
        np.array([model.index(transition.source) for transition in model.transitions], np.int64),
        np.array([model.index(transition.target) for transition in model.transitions], np.int64),
        np.array([transition.rate for transition in model.transitions], float),
    )


def each_place(network: Network, values: ArrayLike) -> NDArray[np.float64]:
    return np.full(len(network), values, float)


def each_group(model: Model, network: Network, values: ArrayLike) -> NDArray[np.float64]:
    """[group, place], with no rows if all are 0."""
    is_any = np.count_nonzero(values) > 0
    return np.full((model.group_count, len(network)), values, float) if is_any else np.empty((0, len(network)))


def local_mixing(model: Model, network: Network, interval: Phase | Period) -> NDArray[np.float64]:
    """[a, b, place]."""
    return np.repeat(model.mixing[..., None], len(network), axis=2) if interval.mixing is None else interval.mixing
