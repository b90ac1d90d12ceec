"""The keys that fit a scenario to data, and that write its forecast for a hub. docs/fitting.md describes each."""

import datetime
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag, field_validator

from epireach.config.base import Count, NonNegative, Section
from epireach.config.dates import Date, as_date
from epireach.config.tables import QuestionTable, Word, Words
from epireach.config.uncertain import Key

_SATURDAY = 5


class CaseColumns(Section):
    day: Word | None = None
    date: Words | None = None
    count: Words | None = None
    place: Words | None = None
    group: Word | None = None


class CaseTable(QuestionTable):
    columns: CaseColumns | None = None
    ids: Literal["id", "name"] | None = None
    outside: Literal["drop"] | None = None
    repeats: Literal["sum"] | None = None


class Series(Section):
    data: CaseTable
    quantity: str
    kind: Literal["now", "new", "cumulative"]
    noise: Literal["negative_binomial", "poisson"] = "negative_binomial"
    place: Word | None = None  # for a table with no such column
    group: Word | None = None
    until_day: NonNegative | None = None
    until_date: Date | None = Field(None, exclude=True)  # the scenario has turned it into its day


class Sampler(Section):
    effective_draws: Annotated[Count, Field(ge=50, le=100_000)] | None = None
    evaluations: Annotated[Count, Field(ge=500, le=10_000_000)] | None = None


class Hub(Section):
    reference_date: Date
    targets: dict[str, str] = Field(min_length=1, max_length=20)
    total: Word | None = None  # the location that stands for the whole network

    @field_validator("reference_date")
    @classmethod
    def _is_a_saturday(cls, text: str) -> str:
        date = as_date(text)
        if ahead := (_SATURDAY - date.weekday()) % 7:
            saturday = date + datetime.timedelta(ahead)
            raise ValueError(f"{text} is a {date:%A}. Give the Saturday that ends its week, {saturday}.")
        return text


class FitKeys(Section):
    """A scenario's keys beside its question. Its realisations see only the posterior."""

    fit: (
        Annotated[
            Annotated[Series, Tag("[one]")]
            | Annotated[list[Series], Field(min_length=1, max_length=20), Tag("[list]")],
            Discriminator(lambda given: "[list]" if isinstance(given, list | tuple) else "[one]"),
        ]
        | None
    ) = None
    sampler: Sampler = Sampler()
    hub: Hub | None = None

    @property
    def series(self) -> dict[Key, Series]:
        if isinstance(self.fit, list):
            return {("fit", number): series for number, series in enumerate(self.fit)}
        return {("fit",): self.fit} if self.fit else {}
