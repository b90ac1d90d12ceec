"""The config of the study `arrival_time`."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from epireach.config.base import (
    Ascending,
    ConfigPath,
    Count,
    Distinct,
    Positive,
    SampleSize,
    Section,
    Whole,
    check_probability,
    problem,
    setting,
)
from epireach.config.networks import LargeCount, NetworkName


class TwoCities(Section):
    growth_rate: Positive = setting(0.1, "λ, per day")
    population: Count = setting(10_000_000, "N, people in each city")
    travel_ratios: Ascending[Positive] = setting(
        [0.01, 0.1], "a = w/(Nλ): the main panel, then the inset", max_length=2
    )


class Line(Section):
    growth_rate: Positive = setting(0.1, "λ, per day")
    travellers: Ascending[Positive] = setting(
        [10, 2000], "w is uniform between these, people per day", min_length=2, max_length=2
    )
    populations: Ascending[Count] = setting(
        [100_000, 20_000_000], "N is uniform between these, people", min_length=2, max_length=2
    )
    seed: Whole = setting(1, "of the populations and flows")


CityId = Annotated[str, Field(pattern=r"^[A-Za-z0-9]+$")]


class World(Section):
    network: NetworkName = setting("world-air", "world-air, openflights or synthetic")
    origins: Distinct[CityId] = setting(["HKG", "CDG", "WUH", "FEZ"], "ids of the cities of the first case")
    growth_rate: Positive = setting(0.5, "λ, per day")
    large_count: LargeCount = setting(1000, "people; from this count on they travel in bulk; null is exact")


class Pairs(Section):
    gap: Positive = setting(2.0, "the Δχ beyond which the claims call two cities apart")
    bin_width: Positive = setting(1.0, "of Δχ", ge=0.05)


class Checks(Section):
    recovery_rate: Positive = setting(0.25, "γ of the SIR check, per day")
    realisations: SampleSize = setting(200, "for each check")


class Covid(Section):
    network: NetworkName = setting("world-air", "world-air or openflights")
    origin: CityId = setting("WUH", "id of the city of the first case")


class Italy(Section):
    """The disease is COVID-19 in round figures. None is fitted to the dates."""

    folder: ConfigPath | None = setting(
        None, "one with places.csv, commuters.csv and first_cases.csv adds this analysis"
    )
    origin: str = setting("LO", "id of the province of the first cases")
    r0: float = setting(2.4, "of SEIR", gt=1, le=100)
    latent_days: float = setting(4.0, "days", ge=0.1)
    infectious_days: float = setting(5.0, "days", ge=0.1)

    @property
    def user_files(self) -> dict[str, Path]:
        names = ("places", "commuters", "first_cases")
        return {f"user_{name}": self.folder / f"{name}.csv" for name in names} if self.folder else {}

    @model_validator(mode="after")
    def _has_its_files(self) -> Self:
        for file in self.user_files.values():
            if not file.is_file():
                raise problem("folder", f"there is no file {file}. A path is relative to the config that names it.")
        return self


class ArrivalTime(Section):
    realisations: SampleSize = setting(1000, "for each ensemble")
    step_days: Positive = setting(1.0, "Δt, days")
    max_days: Positive = setting(5000.0, "days; a city that is not reached by then has no day", le=1e7)
    chunk_size: Count = setting(1000, "world realisations in one job; it changes no result")
    two_cities: TwoCities = setting(TwoCities(), "Fig. 1")
    moment_realisations: SampleSize = setting(100_000, "of two cities, for the claims on the mean and the spread")
    line: Line = setting(Line(), "Figs. 2 and 3")
    target_city: Count = setting(7, "Fig. 2: the city of the line whose arrival is shown")
    invariance_sets: SampleSize = setting(150, "the most random lines on which the invariance of Fig. 2 is judged")
    line_cities: Whole = setting(5, "Fig. 3: cities on each line", ge=2)
    line_sets: Count = setting(100, "Fig. 3: random sets of populations and flows")
    world: World = setting(World(), "Figs. 4 and 5")
    pairs: Pairs = setting(Pairs(), "Fig. 5")
    compared_growth_rates: Ascending[Positive] = setting(
        [0.1, 0.25, 1.0],
        "λ, per day, at which the pairs that are apart, and the first cities from a hub, are judged too",
    )
    hub_realisations: SampleSize = setting(40, "from each hub at each growth rate, until the first cities are reached")
    checks: Checks = setting(Checks(), "The paper's unshown checks, from the first origin")
    covid: Covid = setting(Covid(), "COVID-19's first cases by country, if observed")
    italy: Italy = setting(Italy(), "COVID-19 in Italy's provinces, among commuters")

    @model_validator(mode="after")
    def _probabilities_are_at_most_one(self) -> Self:
        rates = {
            ("two_cities", "travel_ratios"): self.two_cities.travel_ratios[-1] * self.two_cities.growth_rate,
            ("line", "travellers"): 2 * self.line.travellers[-1] / self.line.populations[0],
            ("checks", "recovery_rate"): self.checks.recovery_rate,
        }
        for key, rate in rates.items():
            check_probability(key, rate, self.step_days)
        return self
