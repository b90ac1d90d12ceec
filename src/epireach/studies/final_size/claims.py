"""What Kudo and Mizuno claim."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.stats import f_oneway

from epireach.diseases.compartments import preset
from epireach.estimates import Estimate, mean_estimate, normal_estimate
from epireach.sampling.streams import generator
from epireach.studies.claims import Claim
from epireach.studies.tables import Tables
from epireach.theory.outbreak import final_size, major_outbreak_probability, reproduction_number

LARGE_TRAVELLERS = 10.0
MIXED_MOBILITY = 0.1
ONSET_LEVEL = 0.01


def with_interval(runs: pd.DataFrame, by: list[str], statistic: Callable[[pd.Series], float]) -> Estimate:
    """A statistic of the groups' mean attack ratios, with the spread that their sampling errors give it."""
    groups = runs.groupby(by).attack_ratio
    means, errors, rng = groups.mean(), groups.sem(), generator(0, "final_size/intervals")
    resampled = [statistic(means + errors * rng.standard_normal(len(means))) for _ in range(200)]
    return normal_estimate(statistic(means), float(np.std(resampled)))


def first_crossing(x: np.ndarray, y: np.ndarray, level: float) -> float:
    """Where y first rises through the level; an end of x if it does so outside."""
    above = int(np.argmax(y >= level)) if (y >= level).any() else len(y)
    pair = slice(max(above - 1, 0), above + 1)
    return float(np.interp(level, y[pair], x[pair]))


def farthest(values: list[float], target: float) -> float:
    return max(values, key=lambda value: abs(value - target))


def saturation_claims(job: Tables) -> Iterator[Claim]:
    runs, settings = job.read("scaling_runs"), job.parameters("scaling_runs")
    for name in ("SIR", "SHIR"):
        sample = runs.attack_ratio[(runs.model == name) & (runs.travellers >= LARGE_TRAVELLERS)]
        model = preset(name, runs.transmission_rate[0], **settings["models"][name])
        chance, size = (
            major_outbreak_probability(model, settings["step_days"]),
            final_size(reproduction_number(model)),
        )
        yield Claim(
            id=f"final_size.{name.lower()}_saturation",
            statement=f"With much travel, the Monte Carlo attack ratio of {name} saturates well below 1.",
            published="0.7 to 0.8",
            criterion=f"The mean attack ratio at wN̄ ≥ {LARGE_TRAVELLERS:g} is within 0.05 of that range.",
            measured=mean_estimate(sample) if len(sample) else None,
            holds=0.65 <= sample.mean() <= 0.85,
            note=f"Theory: a major outbreak has chance {chance:.3f} and size {size:.3f}, so the mean is "
            f"{chance * size:.3f}.",
        )
    lowest = job.read("mean_field").groupby("model").attack_ratio.last().min()
    yield Claim(
        id="final_size.mean_field_saturation",
        statement="The mean-field attack ratio saturates at almost 1.",
        published="almost 1",
        criterion="The lesser of the two models' attack ratios at the largest wN̄ is above 0.95.",
        measured=lowest,
        holds=lowest > 0.95,
    )


def scaling_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    def half_saturation(means: pd.Series) -> float:
        curves = [curve for _, curve in means.unstack().iterrows()]
        logs = [first_crossing(np.log(c.index.to_numpy()), c.to_numpy(), c.iloc[-1] / 2) for c in curves]
        return float(np.exp(farthest(logs, 0)))

    half = with_interval(runs, ["model", "travellers"], half_saturation)
    yield Claim(
        id="final_size.invasion_threshold",
        statement="The attack ratio rises steeply where about one person leaves a patch in a step.",
        published="wN̄ about 1",
        criterion="The wN̄ at half saturation, in the model where it is farther from 1, is within a factor of 3 of 1.",
        measured=half,
        holds=1 / 3 <= half.value <= 3,
    )
    points, apart = runs.groupby(["model", "travellers"]), []
    for (name, travellers), point in points:
        samples = [sample for _, sample in point.groupby("mean_population").attack_ratio]
        if np.ptp([s.mean() for s in samples]) > 0.1 and f_oneway(*samples).pvalue < 0.05 / points.ngroups:
            means = point.groupby("mean_population").attack_ratio.mean()
            apart.append(
                f"{name} at wN̄ = {travellers:g} ({means.min():.2f} for N̄ = {means.idxmin()}, "
                f"{means.max():.2f} for N̄ = {means.idxmax()})"
            )
    spread = with_interval(
        runs,
        ["model", "travellers", "mean_population"],
        lambda means: np.ptp(means.unstack().to_numpy(), axis=1).max(),
    )
    yield Claim(
        id="final_size.collapse",
        statement="Against wN̄, the curves for all N̄ fall on one.",
        published="a single curve",
        criterion="At each wN̄ the curves span at most 0.1, or differ by no more than sampling error (analysis of "
        "variance, 5% over all points). Measured: the widest span.",
        measured=spread if runs.mean_population.nunique() > 1 else None,
        holds=not apart,
        note=f"The curves part beyond sampling error on the steep rise: {'; '.join(apart)}." if apart else "",
    )


def monte_carlo_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    def onset(means: pd.Series) -> float:
        curves = [curve for _, curve in means.unstack().iterrows()]
        return farthest([first_crossing(c.index.to_numpy(), c.to_numpy(), ONSET_LEVEL) for c in curves], 0.25)

    mixed = runs[runs.mobility_rate >= MIXED_MOBILITY]
    found = with_interval(mixed, ["model", "transmission_rate"], onset) if len(mixed) else None
    yield Claim(
        id="final_size.epidemic_threshold",
        statement="In both Monte Carlo models the attack ratio starts to rise at R0 = 1.",
        published="β = 0.25",
        criterion=f"The β at which the mean over w ≥ {MIXED_MOBILITY:g} passes {ONSET_LEVEL:g}, in the model where it "
        "is farther from 0.25, is within 0.05 of 0.25.",
        measured=found,
        holds=found is not None and abs(found.value - 0.25) <= 0.05,
    )
    corner = runs[
        (runs.mobility_rate == runs.mobility_rate.min()) & (runs.transmission_rate == runs.transmission_rate.max())
    ]
    yield Claim(
        id="final_size.little_travel",
        statement="With little travel the Monte Carlo attack ratio is small, even at a high transmission rate.",
        published="small",
        criterion="The mean attack ratio at the least w and the largest β is under 0.05.",
        measured=mean_estimate(corner.attack_ratio),
        holds=corner.attack_ratio.mean() < 0.05,
    )


def termination_claims(job: Tables) -> Iterator[Claim]:
    sizes, settings = job.read("termination"), job.parameters("termination")
    shir = settings["models"]["SHIR"]
    curves = sizes[sizes.first_cases_in == shir["first_cases_in"]].pivot(
        index="transmission_rate", columns="threshold", values="attack_ratio"
    )
    rates, first, second = (
        curves.index.to_numpy(),
        curves[settings["condition_1"]],
        curves[settings["condition_2"]],
    )
    rises = np.diff(first, append=first.iloc[-1])
    at = int(rises.argmax())
    jump = rates[at : at + 2].mean()
    yield Claim(
        id="final_size.shir_jump",
        statement="Under Condition 1, the reaction-diffusion SHIR attack ratio jumps.",
        published="at β = 0.5",
        criterion="The largest rise between neighbouring β is above 0.5, and lies within 0.02 of β = 0.5.",
        measured=jump,
        holds=rises[at] > 0.5 and abs(jump - 0.5) <= 0.02,
        note=f"It rises by {rises[at]:.3f} after β = {rates[at]:g}, with the first case in {shir['first_cases_in']}.",
    )
    expected, found = (
        final_size(reproduction_number(preset("SHIR", 0.4, **shir))),
        np.interp(0.4, rates, second),
    )
    yield Claim(
        id="final_size.jump_is_artifact",
        statement="The jump is an artifact: it vanishes when runs go on until almost nobody is infected.",
        published="continuous from β = 0.25",
        criterion="Under Condition 2, the attack ratio at β = 0.4 is within 0.01 of the final-size relation.",
        measured=found if rates[0] <= 0.4 <= rates[-1] else None,
        holds=abs(found - expected) <= 0.01,
        note=f"The final-size relation gives {expected:.3f}.",
    )
    course = job.read("time_course").query("transmission_rate == 0.4").infected
    yield Claim(
        id="final_size.initial_decay",
        statement="Between β = 0.25 and 0.5, the number infected falls before it grows.",
        published="falls, then grows",
        criterion="At β = 0.4, the least number infected before the peak is below 1, and the peak is above 1.",
        measured=course.loc[: course.idxmax()].min() if len(course) else None,
        holds=len(course) > 0 and course.loc[: course.idxmax()].min() < 1 < course.max(),
    )


def mobility_claim(sizes: pd.DataFrame) -> Claim:
    grid = sizes.pivot(index=["model", "transmission_rate"], columns="mobility_rate", values="attack_ratio")
    spans = grid.max(axis=1) - grid.min(axis=1)
    note = ""
    if spans.max() >= 0.02:
        (name, rate), worst = spans.idxmax(), grid.loc[spans.idxmax()]
        note = (
            f"It fails at {(spans >= 0.02).sum()} of {len(spans)} values of β, most for {name} at β = {rate:g}: "
            f"{worst.min():.3f} at w = {worst.idxmin():g}, against {worst.max():.3f} at w = {worst.idxmax():g}. "
            "Near a threshold, travel decides whether the infected dip below one person, where Condition 1 stops."
        )
    return Claim(
        id="final_size.mobility_independence",
        statement="The reaction-diffusion attack ratio does not depend on the mobility rate.",
        published="independent of w",
        criterion="At every β of Fig. 2, the attack ratio varies by under 0.02 with w. Measured: the most.",
        measured=spans.max(),
        holds=spans.max() < 0.02,
        note=note,
    )


def final_size_claims(job: Tables) -> list[Claim]:
    return [
        *saturation_claims(job),
        *scaling_claims(job.read("scaling_runs")),
        *monte_carlo_claims(job.read("monte_carlo_runs")),
        *termination_claims(job),
        mobility_claim(job.read("reaction_diffusion")),
    ]
