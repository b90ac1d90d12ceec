"""What a forecast is made for: a disease on a network, under measures that may change over time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epireach.arrival_forecast.intervals import Interval, drifting, joined, pieces
from epireach.arrival_forecast.outside import Outside, outside_cases
from epireach.diseases.compartments import Model, preset
from epireach.engines.metapopulation.clock import halved_day
from epireach.engines.metapopulation.inputs import Campaign, Conditions, Period, Phase, each_place
from epireach.engines.metapopulation.movement.routes import leaving_probability
from epireach.engines.metapopulation.seasons import YEAR_DAYS
from epireach.networks.network import Network
from epireach.theory.commuting import presence
from epireach.theory.outbreak import (
    early_rates,
    growth_rate,
    lifetime_transmission,
    major_outbreak_probability,
    progression,
    reproduction_number,
)

_GROWTH_PER_STEP = 0.25
# The most that the growth rate and the fastest rate of all, times a Runge-Kutta step, may be. It is stable up to 2.78.
_GROWTH_PER_LEAP, _FASTEST_PER_LEAP = 0.4, 2.5
_GENERATIONS = 20  # of the power method
_TOWN = 1000  # people: in fewer, the groups' shares are mostly rounding
_LEVELS = 8  # of susceptibility, between which the probability of take-off is interpolated


def _mixed(mixing: NDArray[np.float64], cases: NDArray[np.float64]) -> NDArray[np.float64]:
    return mixing @ cases if mixing.ndim == 2 else np.einsum("abp,bp->ap", mixing, cases)


def _relative_r(model: Model, susceptible: NDArray[np.float64], mixing: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each place's R as a multiple of R0, with these susceptibles and contacts."""
    if model.group_count == 1:
        return susceptible[0]
    lifetime = lifetime_transmission(model.with_transmission(1 / (model.transmission_rate or 1)))[:, None]
    lifetime = lifetime if np.isfinite(lifetime).all() and lifetime.any() else np.ones((1, 1))

    def growth(shares: NDArray[np.float64], contacts: NDArray[np.float64]) -> NDArray[np.float64]:
        cases = np.ones(shares.shape)
        for _ in range(_GENERATIONS // 2):  # two at a time, since cases may alternate between groups
            cases = cases / np.maximum(cases.sum(axis=0), 1e-300)
            cases = shares * _mixed(contacts, lifetime * shares * _mixed(contacts, lifetime * cases))
        return np.sqrt(cases.sum(axis=0))

    return growth(susceptible, mixing) / np.maximum(growth(model.layout.shares[:, None], model.mixing), 1e-300)


def _coverages(intervals: Sequence[Phase | Period]) -> list[NDArray[np.float64] | float]:
    return [own.vaccination for own in intervals] + [each.coverage for own in intervals for each in own.campaigns]


def _missed_by(campaigns: Sequence[Campaign], start_day: float, stop_day: float) -> Any:
    """The probability that the campaigns do not protect a susceptible between two days."""
    return math.prod(own.missed(start_day, stop_day) for own in campaigns)


def _of_towns(network: Network, values: NDArray[np.float64]) -> float:
    return float(values[network.population >= min(_TOWN, network.population.max())].max())


@dataclass(frozen=True, eq=False)
class Setting:
    model: Model
    network: Network
    steps: int
    step_days: float = 1.0
    phases: Sequence[Phase] = ()
    # SI that grows by the same factor in every run, as in Gautreau et al.: only travel is random.
    steady_growth: bool = False
    conditions: Conditions = field(default_factory=Conditions)

    @property
    def model_step_days(self) -> float:
        """The step that the theory is to take; 0 is continuous time."""
        return self.step_days

    @cached_property
    def is_divided(self) -> bool:
        """Whether people differ by their group or their immunity, or places by their vaccination."""
        is_patchy = any(np.ptp(shares) for shares in self._vaccinations)
        return self.model.group_count > 1 or bool(np.any(self.conditions.immune)) or is_patchy

    @property
    def _vaccinations(self) -> list[NDArray[np.float64] | float]:
        return _coverages(self.phases)

    @cached_property
    def has_seasons(self) -> bool:
        return bool(np.any(self.conditions.amplitude))

    @property
    def is_plain(self) -> bool:
        return not (self.model.expansion or self.is_divided or self.has_seasons or len(self.outside.time))

    @cached_property
    def group_shares(self) -> NDArray[np.float64]:
        """[group, place]."""
        people, shares = self.network.residents.people, self.model.layout.shares[:, None]
        return np.where(people.any(axis=0), people / np.maximum(people.sum(axis=0), 1e-300), shares)

    def healthy_counts(self) -> NDArray[np.float64]:
        """[compartment, place], before the first cases."""
        model, people, immune = self.model, self.network.residents.people, self.conditions.immune
        counts = np.zeros((len(model.compartments), len(self.network)))
        counts[: model.group_count] = people * (1 - immune)
        if np.any(immune):
            counts[model.entrance(self.conditions.immune_in) > 0] = people * immune
        return counts

    def mixed(self, interval: Interval, cases: NDArray[np.float64]) -> NDArray[np.float64]:
        """[group, place]: each group's exposure to the cases of all."""
        return cases if len(cases) == 1 else _mixed(self.mixing(interval), cases)

    def mixing(self, interval: Interval) -> NDArray[np.float64]:
        """[a, b], or [a, b, place]."""
        return self.model.mixing if interval.phase.mixing is None else interval.phase.mixing

    def relative_r(self, interval: Interval) -> NDArray[np.float64]:
        """Each place's R in an interval, as a multiple of R0, before its season."""
        return interval.phase.transmission * _relative_r(self.model, interval.susceptible, self.mixing(interval))

    @cached_property
    def openness(self) -> NDArray[np.float64]:
        """The same at its highest, seasons included, with no measure on contacts."""
        if not self.is_divided:
            return each_place(self.network, 1 + np.abs(self.conditions.amplitude))
        some = [self.group_shares * (1 - self.conditions.immune), self.intervals[-1].susceptible]
        some += [interval.susceptible for interval in self.intervals[:: len(self.intervals) // 4 + 1]]
        highest = np.max([_relative_r(self.model, shares, self.model.mixing) for shares in some], axis=0)
        return highest * (1 + np.abs(self.conditions.amplitude))

    @cached_property
    def local_r(self) -> NDArray[np.float64]:
        return min(reproduction_number(self.model), 1e300) * self.openness

    def season(self, steps: NDArray[np.float64] | float) -> NDArray[np.float64]:
        """Between −1 and 1."""
        return np.cos(2 * np.pi * (np.asarray(steps) * self.step_days - self.conditions.peak_day) / YEAR_DAYS)

    @cached_property
    def outside(self) -> Outside:
        return outside_cases(self.conditions, self.steps, self.step_days, bool(self.model_step_days), self._open_spans)

    @cached_property
    def _has_susceptibles(self) -> NDArray[np.bool_]:
        """[place, interval]."""
        return np.array(
            [(interval.susceptible * self.network.population).sum(axis=0) > 0.5 for interval in self.intervals]
        ).T

    def _open_spans(self, place: int, start: float, stop: float) -> list[tuple[float, float]]:
        if (is_open := self._has_susceptibles[place]).all():
            return [(start, stop)]
        bounds = np.array([*(interval.start for interval in self.intervals), np.inf])
        spans = bounds[np.flatnonzero(np.diff(is_open, prepend=False, append=False))].reshape(-1, 2)
        return [(max(first, start), min(last, stop)) for first, last in spans if first <= stop and start < last]

    @cached_property
    def growth_rate(self) -> float:
        """Per day, with no measure, where and when it is highest."""
        return growth_rate(self.model.with_transmission(_of_towns(self.network, self.openness)), self.model_step_days)

    @cached_property
    def slowest_rate(self) -> float:
        """Per step, once the measures have stopped changing: how slowly a probability of arrival may come to rest."""
        factors, most = np.unique(self.relative_r(self.intervals[-1])), _LEVELS if self.model.expansion else 64
        growths = [
            abs(growth_rate(self.model.with_transmission(factor))) for factor in factors[:: len(factors) // most + 1]
        ]
        return min([*growths, *filter(None, map(self.model.exit_rate, self.model.infected))]) * self.step_days

    @cached_property
    def last_model(self) -> Model:
        """With the transmission of a typical place, once nothing changes."""
        return self.model.with_transmission(float(np.median(self.relative_r(self.intervals[-1]))))

    @cached_property
    def grows_in_the_end(self) -> bool:
        """Whether R is well above 1 everywhere, once nothing changes."""
        return bool(min(reproduction_number(self.model), 1e300) * self.relative_r(self.intervals[-1]).min() > 1.1)

    def _planned_intervals(self, susceptible: NDArray[np.float64]) -> Iterator[Interval]:
        """As if nobody moved, and no immunity waned."""
        left = np.ones(susceptible.shape)
        for phase in self.phases or [Phase(0, self.steps)]:
            contact = each_place(self.network, self.model.transmission_rate * self.step_days * phase.transmission)
            left = left * (1 - phase.vaccination)
            for start in range(phase.start, phase.stop if phase.campaigns else phase.start + 1):
                left = left * _missed_by(phase.campaigns, start * self.step_days, (start + 1) * self.step_days)
                yield Interval(start, phase, susceptible * left, contact, left)

    @cached_property
    def intervals(self) -> list[Interval]:
        planned = self._planned_intervals(self.group_shares * (1 - self.conditions.immune))
        if not self.is_divided:
            return list(planned)
        short = drifting(self.model, self.healthy_counts(), planned, self.steps, self.step_days, self._travel_rates)
        return list(joined(short, self.steps, self.network.population.astype(float)))

    @property
    def steady_from(self) -> float:
        """The step from which nothing changes."""
        return math.inf if self.has_seasons else self.intervals[-1].start

    def intervals_until(self, stop: float) -> Iterator[tuple[Interval, float]]:
        """Each interval that begins before step `stop`, with the number of its steps before then."""
        ends = [*(interval.start for interval in self.intervals[1:]), stop]
        for interval, end in zip(self.intervals, ends, strict=True):
            if interval.start < stop:
                yield interval, min(end, stop) - interval.start

    @property
    def has_commuters(self) -> bool:
        return len(self.network.commuting.origin) > 0

    @property
    def link_count(self) -> int:
        """The links that one pass of the backward equation goes over. Those of commuters count out and back."""
        commuting = 2 * len(self.network.commuting.origin) * int(self.network.residents.commute.sum())
        return len(self.network.origin) + commuting // len(self.model.infected)

    @cached_property
    def commutes(self) -> NDArray[np.bool_]:
        """For each compartment."""
        return self.model.is_mobile & self.network.residents.commute[self.model.group_of]

    def whereabouts(self, interval: Interval) -> tuple[csr_array, NDArray[np.float64]]:
        """[home, place] where one who may commute spends the time, and the people who are present in each place."""
        shares, counts = presence(self.network, interval.phase.commuting), self.healthy_counts()
        return shares, np.maximum(shares.T @ counts[self.commutes].sum(axis=0) + counts[~self.commutes].sum(axis=0), 1)

    def link_probability(self, interval: Interval) -> NDArray[np.float64]:
        return self.network.travel_rate * self.step_days * interval.phase.travel

    def links(self, values: NDArray[np.float64]) -> csr_array:
        """[from, to], with each link in its place even if its value is 0."""
        network = self.network
        starts = np.searchsorted(network.origin, np.arange(len(network) + 1))
        return csr_array((values, network.destination, starts), shape=(len(network),) * 2)

    def moves(self, interval: Interval) -> csr_array:
        """[from, to]: where one person is after a step's travel."""
        probability = self.link_probability(interval)
        return self._with_diagonal(probability, 1 - leaving_probability(self.network, probability))

    def _travel_rates(self, interval: Interval) -> csr_array:
        """[from, to]: the rates of travel per step, and on the diagonal minus their sum."""
        rates = self.link_probability(interval)
        return self._with_diagonal(rates, -np.bincount(self.network.origin, rates, len(self.network)))

    def _with_diagonal(self, of_links: NDArray[np.float64], diagonal: NDArray[Any]) -> csr_array:
        network, places = self.network, np.arange(len(self.network), dtype=np.int32)
        ends = np.concatenate([network.origin, places]), np.concatenate([network.destination, places])
        return csr_array((np.concatenate([of_links, diagonal]), ends), shape=(len(network),) * 2)

    @cached_property
    def stage_changes(self) -> NDArray[np.float64]:
        """[from, to] among the infected compartments, in one step."""
        return np.eye(len(self.model.infected)) + progression(self.model) * self.step_days

    @cached_property
    def stage_weights(self) -> NDArray[np.float64]:
        return np.array([self.model.infectious.get(name, 0.0) for name in self.model.infected], float)

    @cached_property
    def stage_travels(self) -> NDArray[np.bool_]:
        return np.array([name not in self.model.immobile for name in self.model.infected])

    @cached_property
    def take_off(self) -> NDArray[np.float64]:
        """In each place, the probability that one case starts a lasting lineage, at its `openness`."""
        if self.steady_growth:
            return np.ones(len(self.network))
        # The probability is nearly linear in 1/R, from the threshold on.
        closed = 1 / np.maximum(self.openness, 1e-9)
        growing = closed[self.local_r > 1]
        levels = np.unique(np.linspace(growing.min(), growing.max(), _LEVELS).round(12)) if growing.size else [1.0]
        under = (self.model.with_transmission(1 / level) for level in levels)
        probabilities = [major_outbreak_probability(model, self.model_step_days) for model in under]
        return np.interp(closed, levels, probabilities) * (self.local_r > 1)

    def entering(self, parent: str) -> NDArray[np.float64]:
        """[stage, group]: where the group's people go who enter one of the user's compartments."""
        model = self.model
        return (model.entrance(parent)[:, None] * np.eye(model.group_count)[model.group_of])[model.is_infected]


@dataclass(frozen=True, eq=False, kw_only=True)
class ContinuousSetting(Setting):
    """The steps are only the days for which probabilities are given, and an interval may begin between two."""

    periods: Sequence[Period]
    leap: float  # the longest Runge-Kutta step, in steps

    @property
    def model_step_days(self) -> float:
        return 0.0

    @property
    def _vaccinations(self) -> list[NDArray[np.float64] | float]:
        return _coverages(self.periods)

    def _planned_intervals(self, susceptible: NDArray[np.float64]) -> Iterator[Interval]:
        """In a campaign, each step is an interval, with its mean share of susceptibles."""
        left = np.ones(susceptible.shape)
        for period in self.periods:
            start, stop = (round(day / self.step_days, 9) for day in period[:2])
            phase = Phase(
                *(math.floor(start), math.ceil(stop), period.travel, period.transmission),
                commuting=period.commuting,
                mixing=period.mixing,
            )
            contact = each_place(self.network, self.model.transmission_rate * self.step_days * period.transmission)
            left = left * (1 - period.vaccination)
            for first, last in pieces(start, stop) if period.campaigns else [(start, stop)]:
                first_day, last_day = first * self.step_days, last * self.step_days
                mean = left * _missed_by(period.campaigns, first_day, (first_day + last_day) / 2)
                yield Interval(first, phase, susceptible * mean, contact, mean)
                left = left * _missed_by(period.campaigns, first_day, last_day)

    def moves(self, interval: Interval) -> csr_array:
        return self._travel_rates(interval)

    @cached_property
    def stage_changes(self) -> NDArray[np.float64]:
        """[from, to] among the infected compartments: rates per step, with minus the exit rate on the diagonal."""
        return progression(self.model) * self.step_days


def continuous_setting(
    model: Model, network: Network, days: float, periods: Sequence[Period] = (), conditions: Conditions | None = None
) -> Setting:
    periods, growth, fastest, conditions = periods or [Period(0, days)], 1e-9, 1e-9, conditions or Conditions()
    immune = [model.compartments[row] for row in np.flatnonzero(model.entrance(conditions.immune_in))]
    shares = Setting(model, network, 1).group_shares * (1 - conditions.immune * (not any(map(model.exit_rate, immune))))
    for period in periods:
        mixing = model.mixing if period.mixing is None else period.mixing
        peak = float(np.max(period.transmission * (1 + np.abs(conditions.amplitude))))
        under = model.with_transmission(peak * _of_towns(network, _relative_r(model, shares, mixing)))
        infecting = model.weights * _mixed(mixing.swapaxes(0, 1), shares).max(axis=1)[model.group_of]
        at_a_target = max(map(model.exit_rate, model.compartments)) + model.transmission_rate * peak * infecting.max()
        leaving = np.bincount(network.origin, network.travel_rate * period.travel, 1).max()
        growth = max(growth, growth_rate(under))
        fastest = max(fastest, max(at_a_target, *np.abs(np.linalg.eigvals(early_rates(under)))) + 2 * leaving)
    leap = min(_GROWTH_PER_LEAP / growth, _FASTEST_PER_LEAP / fastest)
    steps = math.ceil(days / halved_day(min(_GROWTH_PER_STEP / growth, 1.5 / fastest)))
    leap = min(leap * steps / days, 4)
    return ContinuousSetting(model, network, steps, days / steps, conditions=conditions, periods=periods, leap=leap)


def steady_si(network: Network, growth_rate: float, steps: int, step_days: float = 1.0) -> Setting:
    """The model of Gautreau et al., in which cases grow by exactly e^(λτ) in a step."""
    model = preset("SI", float(np.expm1(growth_rate * step_days)) / step_days)
    return Setting(model, network, steps, step_days, steady_growth=True)
