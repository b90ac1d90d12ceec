"""What a forecast is made for: a disease on a network, under measures that may change over time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epireach.diseases.compartments import Model, preset
from epireach.engines.metapopulation.inputs import Phase, each_place
from epireach.engines.metapopulation.routes import leaving_probability
from epireach.networks.network import Network
from epireach.theory.outbreak import major_outbreak_probability, progression


class Spell(NamedTuple):
    """Steps in which nothing changes. The last spell lasts for ever."""

    start: int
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

    @cached_property
    def spells(self) -> list[Spell]:
        spells, susceptible = [], np.ones(len(self.network))
        for phase in self.phases or [Phase(0, self.steps)]:
            contact = each_place(self.network, self.model.transmission_rate * self.step_days * phase.transmission)
            for start in range(phase.start, phase.stop if np.any(phase.vaccination) else phase.start + 1):
                susceptible = susceptible * (1 - phase.vaccination)
                spells.append(Spell(start, phase, susceptible, contact))
        return spells

    def spells_until(self, stop: int) -> Iterator[tuple[Spell, int]]:
        """Each spell that begins before step `stop`, with the number of its steps before then."""
        ends = [*(spell.start for spell in self.spells[1:]), stop]
        for spell, end in zip(self.spells, ends, strict=True):
            if spell.start < stop:
                yield spell, min(end, stop) - spell.start

    def link_probability(self, spell: Spell) -> NDArray[np.float64]:
        return self.network.travel_rate * self.step_days * spell.phase.travel

    def moves(self, spell: Spell) -> csr_array:
        """[from, to]: where one person is after a step's travel."""
        network, probability = self.network, self.link_probability(spell)
        places = np.arange(len(network), dtype=np.int32)
        chances = np.concatenate([probability, 1 - leaving_probability(network, probability)])
        ends = np.concatenate([network.origin, places]), np.concatenate([network.destination, places])
        return csr_array((chances, ends), shape=(len(network),) * 2)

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
        return 1.0 if self.steady_growth else major_outbreak_probability(self.model, self.step_days)

    def stage(self, compartment: str) -> int:
        return self.model.infected.index(compartment)


def steady_si(network: Network, growth_rate: float, steps: int, step_days: float = 1.0) -> Setting:
    """The model of Gautreau et al., in which cases grow by exactly e^(λτ) in a step."""
    model = preset("SI", float(np.expm1(growth_rate * step_days)) / step_days)
    return Setting(model, network, steps, step_days, steady_growth=True)
