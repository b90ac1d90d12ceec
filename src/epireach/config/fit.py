"""The keys that fit a scenario to data, and that write its forecast for a hub. docs/fitting.md describes each."""

import datetime
import re
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag, field_validator

from epireach.config.base import Count, NonNegative, Section, problem
from epireach.config.dates import Date, as_date
from epireach.config.tables import CountKeys, QuestionTable, Word, Words
from epireach.config.uncertain import Key

_SATURDAY = 5
_LAST_REFERENCE_DATE = datetime.date(9999, 12, 4)  # the last Saturday whose three weeks ahead have dates
# What hubs forecast besides a week's count, and the words by which their targets say so.
_OTHER_TARGETS = {
    "a peak or a whole season": "peaks?|season|max|maximum",
    "a change or a category": "change|trend|category|categories|class|direction|growth",
    "a proportion": "prop|proportions?|perc|percent|percentages?|pct|%|share|fraction|frac|positivity|ratio|wili",
    "a rate": "rates?|per(?= ?[0-9]| capita| million)|rt",
    "a cumulative count": "cum|cumul|cumulative",
    "a number at one time": "prev|prevalence|occupancy|occupied|census",
    "a count of another period": "day ahead|day inc|daily|month|monthly|year|yearly|annual",
}


class CaseColumns(Section):
    day: Word | None = None
    week: Word | None = None
    date: Words | None = None
    as_of: Words | None = None
    count: Words | None = None
    place: Words | None = None
    group: Word | None = None


class CaseTable(CountKeys, QuestionTable):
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
    from_day: NonNegative | None = None
    until_day: NonNegative | None = None
    # The scenario has turned these into days.
    from_date: Date | None = Field(None, exclude=True)
    until_date: Date | None = Field(None, exclude=True)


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
        if (date := as_date(text)) > _LAST_REFERENCE_DATE:
            raise ValueError(f"{text} is too late for its horizons to have dates. Check its year.")
        if ahead := (_SATURDAY - date.weekday()) % 7:
            saturday = date + datetime.timedelta(ahead)
            raise ValueError(f"{text} is a {date:%A}. Give the Saturday that ends its week, {saturday}.")
        return text

    @field_validator("targets")
    @classmethod
    def _are_weekly_counts(cls, targets: dict[str, str]) -> dict[str, str]:
        for target in targets:
            words = " ".join(re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+|%", target)).lower()
            for meaning, pattern in _OTHER_TARGETS.items():
                if found := re.search(f"(?<![a-z])({pattern})(?![a-z])", words):
                    raise problem(
                        target,
                        f"{found[0]!r} makes this target {meaning}, and hub.csv holds only counts of new events in a "
                        "week, as for `wk inc flu hosp`. Remove it, or rename it if it is such a count.",
                    )
        return targets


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
