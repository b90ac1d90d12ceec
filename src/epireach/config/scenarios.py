"""The config of a scenario. docs/scenarios.md describes each key."""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, field_validator, model_validator

from epireach.config.base import Count, NonNegative, Positive, Section, Whole, problem
from epireach.config.conditions import Immune, Immunity, Imports, OutcomeKeys, Record, Seasonality
from epireach.config.dates import Date, dates_as_days
from epireach.config.disease import Disease
from epireach.config.fit import FitKeys
from epireach.config.groups import Groups
from epireach.config.measures import INFECTIONS, MaskModel, Measure
from epireach.config.networks import LargeCount, NetworkName
from epireach.config.own_network import NetworkFiles
from epireach.config.tables import tables_in
from epireach.config.uncertain import AnyCases, Key, Uncertain, at_level, uncertain_numbers
from epireach.diseases.compartments import IMMUNE, VACCINATED
from epireach.errors import InputError, suggestion

BASELINE = "baseline"
MAX_STEPS = 100_000
MAX_REALISATIONS = 10_000_000
MAX_VARIANTS = 50
MAX_CHUNKS = 5000
MAX_WATCHED_DAYS = 36_525  # of daily counts, which outcomes and triggers need
_SCENARIO_NAME = r"\w[\w.-]{0,59}"


def first_step_from(day: float, step_days: float) -> int:
    """The first step that begins on or after the day."""
    return math.ceil(round(day / step_days, 9))


class Question(Section):
    """All of a scenario but its network."""

    model_config = ConfigDict(serialize_by_alias=True)

    model: Disease
    initial_cases: dict[str, AnyCases] = Field({})
    groups: Groups | None = None
    start_date: Date | None = None
    immune: Immune | None = None
    imports: Imports = Field([])
    seasonality: Seasonality | None = None
    standing: list[Measure] = Field([], alias="measures", max_length=1000)  # they hold in every variant
    mask_model: MaskModel | None = Field(None, exclude=True)  # for each measure with `masks` that names none
    outcomes: dict[str, OutcomeKeys] = Field({}, max_length=20)
    record: Record | None = None
    days: Positive = Field(365.0, le=1e7)
    step_days: float | None = Field(None, ge=1e-6)  # None: continuous time
    realisations: Whole = Field(1000, le=MAX_REALISATIONS)
    variants: dict[str, Annotated[list[Measure], Field(max_length=1000)]] = Field({}, max_length=MAX_VARIANTS)
    engine: Literal["stochastic", "deterministic", "reaction_diffusion"] = "stochastic"  # the last two are one
    large_count: LargeCount = 1000
    stop_below: NonNegative = 0.0
    take_off_cases: Count | None = None
    chunk_size: Count | None = None

    @model_validator(mode="before")
    @classmethod
    def _as_days_and_measures(cls, given: Any) -> Any:
        given = dates_as_days(given)
        if not (isinstance(given, dict) and given.get("mask_model") == "filter"):
            return given

        def filtered(listed: Any) -> Any:
            if not isinstance(listed, list):
                return listed
            return [{"mask_model": "filter"} | m if isinstance(m, dict) and "masks" in m else m for m in listed]

        if isinstance(variants := given.get("variants"), dict):
            given = given | {"variants": {name: filtered(listed) for name, listed in variants.items()}}
        return given | {"measures": filtered(given.get("measures", []))}

    @field_validator("variants", mode="before")
    @classmethod
    def _may_be_empty(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return {name: [] if measures is None else measures for name, measures in given.items()}
        return {} if given is None else given

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if self.variants.get(BASELINE):
            raise problem(
                ("variants", BASELINE),
                "is the run with no measure of its own. Give this variant another name, or list them under `measures`.",
            )
        if not self.initial_cases and not self.imports:
            raise problem("initial_cases", "this key is required, with at least 1 place, unless there are `imports`.")
        if "" in self.variants:
            raise problem("variants", "a variant needs a name.")
        if self.stop_below and not self.is_deterministic:
            raise problem("stop_below", "is for `engine: deterministic`. Stochastic runs end with their last case.")
        if self.step_days:
            self._check_steps(self.step_days)
        for key, measure in self.keyed_measures():
            if not self.steps_of(measure) if self.step_days else measure.from_day >= self.days:
                never = "no step of the {:g} days begins" if self.step_days else "none of the {:g} days passes"
                raise problem(
                    (*key, "from_day"), f"{never.format(self.days)} while this measure holds. Change its days."
                )
        return self

    @model_validator(mode="after")
    def _names_what_there_is(self) -> Self:
        compartments = at_level(self.model).at_unit_rate().compartments
        for name in self.outcomes:
            if name in (*compartments, INFECTIONS, IMMUNE, VACCINATED, ""):
                raise problem(("outcomes", name), "this name is a compartment's, or is kept for one. Choose another.")
        if INFECTIONS in compartments and (self.outcomes or self.has_triggers):
            raise problem(
                ("model", "compartments"), f"the name {INFECTIONS!r} is kept for all infected. Choose another."
            )
        for key, measure in self.keyed_measures():
            beside = self.standing + (self.variants[str(key[1])] if key[0] == "variants" else [])
            vaccinates = measure.when and any(other.vaccinate is not None for other in beside)
            quantities = [INFECTIONS, *compartments, *self.outcomes, *[VACCINATED] * bool(vaccinates)]
            if measure.when and measure.when.quantity not in quantities:
                hint = suggestion(measure.when.quantity, quantities) or f" Give one of {', '.join(quantities)}."
                raise problem((*key, "when", "quantity"), f"there is no quantity {measure.when.quantity!r}.{hint}")
        for key, _ in self.named_groups():
            if not self.groups:
                raise problem(key, "is by group, but the scenario has no `groups`. Add them, or change this key.")
        for key, measure in self.keyed_measures():
            if not self.groups and (measure.settings or measure.allocation == "optimal"):
                name = "settings" if measure.settings else "allocation"
                raise problem((*key, name), "needs the scenario's `groups`. Add them, or remove this key.")
        if self.days > MAX_WATCHED_DAYS and (self.outcomes or self.has_triggers):
            raise problem(
                "days", f"outcomes and triggers are followed for at most {MAX_WATCHED_DAYS:,} days. Lower it."
            )
        return self

    def keyed_measures(self) -> Iterator[tuple[Key, Measure]]:
        yield from ((("measures", number), measure) for number, measure in enumerate(self.standing))
        for name, listed in self.variants.items():
            yield from ((("variants", name, number), measure) for number, measure in enumerate(listed))

    def named_groups(self) -> Iterator[tuple[Key, dict[str, Any] | list[str]]]:
        """Each key that names groups. A mapping must name them all, and a list may name some."""
        yield from ((("model", *key), value) for key, value in self.model.by_group() if isinstance(value, dict))
        for name, outcome in self.outcomes.items():
            yield from ((("outcomes", name, key), value) for key, value in outcome if isinstance(value, dict))
        if isinstance(self.immune, Immunity) and self.immune.groups is not None:
            yield ("immune", "groups"), list(self.immune.groups)
        yield from (((*key, "groups"), measure.groups) for key, measure in self.keyed_measures() if measure.groups)
        for name in ("susceptibility", "infectiousness", "commuting") if self.groups else ():
            yield ("groups", name), list(getattr(self.groups, name) or ())

    @property
    def unread(self) -> dict[str, Any]:
        """The keys that `scenarios.reading.read_tables` has to read before a plan can be made."""
        own = {key: getattr(self, key) for key in Question.model_fields}
        return {key: value for key, value in own.items() if tables_in(value) or (key == "groups" and value)}

    @property
    def has_triggers(self) -> bool:
        return any(measure.when for _, measure in self.keyed_measures())

    @property
    def uncertain(self) -> dict[Key, Uncertain]:
        return uncertain_numbers(self)

    def _check_steps(self, step_days: float) -> None:
        if self.steps > MAX_STEPS:
            raise problem(*self.too_many_steps(f"{self.steps:,} steps, over the limit of {MAX_STEPS:,}", MAX_STEPS))
        try:
            if not self.is_deterministic:
                at_level(self.model).as_model().check_step(step_days)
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
        return self.engine != "stochastic"

    @property
    def is_random(self) -> bool:
        """Whether realisations differ: by the engine's chance, or by the numbers that they draw."""
        return not self.is_deterministic or bool(self.uncertain)

    @property
    def runs(self) -> int:
        return self.realisations if self.is_random else min(self.realisations, 1)

    @property
    def measures(self) -> dict[str, list[Measure]]:
        """Of each variant, the baseline first."""
        return {name: self.standing + own for name, own in {BASELINE: [], **self.variants}.items()}


class FittedQuestion(FitKeys, Question):
    """With the keys that fit it to data, which it need not have."""


class Scenario(FittedQuestion):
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
