"""A disease on a contact network, in whole time steps."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from epireach.errors import InputError

Rule = Literal["each_edge", "share_of_neighbours"]
MOST_STEPS = 10**9  # the engine keeps times in 32 bits


def require_whole(name: str, value: object, least: int, most: int = MOST_STEPS) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")


@dataclass(frozen=True)
class InfectiousStage:
    """A part of the infectious period.

    In each of its steps, each edge passes the disease on with `probability` times the edge's own. It lasts
    `steps` steps; if `geometric`, that is its mean, and it ends after each step with probability 1/steps.
    """

    probability: float
    steps: float = 1
    geometric: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.probability, Real) and 0 <= self.probability <= 1):
            raise InputError(f"probability must be a number between 0 and 1, not {self.probability!r}.")
        if not (isinstance(self.steps, Real) and 1 <= self.steps <= MOST_STEPS):
            raise InputError(f"steps must be a number from 1 to {MOST_STEPS:,}, not {self.steps!r}.")
        if not self.geometric and self.steps != math.floor(self.steps):
            raise InputError(f"steps must be whole unless the stage is geometric, not {self.steps}.")


@dataclass(frozen=True)
class ContactDisease:
    """SIR where `immune_steps` is None, SIS where it is 0, and otherwise SIRS.

    Whoever is infected in step t is infectious from step t + 1. A node that turns susceptible again is so for
    at least one step, unless `immediate_reinfection` lets it be infected in the last step before.

    Under the rule `each_edge`, edges transmit independently. Under `share_of_neighbours`, a node is infected
    with the sum of its infectious neighbours' probabilities over the number of its neighbours.
    """

    stages: tuple[InfectiousStage, ...]
    immune_steps: int | None = None
    immediate_reinfection: bool = False
    rule: Rule = "each_edge"

    def __post_init__(self) -> None:
        if not self.stages or not all(isinstance(stage, InfectiousStage) for stage in self.stages):
            raise InputError("Give a probability, an InfectiousStage, or a list of at least one of those.")
        if self.immune_steps is not None:
            require_whole("immune_steps", self.immune_steps, 0)
        elif self.immediate_reinfection:
            raise InputError("immediate_reinfection needs immune_steps: 0 for SIS, or more for SIRS.")
        if self.rule not in get_args(Rule):
            raise InputError(f"rule must be {' or '.join(map(repr, get_args(Rule)))}, not {self.rule!r}.")


def sir(probability: float, steps: int = 1) -> ContactDisease:
    return ContactDisease((InfectiousStage(probability, steps),))


def lecture_sis(probability: float) -> ContactDisease:
    """The slides' SIS: one infectious step, at whose end a node can be infected again."""
    return ContactDisease((InfectiousStage(probability),), immune_steps=0, immediate_reinfection=True)
