"""The config of the study `resurgence`. Times are in mean generation times, 1/λ."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from epireach.config.base import (
    Ascending,
    Count,
    NonNegative,
    Positive,
    Probability,
    SampleSize,
    Section,
    problem,
    setting,
)

Generations = Annotated[Count, Field(le=100)]
Cap = Annotated[Count, Field(le=10**7)]
_INDEX = "R: secondary cases of a community's index case"
_LOCAL = "R̃: secondary cases of a local"
_GENERATIONS = "D: generations within a community"
_BRIDGES = "β: share of cases that are bridges"


class Tree(Section):
    index_reproduction: Positive = setting(2.0, _INDEX)
    reproduction: NonNegative = setting(1.8, _LOCAL)
    generations: Generations = setting(3, _GENERATIONS)
    bridge_share: Probability = setting(0.12, _BRIDGES)
    cases: Annotated[Count, Field(ge=2, le=500)] = setting(50, "cases that are drawn")
    communities: Count = setting(4, "the first outbreak that has these cases in so many communities is drawn")

    @model_validator(mode="after")
    def _can_happen(self) -> Self:
        if self.communities >= self.cases:
            raise problem("communities", f"must be below cases, which is {self.cases}.")
        if self.communities > 1 and self.bridge_share == 0:
            raise problem("bridge_share", "must be above 0 for an outbreak to reach a second community.")
        return self


class Progression(Section):
    generations: Ascending[Generations] = setting([5, 10, 30], "D of each panel")
    community_reproductions: Ascending[NonNegative] = setting([0.1, 0.5, 0.9, 1.0, 1.1], "R_C of each curve")
    waves: Positive = setting(10.0, "length of a curve, in units of D/λ")
    points: Annotated[Count, Field(ge=10)] = setting(501, "points on a curve")


class Threshold(Section):
    index_reproduction: Positive = setting(1.5, _INDEX)
    reproduction: NonNegative = setting(1.2, _LOCAL)
    generations: Generations = setting(4, _GENERATIONS)
    bridge_shares: Ascending[Probability] = setting(
        [0.06, 0.09, 0.11, 0.13, 0.145, 0.16, 0.175, 0.19, 0.21, 0.23, 0.26, 0.3, 0.35, 0.45],
        "β of each point",
    )
    realisations: SampleSize = setting(3000, "outbreaks for each point")
    max_cases: Cap = setting(5000, "an outbreak stops at so many cases, and then counts as global")


class Route(Section):
    """A setting in which the simulation, the renewal equation and Eq. 14 are compared."""

    index_reproduction: Positive = setting(1.5, _INDEX)
    reproduction: NonNegative = setting(1.2, _LOCAL)
    generations: Generations = setting(4, _GENERATIONS)
    bridge_share: Annotated[Probability, Field(gt=0)] = setting(0.2, _BRIDGES)
    shape: Positive = setting(1.0, "of the gamma distribution of generation times; 1 is exponential")
    histogram: list[NonNegative] | None = setting(
        None, "in place of shape: weights of generation times in equal bins from 0, such as days"
    )
    realisations: SampleSize = setting(20_000, "outbreaks")

    @model_validator(mode="after")
    def _has_one_distribution(self) -> Self:
        if self.histogram is not None and not any(self.histogram):
            raise problem("histogram", "needs at least one weight above 0.")
        if self.histogram is not None and self.shape != 1:
            raise problem("histogram", "replaces shape. Give only one of them.")
        return self


class Routes(Section):
    panels: Annotated[list[Route], Field(min_length=1)] = setting(
        [
            Route(index_reproduction=1.0, reproduction=8.0, bridge_share=0.002, realisations=10_000),
            Route(),
            Route(reproduction=4.0, bridge_share=0.009, shape=16.0, realisations=10_000),
        ],
        "each has R, R̃, D, β, and the gamma shape of the generation time (1: exponential) or its histogram: "
        "weights in equal bins from 0, such as days",
    )
    duration: Positive = setting(16.0, "of each outbreak, in mean generation times")
    bins: Count = setting(32, "bins in which simulated cases are counted")
    max_cases: Cap = setting(1_000_000, "an outbreak stops at so many cases, and its panel's points end there")


class SeriesError(Section):
    generations: Ascending[Generations] = setting([5, 10, 30], "D of each curve")
    reproductions: Ascending[Annotated[float, Field(gt=1, le=500)]] = setting(
        [1.2, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50], "R = R̃ of each point; β is set so that R_C = 1"
    )


class Resurgence(Section):
    tree: Tree = setting(Tree(), "Fig. 1: one simulated outbreak")
    progression: Progression = setting(Progression(), "Fig. 3: the incidence of Eq. 14")
    mover_share: Probability = setting(
        0.08, "β of Fig. 4a without `observed`: share of Americans who changed state from 1995 to 2000"
    )
    threshold: Threshold = setting(Threshold(), "The chance of a global outbreak against R_C")
    routes: Routes = setting(Routes(), "The simulation, the renewal equation and Eq. 14 side by side")
    series_error: SeriesError = setting(SeriesError(), "The error of Eq. 14 against R̃")
