"""What a forecast is made for: a disease on a network, under measures that may change over time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array

from epireach.diseases.compartments import Model, preset
from epireach.engines.metapopulation.clock import halved_day
from epireach.engines.metapopulation.inputs import Period, Phase, each_place
from epireach.engines.metapopulation.routes import leaving_probability
from epireach.networks.network import Network
from epireach.theory.commuting import presence
from epireach.theory.outbreak import early_rates, growth_rate, major_outbreak_probability, progression

_GROWTH_PER_STEP = 0.25
# The most that the growth rate and the fastest rate of all, times a Runge-Kutta step, may be. It is stable up to 2.78.
_GROWTH_PER_LEAP, _FASTEST_PER_LEAP = 0.4, 2.5


class Spell(NamedTuple):
    """Steps in which nothing changes. The last spell lasts for ever."""

    start: float
    phase: Phase
    susceptible: NDArray[np.float64]  # the share of each place that has not been vaccinated
    contact: NDArray[np.float64]  # βτ in each place


@dataclass(frozen=True, eq=False)
class Setting:
    model: Model
    network: Network
    steps: int
    step_days: float = 1.0
    phases: Sequence[Phase] = ()
    # SI that grows by the same factor in every run, as in Gautreau et al.: only travel is random.
    steady_growth: bool = False

    @property
    def model_step_days(self) -> float:
        """The step that the theory is to take; 0 is continuous time."""
        return self.step_days

    @cached_property
    def growth_rate(self) -> float:
        """Per day, with no measure."""
        return growth_rate(self.model, self.model_step_days)

    @cached_property
    def slowest_rate(self) -> float:
        """Per step, once the measures have stopped changing: how slowly a chance of arrival may come to rest."""
        last = self.spells[-1]
        factors = np.unique(last.phase.transmission * last.susceptible)
        growths = [
            abs(growth_rate(self.model.with_transmission(factor))) for factor in factors[:: len(factors) // 64 + 1]
        ]
        return min([*growths, *filter(None, map(self.model.exit_rate, self.model.infected))]) * self.step_days

    @cached_property
    def spells(self) -> list[Spell]:
        spells, susceptible = [], np.ones(len(self.network))
        for phase in self.phases or [Phase(0, self.steps)]:
            contact = each_place(self.network, self.model.transmission_rate * self.step_days * phase.transmission)
            for start in range(phase.start, phase.stop if np.any(phase.vaccination) else phase.start + 1):
                susceptible = susceptible * (1 - phase.vaccination)
                spells.append(Spell(start, phase, susceptible, contact))
        return spells

    def spells_until(self, stop: float) -> Iterator[tuple[Spell, float]]:
        """Each spell that begins before step `stop`, with the number of its steps before then."""
        ends = [*(spell.start for spell in self.spells[1:]), stop]
        for spell, end in zip(self.spells, ends, strict=True):
            if spell.start < stop:
                yield spell, min(end, stop) - spell.start

    @property
    def has_commuters(self) -> bool:
        return len(self.network.commuting.origin) > 0

    @property
    def link_count(self) -> int:
        """The links that one pass of the backward equation goes over. Those of commuters count out and back."""
        return len(self.network.origin) + 2 * len(self.network.commuting.origin) // len(self.model.infected)

    def whereabouts(self, spell: Spell) -> tuple[csr_array, csr_array]:
        """[home, place]: where a mobile case spends its time, and where a susceptible does."""
        shares = presence(self.network, spell.phase.commuting)
        stays = self.model.susceptible in self.model.immobile
        return shares, csr_array(eye_array(len(self.network))) if stays else shares

    def link_probability(self, spell: Spell) -> NDArray[np.float64]:
        return self.network.travel_rate * self.step_days * spell.phase.travel

    def moves(self, spell: Spell) -> csr_array:
        """[from, to]: where one person is after a step's travel."""
        probability = self.link_probability(spell)
        return self._with_diagonal(probability, 1 - leaving_probability(self.network, probability))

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
    def take_off(self) -> float:
        """The chance that one case starts a lasting lineage, with no measure."""
        return 1.0 if self.steady_growth else major_outbreak_probability(self.model, self.model_step_days)

    def stage(self, compartment: str) -> int:
        return self.model.infected.index(compartment)


@dataclass(frozen=True, eq=False, kw_only=True)
class ContinuousSetting(Setting):
    """The steps are only the days for which chances are given, and a spell may begin between two."""

    periods: Sequence[Period]
    leap: float  # the longest Runge-Kutta step, in steps

    @property
    def model_step_days(self) -> float:
        return 0.0

    @cached_property
    def spells(self) -> list[Spell]:
        """In a campaign, each step is a spell, with its mean share of susceptibles."""
        spells, susceptible = [], np.ones(len(self.network))
        for period in self.periods:
            start, stop = (round(day / self.step_days, 9) for day in period[:2])
            phase = Phase(
                math.floor(start), math.ceil(stop), period.travel, period.transmission, commuting=period.commuting
            )
            contact = each_place(self.network, self.model.transmission_rate * self.step_days * period.transmission)
            susceptible, rate = susceptible * (1 - period.vaccination), period.vaccination_rate * self.step_days
            inside = range(phase.start + 1, phase.stop) if np.any(rate) else ()
            for first, last in pairwise([start, *inside, stop]):
                hazard = np.maximum(rate * (last - first), 1e-300)
                spells.append(Spell(first, phase, susceptible * (-np.expm1(-hazard) / hazard), contact))
                susceptible = susceptible * np.exp(-hazard)
        return spells

    def moves(self, spell: Spell) -> csr_array:
        """[from, to]: the rates of travel per step, and on the diagonal minus their sum."""
        rates = self.link_probability(spell)
        return self._with_diagonal(rates, -np.bincount(self.network.origin, rates, len(self.network)))

    @cached_property
    def stage_changes(self) -> NDArray[np.float64]:
        """Rates too."""
        return progression(self.model) * self.step_days


def continuous_setting(model: Model, network: Network, days: float, periods: Sequence[Period] = ()) -> Setting:
    periods, growth, fastest = periods or [Period(0, days)], 1e-9, 1e-9
    for period in periods:
        under = model.with_transmission(float(np.max(period.transmission)))
        at_a_target = max(map(model.exit_rate, model.compartments)) + under.transmission_rate * max(
            model.infectious.values()
        )
        leaving = np.bincount(network.origin, network.travel_rate * period.travel, 1).max()
        growth = max(growth, growth_rate(under))
        fastest = max(fastest, max(at_a_target, *np.abs(np.linalg.eigvals(early_rates(under)))) + 2 * leaving)
    leap = min(_GROWTH_PER_LEAP / growth, _FASTEST_PER_LEAP / fastest)
    steps = math.ceil(days / halved_day(min(_GROWTH_PER_STEP / growth, 1.5 / fastest)))
    return ContinuousSetting(model, network, steps, days / steps, periods=periods, leap=min(leap * steps / days, 4))


def steady_si(network: Network, growth_rate: float, steps: int, step_days: float = 1.0) -> Setting:
    """The model of Gautreau et al., in which cases grow by exactly e^(λτ) in a step."""
    model = preset("SI", float(np.expm1(growth_rate * step_days)) / step_days)
    return Setting(model, network, steps, step_days, steady_growth=True)
