"""A disease model as data. One definition drives both engines and the theory."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from epireach.errors import InputError, suggestion

VACCINATED = "vaccinated"


class Transition(NamedTuple):
    source: str
    target: str
    rate: float  # per day


@dataclass(frozen=True, kw_only=True)
class Model:
    """The first compartment is the susceptible one: infection moves people from it to `infected_into`."""

    compartments: tuple[str, ...]
    infected_into: str
    infectious: Mapping[str, float]  # each infectious compartment's share of the transmission rate
    transmission_rate: float  # per day
    transitions: tuple[Transition, ...] = ()
    immobile: tuple[str, ...] = ()
    first_cases_in: str

    def __post_init__(self) -> None:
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

    @property
    def infected(self) -> tuple[str, ...]:
        """The compartments whose people are infectious, or can become so without a new infection."""
        found = set(self.infectious)
        for _ in self.compartments:
            found |= {t.source for t in self.transitions if t.target in found and t.source != self.susceptible}
        return tuple(name for name in self.compartments[1:] if name in found)

    def index(self, compartment: str) -> int:
        return self.compartments.index(compartment)

    def exit_rate(self, compartment: str) -> float:
        return sum(transition.rate for transition in self.transitions if transition.source == compartment)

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
        return replace(self, transmission_rate=self.transmission_rate * factor)

    def with_vaccinated(self) -> "Model":
        """The model with a last compartment, of people who travel and are never infected."""
        return replace(self, compartments=(*self.compartments, VACCINATED))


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
