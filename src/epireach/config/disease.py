"""A disease in the config: a preset, or compartments and transitions."""

from dataclasses import replace
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from epireach.config.base import Distinct, NonNegative, Positive, Section, problem, setting
from epireach.diseases.compartments import PRESETS, VACCINATED, Model, Transition, preset
from epireach.errors import InputError
from epireach.theory.outbreak import reproduction_number

MAX_COMPARTMENTS = 30
_DURATIONS = {"onset_rate": "latent_days", "recovery_rate": "infectious_days", "waning_rate": "immune_days"}
_OWN_MODEL = ("compartments", "infected_into", "infectious", "transitions", "immobile")


class Change(Section):
    model_config = ConfigDict(serialize_by_alias=True)

    source: str = Field(alias="from")
    target: str = Field(alias="to")
    rate: NonNegative | None = setting(None, "per day")
    days: Positive | None = setting(None, "or 1/rate")

    @model_validator(mode="after")
    def _has_one_speed(self) -> Self:
        if (self.rate is None) == (self.days is None):
            raise ValueError("give either `rate` (per day) or `days`.")
        return self


class Disease(Section):
    preset: Literal["SI", "SIS", "SIR", "SIRS", "SEIR", "SHIR"] | None = None
    r0: NonNegative | None = Field(None, le=1e4)
    transmission_rate: NonNegative | None = Field(None, le=1e4)
    latent_days: Positive | None = None
    infectious_days: Positive | None = None
    immune_days: Positive | None = None
    first_cases_in: str | None = None
    compartments: Distinct[str] | None = None
    infected_into: str | None = None
    infectious: dict[str, Positive] | None = None
    transitions: list[Change] | None = Field(None, max_length=200)
    immobile: list[str] | None = None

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
        for key in (*_DURATIONS.values(), *(_OWN_MODEL if self.preset else ())):
            if key not in needed and getattr(self, key) is not None:
                raise problem(key, f"{kind} has no use for this key. Remove it, or choose another preset.")
        if (self.r0 is None) == (self.transmission_rate is None):
            raise ValueError("give either `r0` or `transmission_rate` (per day).")
        if self.compartments and not 2 <= len(self.compartments) <= MAX_COMPARTMENTS:
            raise problem("compartments", f"give 2 to {MAX_COMPARTMENTS} of them, with the susceptible one first.")
        if VACCINATED in (self.compartments or ()):
            raise problem("compartments", f"the measure `vaccinate` keeps the name {VACCINATED!r}. Choose another.")
        self.as_model()
        return self

    def _at_unit_rate(self) -> Model:
        if self.preset:
            rates = {rate: 1 / days for rate, key in _DURATIONS.items() if (days := getattr(self, key))}
            return preset(self.preset, 1.0, first_cases_in=self.first_cases_in or "I", **rates)
        assert self.compartments and self.infectious
        return Model(
            compartments=tuple(self.compartments),
            infected_into=self.infected_into or self.compartments[1],
            infectious=self.infectious,
            transmission_rate=1.0,
            transitions=tuple(
                Transition(change.source, change.target, 1 / change.days if change.days else change.rate or 0.0)
                for change in self.transitions or ()
            ),
            immobile=tuple(self.immobile or ()),
            first_cases_in=self.first_cases_in or min(self.infectious, key=self._position),
        )

    def key_of(self, rate: str) -> str:
        """The key that sets the rate of `transmission`, or the fastest of the `transitions`."""
        if rate == "transmission":
            return "transmission_rate" if self.r0 is None else "r0"
        given = {key: days for key in _DURATIONS.values() if (days := getattr(self, key))}
        return min(given, key=given.__getitem__, default="transitions")

    def _position(self, name: str) -> int:
        return [*(self.compartments or ()), name].index(name)

    def as_model(self) -> Model:
        model = self._at_unit_rate()
        if self.transmission_rate is not None:
            return replace(model, transmission_rate=self.transmission_rate)
        infectious_days = reproduction_number(model)
        if not 0 < infectious_days < float("inf"):
            raise InputError("cases here never recover or never infect, so there is no R0. Give `transmission_rate`.")
        return replace(model, transmission_rate=(self.r0 or 0.0) / infectious_days)
