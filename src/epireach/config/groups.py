"""A scenario's groups. docs/groups.md describes each key."""

from pydantic import Field

from epireach.config.base import Distinct, NonNegative, Probability, Section
from epireach.config.uncertain import AnyFactor

ALL = "all"  # the group that stands for everybody in the tables


class Groups(Section):
    shares: dict[str, Probability] = Field(min_length=1)
    matrices: dict[str, dict[str, dict[str, NonNegative]]] = Field({})  # setting, then row's group, then column's
    susceptibility: dict[str, AnyFactor] = Field({})
    infectiousness: dict[str, AnyFactor] = Field({})
    commuting: Distinct[str] | None = None
