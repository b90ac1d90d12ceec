"""The config of a scenario. docs/scenarios.md describes each key."""

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from epireach.config.base import (
    Count,
    Distinct,
    Factor,
    NonNegative,
    Positive,
    Probability,
    Section,
    Whole,
    problem,
)
from epireach.config.disease import Disease
from epireach.config.networks import LargeCount, NetworkName
from epireach.config.own_network import NetworkFiles
from epireach.errors import InputError

BASELINE = "baseline"
MAX_STEPS = 100_000
MAX_REALISATIONS = 10_000_000
MAX_VARIANTS = 50
MAX_CHUNKS = 5000
_SCENARIO_NAME = r"\w[\w.-]{0,59}"


class Measure(Section):
    travel: Factor | None = None
    transmission: Factor | None = Field(None, le=1000)
    vaccinate: Probability | None = None
    masks: Probability | None = None
    app: Probability | None = None
    mask_inward: Probability = 0.5
    mask_outward: Probability = 0.5
    places: Distinct[str] | None = None
    countries: Distinct[str] | None = None
    links: Distinct[Annotated[list[str], Field(min_length=2, max_length=2)]] | None = None
    direction: Literal["all", "crossing", "in", "out"] = "all"
    from_day: NonNegative = 0.0
    to_day: Positive | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        in_places = any(value is not None for value in (self.transmission, self.vaccinate, self.masks, self.app))
        if self.travel is None and not in_places:
            raise ValueError("a measure needs one of `travel`, `transmission`, `vaccinate`, `masks` and `app`.")
        if self.links and (in_places or self.places or self.countries):
            raise problem("links", "goes with `travel` alone. Put the rest in a measure of its own.")
        if self.direction != "all" and (self.travel is None or not (self.places or self.countries or self.links)):
            raise problem("direction", "needs `travel`, and `places`, `countries` or `links`. Add them or remove it.")
        if self.to_day is not None and self.to_day <= self.from_day:
            raise problem("to_day", f"must be after `from_day`, which is {self.from_day:g}.")
        return self


def first_step_from(day: float, step_days: float) -> int:
    """The first step that begins on or after the day."""
    return math.ceil(round(day / step_days, 9))


class Question(Section):
    """All of a scenario but its network."""

    model: Disease
    initial_cases: dict[str, Count] = Field(min_length=1)
    days: Positive = Field(365.0, le=1e7)
    step_days: float | None = Field(None, ge=1e-6)  # None: continuous time
    realisations: Whole = Field(1000, le=MAX_REALISATIONS)
    variants: dict[str, Annotated[list[Measure], Field(max_length=1000)]] = Field({}, max_length=MAX_VARIANTS)
    engine: Literal["stochastic", "reaction_diffusion"] = "stochastic"
    large_count: LargeCount = 1000
    stop_below: NonNegative = 0.0
    take_off_cases: Count | None = None
    chunk_size: Count | None = None

    @field_validator("variants", mode="before")
    @classmethod
    def _may_be_empty(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return {name: [] if measures is None else measures for name, measures in given.items()}
        return {} if given is None else given

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if self.variants.get(BASELINE):
            raise problem(("variants", BASELINE), "is the run with no measure. Give this variant another name.")
        if "" in self.variants:
            raise problem("variants", "a variant needs a name.")
        if self.stop_below and not self.is_deterministic:
            raise problem(
                "stop_below", "is for `engine: reaction_diffusion`. Stochastic runs end with their last case."
            )
        if self.step_days:
            self._check_steps(self.step_days)
        for name, measures in self.variants.items():
            for number, measure in enumerate(measures):
                if not self.steps_of(measure) if self.step_days else measure.from_day >= self.days:
                    never = "no step of the {:g} days begins" if self.step_days else "none of the {:g} days passes"
                    message = f"{never.format(self.days)} while this measure holds. Change its days."
                    raise problem(("variants", name, number, "from_day"), message)
        return self

    def _check_steps(self, step_days: float) -> None:
        if self.steps > MAX_STEPS:
            raise problem(*self.too_many_steps(f"{self.steps:,} steps, over the limit of {MAX_STEPS:,}", MAX_STEPS))
        try:
            if not self.is_deterministic:
                self.model.as_model().check_step(step_days)
        except InputError as error:
            raise problem("model", f"{error} Or leave it out, for continuous time.") from None

    def too_many_steps(self, count: str, limit: float) -> tuple[str, str]:
        """The key that is to blame, and the message."""
        start = f"{self.days:g} days in steps of {self.step_days:g} make {count}."
        if self.days > limit:
            return "days", f"{start} Lower it."
        return "step_days", f"{start} Raise it, or leave it out for continuous time."

    @property
    def steps(self) -> int:
        """Where `step_days` is given."""
        assert self.step_days
        return max(first_step_from(self.days, self.step_days), 1)

    def steps_of(self, measure: Measure) -> range:
        assert self.step_days
        start, stop = (min(day, self.days) for day in (measure.from_day, measure.to_day or self.days))
        return range(first_step_from(start, self.step_days), first_step_from(stop, self.step_days))

    @property
    def journey_days(self) -> float:
        """The time in which no place may send more than its people; 0 for no such limit.

        Continuous time could run faster flows, but they nearly always come from a table in other units.
        """
        return 0.0 if self.is_deterministic else self.step_days or 1.0

    @property
    def is_deterministic(self) -> bool:
        return self.engine == "reaction_diffusion"

    @property
    def runs(self) -> int:
        return min(self.realisations, 1) if self.is_deterministic else self.realisations

    @property
    def measures(self) -> dict[str, list[Measure]]:
        """Of each variant, the baseline first."""
        return {BASELINE: [], **self.variants}


class Scenario(Question):
    network: Annotated[
        Annotated[NetworkName, Tag("[name]")] | Annotated[NetworkFiles, Tag("[files]")],
        Discriminator(lambda given: "[name]" if isinstance(given, str) else "[files]"),
    ]

    @model_validator(mode="after")
    def _has_few_enough_jobs(self) -> Self:
        if self.runs / self.runs_per_job * len(self.measures) > MAX_CHUNKS:
            raise problem("chunk_size", f"makes over {MAX_CHUNKS:,} jobs, which is the limit. Raise it.")
        return self

    @property
    def is_one_way(self) -> bool:
        """Whether the flows' own keys say so."""
        return not isinstance(self.network, str) and getattr(self.network.flows, "both_ways", None) is False

    @property
    def runs_per_job(self) -> int:
        return self.chunk_size or max(250, math.ceil(self.runs * len(self.measures) / 1000))


def check_names(scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
    """A name becomes a folder under results/, on systems that ignore case too."""
    seen = set()
    for name in scenarios:
        if not re.fullmatch(_SCENARIO_NAME, name):
            raise problem(name, "a scenario's name is a folder's: use up to 60 letters, digits, _, - and inner dots.")
        if name.casefold() in seen:
            raise problem(name, "differs from another scenario's name only in case. Rename one.")
        seen.add(name.casefold())
    return scenarios
