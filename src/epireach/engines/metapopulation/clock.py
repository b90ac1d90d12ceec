"""How continuous time is divided: the steps that the rates call for, the days that are recorded, and the tick."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.inputs import Period, Phase, local_mixing
from epireach.networks.network import Network
from epireach.theory.outbreak import growth_rate

# The most that a rate × the step may be. docs/models.md gives the errors that are left.
_REACTION, _TRAVEL = 1.0, 0.25
_GROWTH, _EXIT = 0.4, 0.6  # these two hold only where counts can be large
_MIXED_TRAVEL = 0.08  # from a place whose people are partly in counts that are fluid, and partly not
_COVERAGE = 0.05  # that a campaign may add in one step
_FINE_RECORDS = 1000
_LARGEST_COUNT = 100_000  # exact events for each of the world's people would take minutes


def thresholds(large_count: int | None) -> tuple[int, int]:
    """From how many infected a place leaps, and from how many people an uninfected count travels as a fluid."""
    large = large_count or _LARGEST_COUNT
    return max(large // 10, 100), large


def mixing_gains(model: Model, network: Network, interval: Phase | Period) -> tuple[NDArray[np.float64], ...]:
    """For each place, against the whole network with no measure: the growth, and the most force on any group."""
    if model.group_count == 1:
        return np.ones(1), np.ones(1)
    force = local_mixing(model, network, interval) * (network.residents.people / np.maximum(network.population, 1))
    vector = most = force.sum(axis=1) + 1e-12
    for _ in range(8):  # the power method, shifted so that it cannot swing
        vector = np.einsum("abp,bp->ap", force, vector) + vector
    image = np.einsum("abp,bp->ap", force, vector)
    return image.sum(axis=0) / vector.sum(axis=0), most.max(axis=0)


def longest_steps(
    model: Model, network: Network, period: Period, large: int = 0, amplitude: NDArray[np.float64] | float = 0.0
) -> dict[str, float]:
    """In days, the longest step that each kind of rate allows, where counts from `large` up are fluid.

    Where no place is that large, every event is exact, and so longer steps will do.
    """
    (growth, most), factor = mixing_gains(model, network, period), period.transmission * (1 + np.abs(amplitude))
    # A group with many contacts may go faster than the whole, up to Runge-Kutta's limit of stability.
    contact = model.transmission_rate * model.layout.mean_weight * np.max(factor * np.maximum(growth, most / 2.5))
    model, leaps = model.with_transmission(float(np.max(factor * growth))), network.population.max() >= large
    leaving = np.bincount(network.origin, network.travel_rate * period.travel, len(network))
    steps_a_day = {
        "transmission": max(contact / _REACTION, growth_rate(model) / _GROWTH * leaps),
        "transitions": max(map(model.exit_rate, model.compartments)) / (_EXIT if leaps else _REACTION),
        "vaccination": float(np.max(sum(own.coverage / own.duration_days for own in period.campaigns))) / _COVERAGE,
        "travel": (leaving / np.where(leaps & (network.population < 10 * large), _MIXED_TRAVEL, _TRAVEL)).max(),
    }
    return {kind: 1 / count if count else math.inf for kind, count in steps_a_day.items()}


def halved_day(longest: float) -> float:
    """A day, halved until it is no longer: such steps add up exactly, and every day ends with one."""
    return 2.0 ** min(math.floor(math.log2(min(longest, 1.0)) + 1e-9), 0)


class Stretch(NamedTuple):
    """Equal steps, one after another."""

    start: float  # day
    step_days: float
    steps: int


@dataclass(frozen=True)
class Clock:
    """It is set by the rates with no measure, so that all variants share it."""

    days: float
    step_days: float

    @property
    def tick_days(self) -> float:
        """Days of events are rounded to this."""
        return 1 / 10 ** max(2, math.ceil(math.log10(32 / self.step_days)))

    @cached_property
    def recorded_days(self) -> NDArray[np.float64]:
        """The end of each step at first. Later the gap doubles whenever the time has, so that a long run keeps few."""
        parts, start, gap = [], 0.0, self.step_days
        while start < self.days:
            parts.append(np.arange(start, min(_FINE_RECORDS * gap, self.days), gap))
            start, gap = _FINE_RECORDS * gap, 2 * gap
        return np.concatenate([*parts, [self.days]], dtype=float)

    def stretches(self, period: Period, longest: float) -> Iterator[Stretch]:
        """A period's steps. One that begins or ends inside a step has a shorter step there."""
        step = min(halved_day(longest), self.step_days)
        first = min(math.ceil(period.start / step) * step, period.stop)
        last = max(math.floor(period.stop / step) * step, first)
        if period.start < first:
            yield Stretch(period.start, first - period.start, 1)
        if first < last:
            yield Stretch(first, step, round((last - first) / step))
        if last < period.stop:
            yield Stretch(last, period.stop - last, 1)
