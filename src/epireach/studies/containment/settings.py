"""The config of the study `containment`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from epireach.config.base import (
    Ascending,
    Count,
    Distinct,
    NonNegative,
    Positive,
    Probability,
    SampleSize,
    Section,
    problem,
    setting,
)


class Masks(Section):
    inward: Probability = setting(0.5, "a₀: share of transmissions to its wearer that a mask lets through")
    outward: Probability = setting(0.5, "a₁: the same for transmissions from its wearer")


class Uptake(Section):
    shares: Ascending[Annotated[Probability, Field(gt=0)]] = setting(
        [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], "shares of the people at which the city is simulated"
    )
    masks_with_app: Probability = setting(0.2, "m: share who wear masks in the series of the app with masks")


class Outbreak(Section):
    agents: Annotated[Count, Field(le=10**8)] = setting(100_000, "people in the city")
    transmission_rate: Positive = setting(0.6, "β: per day, in a place of average crowding")
    recovery_rate: Positive = setting(0.2, "γ: per day")
    index_cases: Count = setting(50, "agents infected on day 0")
    days: Positive = setting(30.0, "an outbreak stops after so many days")
    step_days: Positive = setting(0.5, "days for which agents stay in place")
    max_cases: Count = setting(1500, "an outbreak stops at so many cases; keep it to about 2% of the agents")
    from_day: NonNegative = setting(10.0, "the fit of the growth starts on this day")
    from_cases: Count = setting(400, "or at so many cases, if that comes first")

    @model_validator(mode="after")
    def _leaves_a_window(self) -> Self:
        if self.max_cases > self.agents:
            raise problem("max_cases", f"must not be above agents, which is {self.agents}.")
        for key in ("index_cases", "from_cases"):
            if getattr(self, key) >= self.max_cases:
                raise problem(key, f"must be below max_cases, which is {self.max_cases}.")
        if self.from_day + self.step_days > self.days:
            raise problem("from_day", f"must be at least one step before days, which is {self.days:g}.")
        return self


class Layout(Section):
    places: Annotated[Count, Field(ge=3)] = setting(2000, "places on a ring with random links")
    mean_links: Annotated[float, Field(ge=2)] = setting(6.0, "links of a place, on average")
    move_rate: NonNegative = setting(1.0, "moves of an agent per day, on average")
    move_spread: NonNegative = setting(1.0, "coefficient of variation of agents' rates of moving")

    @model_validator(mode="after")
    def _has_room_for_its_links(self) -> Self:
        if self.mean_links > self.places - 1:
            raise problem("mean_links", f"must be below places, which is {self.places}.")
        return self


class LayoutFactors(Section):
    places: Count = setting(1, "times the structured city's")
    move_rate: NonNegative = setting(1.0, "times the structured city's")


class Regimes(Section):
    uptake: Annotated[Probability, Field(lt=1)] = setting(0.5, "share with masks, and share with the app")
    exponential_rho: Annotated[float, Field(gt=1, le=20)] = setting(2.0, "ρ of the panel with θ ≫ 1")
    exponential_generations: Annotated[Count, Field(ge=2, le=200)] = setting(60, "its D")
    power_law_rho: Annotated[float, Field(ge=1, le=1000)] = setting(40.0, "ρ of the panel with θ ≪ 1")
    power_law_generations: Annotated[Count, Field(ge=2, le=50)] = setting(5, "its D")


class AgeGroups(Section):
    names: Distinct[str] = setting(["Children", "Young adults", "Adults", "Elderly"], "of the groups")
    populations: list[Positive] = setting([200, 250, 400, 150], "of each group, in any unit")
    mixing: list[list[NonNegative]] = setting(
        [[9, 2.5, 4, 0.6], [2, 7, 4.8, 0.6], [2, 3, 5, 0.9], [0.8, 1, 2.4, 2]],
        "contacts a day of a person in the row's group with the column's; the default is made up",
    )

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        for number, row in enumerate(self.mixing):
            if len(row) != len(self.mixing):
                raise problem(("mixing", number), f"must have {len(self.mixing)} entries: the matrix must be square.")
        if not any(map(any, self.mixing)):
            raise problem("mixing", "needs at least one entry above 0.")
        for key in ("names", "populations"):
            if len(getattr(self, key)) != len(self.mixing):
                raise problem(key, f"must have an entry for each of the {len(self.mixing)} rows of mixing.")
        return self


class Control(Section):
    r0: Ascending[Positive] = setting([1.5, 3.0, 6.0], "ρ₀cT of each panel: ρ without vaccines, masks or the app")
    points: Annotated[Count, Field(ge=2)] = setting(51, "shares of mask wearers, and of app users")


class Containment(Section):
    masks: Masks = setting(Masks(), "What a mask lets through; the paper gives no values")
    uptake: Uptake = setting(Uptake(), "The points of Fig. 2")
    outbreak: Outbreak = setting(Outbreak(), "The outbreaks in both virtual cities, and the fit of their growth")
    layout: Layout = setting(Layout(), "The structured city")
    structured_realisations: SampleSize = setting(120, "outbreaks for each point in the structured city")
    well_mixed_realisations: SampleSize = setting(800, "the same in the city that is one place")
    well_mixed_cases: Count = setting(
        50_000, "new cases on which each point of that city is judged; dying outbreaks are added to reach them"
    )
    compared_cities: Distinct[LayoutFactors] = setting(
        [LayoutFactors(places=10), LayoutFactors(places=10, move_rate=0.1), LayoutFactors(places=10, move_rate=0.01)],
        "other cities in which the claims are judged, as factors on `layout`",
    )
    compared_realisations: SampleSize = setting(60, "outbreaks for each point in those")
    structured_chunk: Count = setting(120, "realisations in one job; it changes no result")
    well_mixed_chunk: Count = setting(800, "the same for the city that is one place")
    regimes: Regimes = setting(Regimes(), "The two limits of Eq. 3")
    age_groups: AgeGroups = setting(AgeGroups(), "Vaccination by age; `observed` replaces these by US data")
    doses_per_person: Ascending[Probability] = setting(
        [step / 20 for step in range(21)], "budgets for vaccination by age; 1 is the whole population"
    )
    control: Control = setting(Control(), "The combinations of measures that bring ρ below 1")
