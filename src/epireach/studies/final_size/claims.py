"""What Kudo and Mizuno claim of their Monte Carlo runs, and the list of all their claims."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from epireach.diseases.compartments import preset
from epireach.estimates import Estimate, mean_estimate, normal_estimate
from epireach.sampling.streams import generator
from epireach.studies.claims import Claim, all_of, within
from epireach.studies.final_size.collapse import LIMIT, gap_quantile, two_phase_mean
from epireach.studies.final_size.deterministic_claims import deterministic_claims
from epireach.studies.tables import Tables
from epireach.theory.outbreak import final_size, major_outbreak_probability, reproduction_number

MIXED_MOBILITY = 0.1
MAJOR_ATTACK_RATIO = 0.01  # five patches' worth of people
_ONSET_PROBABILITIES = (0.05, 0.5)
_SATURATION = (0.7, 0.8)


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


def saturation_level(runs: pd.DataFrame, take_off: pd.Series) -> Estimate:
    """The mean attack ratio, weighted by the short runs' share of outbreaks that last, which is most of its error."""
    mean = two_phase_mean(runs, take_off.day, take_off.lasted, take_off.realisations)
    return normal_estimate(mean.value, mean.error)


def saturation_note(level: Estimate, probability: float, size: float) -> str:
    low, high = _SATURATION
    outside = f"{level.value:.3f} is outside the paper's {low} to {high}; only the allowance of 0.05 can admit it. "
    return (
        f"{'' if low <= level.value <= high else outside}Theory: a major outbreak has probability {probability:.3f} "
        f"and size {size:.3f}, so the mean is {probability * size:.3f}."
    )


def saturation_claims(job: Tables) -> Iterator[Claim]:
    runs, settings = job.read("scaling_runs"), job.parameters("scaling_runs")
    take_off, travellers = job.read("take_off").set_index("model"), job.parameters("take_off")["grid"]["travellers"]
    for name in ("SIR", "SHIR"):
        sample = runs[(runs.model == name) & runs.travellers.isin(travellers)]
        level = saturation_level(sample, take_off.loc[name]) if travellers else None
        model = preset(name, runs.transmission_rate[0], **settings["models"][name])
        probability, size = (
            major_outbreak_probability(model, settings["step_days"]),
            final_size(reproduction_number(model)),
        )
        yield Claim(
            id=f"final_size.{name.lower()}_saturation",
            statement=f"With much travel, the Monte Carlo attack ratio of {name} saturates well below 1.",
            published="0.7 to 0.8",
            criterion=f"The mean attack ratio at wN̄ ≥ {min(travellers, default=np.inf):g} is within 0.05 of that "
            "range.",
            measured=level,
            holds=level is not None and within(level, 0.65, 0.85),
            note=saturation_note(level, probability, size)
            if level
            else "No point of Fig. 3 reaches final_size.saturation.from_travellers.",
        )
    saturated = runs[runs.travellers.isin(travellers)]
    major = saturated[saturated.attack_ratio > MAJOR_ATTACK_RATIO].groupby("model").attack_ratio
    sizes = [mean_estimate(sample) for _, sample in major]
    yield Claim(
        id="final_size.early_extinction",
        statement="Monte Carlo saturates below the mean field because some outbreaks die out before they grow.",
        published="the cause of the gap",
        criterion=f"At the same wN̄, the runs that infect over {MAJOR_ATTACK_RATIO:.0%} of the people have a mean "
        "attack ratio above 0.95, as the mean field has. Measured: the lesser of the two models.",
        measured=min(sizes, default=None),
        holds=bool(sizes) and all_of(*(within(size, 0.95) for size in sizes)),
        note="" if sizes else "No major outbreak at a point that reaches final_size.saturation.from_travellers.",
    )
    lowest = job.read("mean_field").groupby("model").attack_ratio.last().min()
    yield Claim(
        id="final_size.mean_field_saturation",
        statement="The mean-field attack ratio saturates at almost 1.",
        published="almost 1",
        criterion="The lesser of the two models' attack ratios at the largest wN̄ is above 0.95.",
        measured=lowest,
        holds=within(lowest, 0.95),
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
        holds=within(half, 1 / 3, 3),
    )


def collapse_claim(means: pd.DataFrame) -> Claim:
    """`means` has a row for each point of Fig. 3, as `refined_means` gives them."""
    points = means.groupby(["model", "travellers"])
    pairs = pd.DataFrame(
        (
            (*key, abs(one.attack_ratio - other.attack_ratio), np.hypot(one.attack_ratio_se, other.attack_ratio_se))
            for key, curves in points
            for one, other in combinations(curves.itertuples(), 2)
        ),
        columns=["model", "travellers", "gap", "error"],
    )
    widest, note = None, "Fig. 3 has only one N̄."
    if len(pairs):
        reach, where = gap_quantile(means.mean_population.nunique(), points.ngroups) * pairs.error, pairs.gap.idxmax()
        widest = Estimate(pairs.gap[where], max((pairs.gap - reach).max(), 0), (pairs.gap + reach).max())
        note = (
            f"The widest gap is for {pairs.model[where]} at wN̄ = {pairs.travellers[where]:g}. Runs are added to a "
            "point only until its gaps are decided, so an end of the interval lies near the limit: "
            f"{means.realisations.sum():,} full runs in all."
        )
    return Claim(
        id="final_size.collapse",
        statement="Against wN̄, the curves for all N̄ fall on one.",
        published="a single curve",
        criterion=f"At each wN̄ the curves span at most {LIMIT}, by intervals that hold for all pairs of points at "
        "once. Measured: the widest span, which sampling error inflates.",
        measured=widest,
        holds=widest is not None and within(widest, high=LIMIT),
        note=note,
    )


def onset(runs: pd.DataFrame) -> Estimate:
    """The β at which the probability of a major outbreak extrapolates to 0, by the delta method; NaN if unknown.

    The line is fitted against 1/β, in which a branching process's probability is straight near any threshold.
    """
    major = (runs.attack_ratio > MAJOR_ATTACK_RATIO).groupby(runs.transmission_rate).agg(["mean", "size"])
    rising = major[major["mean"].between(*_ONSET_PROBABILITIES)]
    if len(rising) < 2:
        return Estimate(np.nan, np.nan, np.nan)
    errors = np.sqrt(rising["mean"] * (1 - rising["mean"]) / rising["size"])
    (slope, intercept), covariance = np.polyfit(1 / rising.index, rising["mean"], 1, w=1 / errors, cov="unscaled")
    rate = -slope / intercept
    gradient = np.array([1, rate]) / intercept
    return normal_estimate(rate, np.sqrt(gradient @ covariance @ gradient))


def threshold_claim(runs: pd.DataFrame) -> Claim:
    onsets = {name: onset(rows) for name, rows in runs[runs.mobility_rate >= MIXED_MOBILITY].groupby("model")}
    return Claim(
        id="final_size.epidemic_threshold",
        statement="In both Monte Carlo models the attack ratio starts to rise at R0 = 1.",
        published="β = 0.25",
        criterion=f"A major outbreak infects over {MAJOR_ATTACK_RATIO:.0%} of the people. Its probabilities from "
        f"{_ONSET_PROBABILITIES[0]} to {_ONSET_PROBABILITIES[1]}, over w ≥ {MIXED_MOBILITY:g}, are fitted by a line in "
        "1/β. In both models it meets 0 within 0.05 of β = 0.25. Measured: the farther.",
        measured=max(onsets.values(), key=lambda rate: abs(rate.value - 0.25), default=None),
        holds=bool(onsets) and all_of(*(within(rate, 0.2, 0.3) for rate in onsets.values())),
        note=f"The onset is at {' and '.join(f'β = {rate.value:.3f} for {name}' for name, rate in onsets.items())}."
        if onsets
        else f"No w of Fig. 1 reaches {MIXED_MOBILITY:g}.",
    )


def monte_carlo_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    yield threshold_claim(runs)
    point = ["model", "transmission_rate", "mobility_rate"]
    gap = with_interval(runs, point, lambda means: (means["SIR"] - means["SHIR"]).abs().mean())
    means = runs.groupby(point).attack_ratio.mean()
    by_mobility = (means["SIR"] - means["SHIR"]).abs().groupby("mobility_rate").mean()
    yield Claim(
        id="final_size.models_alike",
        statement="By Monte Carlo, SIR and SHIR have similar final sizes.",
        published="similar",
        criterion=f"Over the points of Fig. 1, their mean attack ratios differ by under {LIMIT} on average.",
        measured=gap,
        holds=within(gap, high=LIMIT),
        note=f"They part most at w = {by_mobility.idxmax():g}, by {by_mobility.max():.2f} on average. The seriously "
        "ill of SHIR do not travel, so it needs more travel to invade.",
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
        holds=within(mean_estimate(corner.attack_ratio), high=0.05),
    )


def final_size_claims(job: Tables) -> list[Claim]:
    return [
        *saturation_claims(job),
        *scaling_claims(job.read("scaling_runs")),
        collapse_claim(job.read("collapse")),
        *monte_carlo_claims(job.read("monte_carlo_runs")),
        *deterministic_claims(job),
    ]
