"""A disease in the config: a preset, or compartments and transitions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from epireach.config.base import Distinct, Section, problem, setting
from epireach.config.uncertain import (
    OWN_KEYS,
    AmountByGroup,
    AnyRate,
    AnyStages,
    ByGroup,
    InnerShareByGroup,
    Key,
    PositiveByGroup,
    ShareByGroup,
    at_level,
    of_group,
)
from epireach.diseases.compartments import PRESETS, VACCINATED, Model, Transition, preset
from epireach.diseases.expansion import Mixing, Spreaders, expand
from epireach.errors import InputError
from epireach.theory.outbreak import reproduction_number

MAX_COMPARTMENTS = 30
_DURATIONS = {"onset_rate": "latent_days", "recovery_rate": "infectious_days", "waning_rate": "immune_days"}
_STAGES = {key: key.replace("days", "stages") for key in _DURATIONS.values()}
_OWN_MODEL = ("compartments", "infected_into", "infectious", "transitions", "immobile")


class Change(Section):
    model_config = ConfigDict(serialize_by_alias=True)

    source: str = Field(alias="from")
    target: str = Field(alias="to")
    rate: AmountByGroup | None = setting(None, "per day")
    days: PositiveByGroup | None = setting(None, "or 1/rate")
    stages: AnyStages | None = None

    @model_validator(mode="after")
    def _has_one_speed(self) -> Self:
        if (self.rate is None) == (self.days is None):
            raise ValueError("give either `rate` (per day) or `days`.")
        return self

    def transition(self, group: str | None) -> Transition:
        rate = 1 / of_group(self.days, group) if self.days else of_group(self.rate or 0.0, group)
        return Transition(self.source, self.target, rate)


class Superspreaders(Section):
    share: InnerShareByGroup
    cause: ShareByGroup

    @model_validator(mode="after")
    def _cause_more_than_their_share(self) -> Self:
        own = at_level(self)
        if not isinstance(own.share, dict) and not isinstance(own.cause, dict) and own.cause < own.share:
            raise problem("cause", f"is below `share`, {own.share:g}, so these cases spread less. Swap or raise it.")
        return self


class Disease(Section):
    preset: Literal["SI", "SIS", "SIR", "SIRS", "SEIR", "SHIR"] | None = None
    r0: AnyRate | None = None
    transmission_rate: AnyRate | None = None
    latent_days: PositiveByGroup | None = None
    infectious_days: PositiveByGroup | None = None
    immune_days: PositiveByGroup | None = None
    latent_stages: AnyStages | None = None
    infectious_stages: AnyStages | None = None
    immune_stages: AnyStages | None = None
    superspreaders: Superspreaders | None = None
    first_cases_in: str | None = None
    compartments: Distinct[str] | None = None
    infected_into: str | None = None
    infectious: dict[str, PositiveByGroup] | None = None
    transitions: list[Change] | None = Field(None, max_length=200)
    immobile: list[str] | None = None

    @field_validator("r0", "transmission_rate", mode="before")
    @classmethod
    def _is_for_everybody(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.keys().isdisjoint(OWN_KEYS):
            raise ValueError(
                "is one number, {between: [low, high]} or {mean: …, sd: …}. For groups that differ, give "
                "`susceptibility` or `infectiousness` under `groups`."
            )
        return given

    @field_validator("preset", mode="before")
    @classmethod
    def _in_any_case(cls, name: Any) -> Any:
        return name.upper() if isinstance(name, str) else name

    @field_validator("infectious", mode="before")
    @classmethod
    def _a_list_has_equal_weights(cls, given: Any) -> Any:
        return {str(name): 1.0 for name in given} if isinstance(given, list) else given

    @model_validator(mode="after")
    def _is_a_model(self) -> Self:
        if self.preset is None and self.compartments is None:
            raise ValueError("give a `preset`, such as SEIR, or `compartments` and `transitions` of your own.")
        kind = self.preset or "a model with its own compartments"
        needed = [_DURATIONS[rate] for rate in PRESETS[self.preset][0].values()] if self.preset else ["infectious"]
        for key in needed:
            if not getattr(self, key):
                raise problem(key, f"{kind} needs this key. Add it.")
        used = [*needed, *(_STAGES.get(key) for key in needed)]
        for key in (*_STAGES, *_STAGES.values(), *(_OWN_MODEL if self.preset else ())):
            if key not in used and getattr(self, key) is not None:
                raise problem(key, f"{kind} has no use for this key. Remove it, or choose another preset.")
        if (self.r0 is None) == (self.transmission_rate is None):
            raise ValueError("give either `r0` or `transmission_rate` (per day).")
        if self.compartments and not 2 <= len(self.compartments) <= MAX_COMPARTMENTS:
            raise problem("compartments", f"give 2 to {MAX_COMPARTMENTS} of them, with the susceptible one first.")
        if VACCINATED in (self.compartments or ()):
            raise problem("compartments", f"the measure `vaccinate` keeps the name {VACCINATED!r}. Choose another.")
        at_level(self).as_model()
        return self

    def at_unit_rate(self, group: str | None = None) -> Model:
        """One group's model, with the user's own compartments."""
        if self.preset:
            rates = {
                rate: 1 / of_group(days, group) for rate, key in _DURATIONS.items() if (days := getattr(self, key))
            }
            return preset(self.preset, 1.0, first_cases_in=self.first_cases_in or "I", **rates)
        assert self.compartments and self.infectious
        return Model(
            compartments=tuple(self.compartments),
            infected_into=self.infected_into or self.compartments[1],
            infectious={name: of_group(weight, group) for name, weight in self.infectious.items()},
            transmission_rate=1.0,
            transitions=tuple(change.transition(group) for change in self.transitions or ()),
            immobile=tuple(self.immobile or ()),
            first_cases_in=self.first_cases_in or min(self.infectious, key=self._position),
        )

    @property
    def stages(self) -> dict[int, int]:
        """Of the transitions that have several, by position."""
        if self.preset:
            counts = [getattr(self, _STAGES[_DURATIONS[rate]]) for rate in PRESETS[self.preset][0].values()]
        else:
            counts = [change.stages for change in self.transitions or ()]
        return {number: int(count) for number, count in enumerate(counts) if count and count > 1}

    def by_group(self) -> Iterator[tuple[Key, ByGroup | None]]:
        """The numbers that may differ by group."""
        yield from (((key,), getattr(self, key)) for key in _STAGES)
        yield from ((("infectious", name), weight) for name, weight in (self.infectious or {}).items())
        for number, change in enumerate(self.transitions or ()):
            yield from ((("transitions", number, key), getattr(change, key)) for key in ("rate", "days"))
        yield from ((("superspreaders", key), value) for key, value in self.superspreaders or ())

    def key_of(self, rate: str) -> str:
        """The key that sets the rate of `transmission`, or the fastest of the `transitions`."""
        if rate == "transmission":
            return "transmission_rate" if self.r0 is None else "r0"
        given = {key: days for key in _STAGES if (days := getattr(self, key))}
        least = {key: min(days.values()) if isinstance(days, dict) else days for key, days in given.items()}
        return min(least, key=least.__getitem__, default="transitions")

    def _position(self, name: str) -> int:
        return [*(self.compartments or ()), name].index(name)

    def as_model(self, mixing: Mixing | None = None) -> Model:
        """Of a disease with no uncertain number."""
        groups: tuple[str | None, ...] = mixing.groups if mixing else (None,)
        versions, own = [self.at_unit_rate(group) for group in groups], self.superspreaders
        model = versions[0]
        if mixing or own or self.stages:
            spreaders = [Spreaders(of_group(own.share, g), of_group(own.cause, g)) for g in groups] if own else []
            model = expand(versions, mixing or Mixing(), self.stages, spreaders)
        if self.transmission_rate is not None:
            return replace(model, transmission_rate=self.transmission_rate)
        infectious_days = reproduction_number(model)
        if not 0 < infectious_days < float("inf"):
            raise InputError("cases here never recover or never infect, so there is no R0. Give `transmission_rate`.")
        return replace(model, transmission_rate=(self.r0 or 0.0) / infectious_days)
