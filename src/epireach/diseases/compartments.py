"""A disease model as data. One definition drives both engines and the theory."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.errors import InputError, suggestion

VACCINATED, IMMUNE = "vaccinated", "immune"


class Transition(NamedTuple):
    source: str
    target: str
    rate: float  # per day


@dataclass(frozen=True, eq=False)
class Expansion:
    """How a model's compartments divide the user's own, by stage, kind of spreader and group.

    The group varies fastest: compartment c is of group c mod the number of groups.
    """

    groups: tuple[str, ...]  # one unnamed group where the user has none
    shares: NDArray[np.float64]  # f, of all people
    # [setting, a, b]: susceptibility_a × C_ab / f_b × infectiousness_b, scaled so that diag(f) × their sum has a
    # leading eigenvalue of 1.
    mixing: NDArray[np.float64]
    # For each compartment: the user's, and its share of its group's entries into that. Later stages have 0.
    parents: tuple[str, ...]
    entrance: tuple[float, ...]
    mean_weight: float  # of the most infectious stage, over the kinds of spreader


@dataclass(frozen=True, kw_only=True)
class Model:
    """The first compartment is the susceptible one: infection moves people from it to `infected_into`.

    With an `expansion`, each group has one of the first compartments, and `infected_into` and `first_cases_in` name
    the user's own.
    """

    compartments: tuple[str, ...]
    infected_into: str
    infectious: Mapping[str, float]  # each infectious compartment's share of the transmission rate
    transmission_rate: float  # per day
    transitions: tuple[Transition, ...] = ()
    immobile: tuple[str, ...] = ()
    first_cases_in: str
    expansion: Expansion | None = None

    def __post_init__(self) -> None:
        if self.expansion:  # made of models that were checked
            return
        ends = [end for transition in self.transitions for end in transition[:2]]
        for name in (self.infected_into, *self.infectious, *ends, *self.immobile, self.first_cases_in):
            if name not in self.compartments:
                hint = suggestion(name, self.compartments) or " Add it to `compartments`."
                raise InputError(f"{name!r} is not a compartment.{hint}")
        for name in (self.infected_into, self.first_cases_in):
            if name not in self.infected:
                raise InputError(f"nobody in {name!r} is or becomes infectious, so no case can start there.")
        if self.susceptible in self.infectious:
            raise InputError(f"the first compartment, {self.susceptible!r}, is the susceptible one: it cannot infect.")
        for source, target, rate in self.transitions:
            if source == target or not 0 <= rate < math.inf:
                raise InputError(f"the transition {source} → {target} needs two compartments and a rate ≥ 0.")
            if source == self.susceptible and target in self.infected:
                raise InputError(f"only infection leads from {source} to {target}. Remove that transition.")

    @property
    def susceptible(self) -> str:
        return self.compartments[0]

    @cached_property
    def layout(self) -> Expansion:
        """The expansion, or the one that divides nothing."""
        if self.expansion:
            return self.expansion
        entrance, weight = (1.0,) * len(self.compartments), max(self.infectious.values())
        return Expansion(("",), np.ones(1), np.ones((1, 1, 1)), self.compartments, entrance, weight)

    @property
    def group_count(self) -> int:
        return len(self.layout.groups)

    @cached_property
    def group_of(self) -> NDArray[np.int64]:
        """Each compartment's."""
        return np.arange(len(self.compartments)) % self.group_count

    @cached_property
    def mixing(self) -> NDArray[np.float64]:
        """[a, b]: the force of infection on group a is β Σ_b mixing[a, b] I_b / N."""
        return self.layout.mixing.sum(axis=0)

    @cached_property
    def weights(self) -> NDArray[np.float64]:
        """Each compartment's share of the transmission rate."""
        return np.array([self.infectious.get(name, 0.0) for name in self.compartments], float)

    def entrance(self, parent: str) -> NDArray[np.float64]:
        """For each compartment, its share of those in its group who enter the user's compartment `parent`."""
        return np.array([name == parent for name in self.layout.parents]) * np.array(self.layout.entrance)

    @cached_property
    def infected(self) -> tuple[str, ...]:
        """The compartments whose people are infectious, or can become so without a new infection."""
        found, known, susceptible = set(self.infectious), 0, self.compartments[: self.group_count]
        while known < len(found):
            known = len(found)
            found |= {t.source for t in self.transitions if t.target in found and t.source not in susceptible}
        return tuple(name for name in self.compartments[self.group_count :] if name in found)

    @cached_property
    def is_infected(self) -> NDArray[np.bool_]:
        infected = set(self.infected)
        return np.array([name in infected for name in self.compartments])

    @cached_property
    def is_mobile(self) -> NDArray[np.bool_]:
        return np.array([name not in self.immobile for name in self.compartments])

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.compartments)}

    def index(self, compartment: str) -> int:
        return self._positions[compartment]

    @cached_property
    def _exit_rates(self) -> dict[str, float]:
        rates = dict.fromkeys(self.compartments, 0.0)
        for source, _, rate in self.transitions:
            rates[source] += rate
        return rates

    def reachable_from(self, start: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The compartments marked in `start`, and all that transitions lead to from them."""
        found, known = {name for name, is_marked in zip(self.compartments, start, strict=True) if is_marked}, 0
        while known < len(found):
            known = len(found)
            found |= {target for source, target, _ in self.transitions if source in found}
        return np.array([name in found for name in self.compartments])

    @cached_property
    def was_infected(self) -> NDArray[np.bool_] | None:
        """The compartments of all who were ever infected; None where they mix with the others, as after waning."""
        after_infection = self.reachable_from(self.is_infected)
        without_infection = self.reachable_from(np.arange(len(self.compartments)) < self.group_count)
        return None if (after_infection & without_infection).any() else after_infection

    def exit_rate(self, compartment: str) -> float:
        return self._exit_rates[compartment]

    def check_step(self, step_days: float) -> None:
        """A rate r becomes the probability r × step, which cannot be above 1."""
        fastest = max(self.compartments, key=self.exit_rate)
        rate = self.exit_rate(fastest)
        if rate * step_days > 1 + 1e-12:
            raise InputError(
                f"people leave {fastest} at {rate:g} a day, which in a step of {step_days:g} day(s) is a "
                f"probability of {rate * step_days:g}. Set `step_days` to {1 / rate:g} or less."
            )

    def with_transmission(self, factor: float) -> "Model":
        scaled = copy.copy(self)  # nothing that was worked out depends on the rate
        object.__setattr__(scaled, "transmission_rate", self.transmission_rate * factor)
        return scaled

    def with_compartment(self, name: str, travels: bool = True) -> "Model":
        """The model with a last compartment for each group, of people who are never infected."""
        own = self.expansion
        added = tuple(f"{name} [{group}]" for group in own.groups) if own else (name,)
        if own:
            own = replace(own, parents=own.parents + (name,) * len(added), entrance=own.entrance + (1.0,) * len(added))
        immobile = self.immobile if travels else (*self.immobile, *added)
        return replace(self, compartments=(*self.compartments, *added), immobile=immobile, expansion=own)

    def with_vaccinated(self) -> "Model":
        return self.with_compartment(VACCINATED)


# Each preset's stages after S, with the name of the rate at which each is left, and where the last leads.
PRESETS: dict[str, tuple[dict[str, str], str]] = {
    "SI": ({}, "I"),
    "SIS": ({"I": "recovery_rate"}, "S"),
    "SIR": ({"I": "recovery_rate"}, "R"),
    "SIRS": ({"I": "recovery_rate", "R": "waning_rate"}, "S"),
    "SEIR": ({"E": "onset_rate", "I": "recovery_rate"}, "R"),
    "SHIR": ({"H": "onset_rate", "I": "recovery_rate"}, "R"),
}


def preset(name: str, transmission_rate: float, *, first_cases_in: str = "I", **rates: float) -> Model:
    """A named model, from rates per day. In SHIR both H and I infect, and I does not travel."""
    stages, last = PRESETS[name]
    chain = [*stages, last]
    return Model(
        compartments=tuple(dict.fromkeys(["S", *chain])),
        infected_into=chain[0],
        infectious={"H": 1.0, "I": 1.0} if name == "SHIR" else {"I": 1.0},
        transmission_rate=transmission_rate,
        transitions=tuple(
            Transition(stage, following, rates[rate])
            for (stage, rate), following in zip(stages.items(), chain[1:], strict=True)
        ),
        immobile=("I",) if name == "SHIR" else (),
        first_cases_in=first_cases_in,
    )
