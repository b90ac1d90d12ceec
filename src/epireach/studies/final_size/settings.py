"""The config of the study `final_size`. The paper's unit of time is called a day."""

from typing import Literal, Self

from pydantic import model_validator

from epireach.config.base import (
    Ascending,
    Count,
    NonNegative,
    Positive,
    SampleSize,
    Section,
    Whole,
    check_probability,
    problem,
    setting,
)


def _hundredths(*spans: range) -> list[float]:
    return sorted({value / 100 for span in spans for value in span})


_MOBILITY_RATES = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]


class ScaleFree(Section):
    patches: Whole = setting(500, "number of patches", ge=3)
    degree_exponent: Positive = setting(3.5, "Γ in P(k) ∝ k^−Γ")
    min_degree: Count = setting(2, "links")
    max_degree: Count | None = setting(None, "links; null is the square root of `patches`")
    seed: Whole = setting(1, "of the graph, and of the first patch in reaction-diffusion runs")

    @property
    def largest_degree(self) -> int:
        return self.max_degree or int(self.patches**0.5)

    @model_validator(mode="after")
    def _degrees_are_possible(self) -> Self:
        if not self.min_degree <= self.largest_degree < self.patches:
            raise problem("max_degree", f"is {self.largest_degree}: set it from `min_degree` to `patches` − 1.")
        return self


class Sir(Section):
    recovery_rate: Positive = setting(0.25, "γ, per day")


class Shir(Section):
    onset_rate: Positive = setting(0.5, "μ, from H to I, per day")
    recovery_rate: Positive = setting(0.5, "γ, per day")
    first_cases_in: Literal["H", "I"] = setting("I", "the compartment of the first case")


class MonteCarlo(Section):
    transmission_rates: Ascending[NonNegative] = setting(_hundredths(range(0, 101, 5)), "β, per day")
    mobility_rates: Ascending[Positive] = setting(_MOBILITY_RATES, "w, per day, over all links together")
    realisations: SampleSize = setting(100, "for each point")


class ReactionDiffusion(Section):
    transmission_rates: Ascending[NonNegative] = setting(_hundredths(range(0, 101, 2)), "β, per day")
    mobility_rates: Ascending[Positive] = setting(_MOBILITY_RATES, "w, per day, on each link")


class Scaling(Section):
    transmission_rate: Positive = setting(1.0, "β, per day")
    mean_populations: Ascending[Count] = setting([50, 100, 500, 1000, 5000, 10000], "N̄, people per patch")
    travellers: Ascending[Positive] = setting(
        [0.1, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 10, 30], "wN̄, people per patch and day"
    )
    realisations: SampleSize = setting(100, "for each point")


class Saturation(Section):
    from_travellers: Positive = setting(10.0, "wN̄; the points of Fig. 3 from here on count as saturated")
    days: Positive = setting(6.0, "days of a short run, which tells whether an outbreak takes off")
    realisations: SampleSize = setting(400, "short runs for each of those points")


class Termination(Section):
    mobility_rate: Positive = setting(1.0, "w, per day, on each link")
    transmission_rates: Ascending[NonNegative] = setting(
        _hundredths(range(0, 21, 5), range(22, 60, 2), range(47, 54), range(60, 101, 5)), "β, per day"
    )
    thresholds: Ascending[Positive] = setting(
        [1e-10, 1e-6, 0.01, 0.5, 0.8, 0.85, 0.9, 0.95, 0.98],
        "infected people; more thresholds to compare with the two conditions",
    )


class TimeCourse(Section):
    transmission_rates: Ascending[NonNegative] = setting([0.2, 0.4, 0.6], "β, per day")
    days: Positive = setting(150.0, "days shown")
    step_days: Positive = setting(0.25, "days between the points")


class FinalSize(Section):
    network: ScaleFree = setting(ScaleFree(), "The scale-free network")
    mean_population: Count = setting(100, "N̄, people per patch")
    sir: Sir = setting(Sir(), "The SIR model")
    shir: Shir = setting(Shir(), "The SHIR model")
    step_days: Positive = setting(1.0, "τ, days in a Monte Carlo step")
    max_days: Positive = setting(50_000.0, "days; a run that is cut off here is marked", le=1e8)
    condition_1: Positive = setting(1.0, "infected people; reaction-diffusion runs stop below it")
    condition_2: Positive = setting(1e-14, "infected people; the threshold that stands for zero")
    chunk_size: Count = setting(50, "realisations in one job; it changes no result")
    monte_carlo: MonteCarlo = setting(MonteCarlo(), "Fig. 1")
    reaction_diffusion: ReactionDiffusion = setting(ReactionDiffusion(), "Fig. 2")
    scaling: Scaling = setting(Scaling(), "Fig. 3")
    collapse_realisations: SampleSize = setting(
        20_000, "the most for a point of Fig. 3; runs are added only while its gap from another curve is undecided"
    )
    saturation: Saturation = setting(Saturation(), "The claims on the level at which Fig. 3 saturates")
    first_patch_rates: Ascending[NonNegative] = setting(
        [0.26, 0.28, 0.52], "β, per day, at which Fig. 2 is solved from the smallest and the largest patch too"
    )
    termination: Termination = setting(Termination(), "Fig. 4a, and the comparison of thresholds")
    time_course: TimeCourse = setting(TimeCourse(), "Fig. 4b")

    @model_validator(mode="after")
    def _probabilities_are_at_most_one(self) -> Self:
        rates = {
            ("sir", "recovery_rate"): self.sir.recovery_rate,
            ("shir", "recovery_rate"): self.shir.recovery_rate,
            ("shir", "onset_rate"): self.shir.onset_rate,
            ("monte_carlo", "mobility_rates"): self.monte_carlo.mobility_rates[-1],
            ("scaling", "travellers"): self.scaling.travellers[-1] / self.scaling.mean_populations[0],
        }
        for key, rate in rates.items():
            check_probability(key, rate, self.step_days)
        return self
