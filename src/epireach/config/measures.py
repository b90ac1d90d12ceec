"""A measure in the config. docs/measures.md describes each key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epireach.config.base import Distinct, NonNegative, Positive, Section, problem
from epireach.config.dates import Date
from epireach.config.uncertain import AnyBoundedFactor, AnyFactor, AnyShare

INFECTIONS = "infections"  # as a quantity: its `now` is all who are infected
MaskModel = Literal["types", "filter"]


class Trigger(Section):
    quantity: str = INFECTIONS
    above: NonNegative
    until_below: NonNegative | None = None
    per: Positive | None = None

    @model_validator(mode="after")
    def _ends_below_its_start(self) -> Self:
        if self.until_below is not None and self.until_below > self.above:
            raise problem("until_below", f"must be at most `above`, which is {self.above:g}. Lower it.")
        if self.until_below == 0:
            raise problem("until_below", "no number falls below 0. Give 1 to end with the last case, or remove it.")
        return self


class Measure(Section):
    travel: AnyFactor | None = None
    transmission: AnyBoundedFactor | None = None
    vaccinate: AnyShare | None = None
    masks: AnyShare | None = None
    app: AnyShare | None = None
    efficacy: AnyShare = 1.0
    allocation: Literal["even", "optimal"] = "even"
    mask_model: MaskModel = "types"
    mask_inward: AnyShare = 0.5
    mask_outward: AnyShare = 0.5
    places: Distinct[str] | None = None
    countries: Distinct[str] | None = None
    links: Distinct[Annotated[list[str], Field(min_length=2, max_length=2)]] | None = None
    direction: Literal["all", "crossing", "in", "out"] = "all"
    groups: Distinct[str] | None = None
    settings: Distinct[str] | None = None
    from_day: NonNegative = 0.0
    to_day: Positive | None = None
    when: Trigger | None = None
    # The scenario has turned these into days.
    from_date: Date | None = Field(None, exclude=True)
    to_date: Date | None = Field(None, exclude=True)

    @property
    def changes_contacts(self) -> bool:
        return any(value is not None for value in (self.transmission, self.masks, self.app))

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        in_places = self.changes_contacts or self.vaccinate is not None
        if self.travel is None and not in_places:
            raise ValueError("a measure needs one of `travel`, `transmission`, `vaccinate`, `masks` and `app`.")
        if self.links and (in_places or self.places or self.countries):
            raise problem("links", "goes with `travel` alone. Put the rest in a measure of its own.")
        if self.direction != "all" and (self.travel is None or not (self.places or self.countries or self.links)):
            raise problem("direction", "needs `travel`, and `places`, `countries` or `links`. Add them or remove it.")
        if self.to_day is not None and self.to_day <= self.from_day:
            raise problem("to_day", f"must be after `from_day`, which is {self.from_day:g}.")
        return self

    @model_validator(mode="after")
    def _uses_each_key(self) -> Self:
        for key, needed in (("efficacy", "vaccinate"), ("allocation", "vaccinate"), ("mask_model", "masks")):
            if getattr(self, key) != Measure.model_fields[key].default and getattr(self, needed) is None:
                raise problem(key, f"is for `{needed}`, which this measure does not have. Add that, or remove this.")
        if self.settings and (not self.changes_contacts or self.vaccinate is not None or self.travel is not None):
            raise problem("settings", "is for `transmission`, `masks` and `app` alone. Give them their own measure.")
        if self.groups and self.travel is not None:
            raise problem("groups", "cannot go with `travel`, which holds for all groups alike. Remove one.")
        if self.groups and (self.app is not None or (self.masks is not None and self.mask_model != "filter")):
            raise problem("groups", "can go with `transmission`, `vaccinate`, and `masks` under `mask_model: filter`.")
        if self.groups and self.allocation == "optimal":
            raise problem("groups", "cannot go with `allocation: optimal`, which chooses the groups. Remove one.")
        if self.when and self.vaccinate is not None and self.to_day:
            raise problem("when", "vaccinates at once each time that it fires, so it takes no `to_day`. Remove one.")
        return self
