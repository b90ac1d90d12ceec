"""The conditions of a real epidemic. docs/conditions.md and docs/outcomes.md describe each key."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from epireach.config.base import Section, problem
from epireach.config.dates import Date
from epireach.config.tables import ImportTable, is_table
from epireach.config.uncertain import (
    AnyAmount,
    AnyCases,
    AnyShare,
    DaysByGroup,
    PositiveDaysByGroup,
    ShareByGroup,
    at_level,
)

MAX_IMPORTS = 100_000


class Immunity(Section):
    places: dict[str, AnyShare] | None = None
    groups: dict[str, AnyShare] | None = None
    others: AnyShare = 0.0  # in the places or groups that are not named

    @model_validator(mode="after")
    def _is_by_one_thing(self) -> Self:
        if (self.places is None) == (self.groups is None):
            raise ValueError("give one share, or either `places` or `groups` with a share for each.")
        return self


def _immunity_form(given: Any) -> str:
    is_listed = isinstance(given, Mapping) and given.keys().isdisjoint(("between", "mean", "sd"))
    return "[listed]" if is_listed or isinstance(given, Immunity) else "[share]"


Immune = Annotated[
    Annotated[AnyShare, Tag("[share]")] | Annotated[Immunity, Tag("[listed]")], Discriminator(_immunity_form)
]


class Import(Section):
    """So many cases on a day, or a Poisson stream. The scenario has turned each date into its day."""

    place: str
    day: AnyAmount | None = None
    cases: AnyCases | None = None
    per_day: AnyAmount | None = None
    from_day: AnyAmount = 0.0
    to_day: AnyAmount | None = None
    date: Date | None = Field(None, exclude=True)
    from_date: Date | None = Field(None, exclude=True)
    to_date: Date | None = Field(None, exclude=True)

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if self.per_day is None and (self.day is None or self.cases is None):
            raise ValueError("give `cases` and their `day` or `date`, or a stream's `per_day`.")
        for key in ("from_day", "to_day") if self.per_day is None else ("day", "cases"):
            if getattr(self, key) not in (None, Import.model_fields[key].default):
                raise problem(key, "give either `day` and `cases`, or `per_day` with `from_day` and `to_day`.")
        if self.to_day is not None and at_level(self.to_day, 0.001) <= at_level(self.from_day, 0.999):
            raise problem("to_day", "must be after `from_day`. Change one of them.")
        return self


if TYPE_CHECKING:  # code reads these only from a question whose tables have been read
    Imports = list[Import]
else:
    _ImportOrTable = Annotated[
        Annotated[Import, Tag("[cases]")] | Annotated[ImportTable, Tag("[table]")],
        Discriminator(lambda given: "[table]" if is_table(given) else "[cases]"),
    ]
    Imports = Annotated[
        list[_ImportOrTable],
        Field(max_length=MAX_IMPORTS),
        BeforeValidator(lambda given: [given] if is_table(given) else given),
    ]


class Seasonality(Section):
    amplitude: AnyShare
    peak_day: float
    peak_date: Date | None = Field(None, exclude=True)


class OutcomeKeys(Section):
    share: ShareByGroup
    delay_days: DaysByGroup = 0.0
    delay_sd: DaysByGroup | None = None
    stay_days: PositiveDaysByGroup | None = None
    stay_sd: DaysByGroup | None = None

    @model_validator(mode="after")
    def _has_a_mean_for_each_deviation(self) -> Self:
        for deviation, mean in (("delay_sd", "delay_days"), ("stay_sd", "stay_days")):
            if getattr(self, deviation) and not getattr(self, mean):
                raise problem(deviation, f"needs `{mean}` above 0. Add that, or remove this.")
        return self


class Record(Section):
    places: Annotated[
        Annotated[Literal["all"], Tag("[all]")] | Annotated[list[str], Tag("[list]")],
        Discriminator(lambda given: "[all]" if given == "all" else "[list]"),
    ]

    @model_validator(mode="before")
    @classmethod
    def _may_be_all(cls, given: Any) -> Any:
        return {"places": given} if given == "all" else given
