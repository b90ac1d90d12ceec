"""What Kudo and Mizuno claim."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.stats import f_oneway, norm

from epireach.diseases.compartments import preset
from epireach.estimates import Estimate, mean_estimate, normal_estimate
from epireach.sampling.streams import generator
from epireach.studies.claims import Claim, Finding, all_of, whichever, within
from epireach.studies.tables import Tables
from epireach.theory.outbreak import final_size, major_outbreak_probability, reproduction_number

MIXED_MOBILITY = 0.1
ONSET_LEVELS = (0.01, 0.001, 0.05)  # the paper does not say what counts as a rise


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
    lasts, share = runs.end_day >= take_off.day, take_off.lasted / take_off.realisations
    large, small = runs.attack_ratio[lasts], runs.attack_ratio[~lasts]
    if min(len(large), len(small)) < 2:
        return mean_estimate(runs.attack_ratio)
    share_error = (large.mean() - small.mean()) * np.sqrt(share * (1 - share) / take_off.realisations)
    error = np.linalg.norm([share_error, share * large.sem(), (1 - share) * small.sem()])
    return normal_estimate(share * large.mean() + (1 - share) * small.mean(), float(error))


def saturation_claims(job: Tables) -> Iterator[Claim]:
    runs, settings = job.read("scaling_runs"), job.parameters("scaling_runs")
    take_off, travellers = job.read("take_off").set_index("model"), job.parameters("take_off")["grid"]["travellers"]
    for name in ("SIR", "SHIR"):
        sample = runs[(runs.model == name) & runs.travellers.isin(travellers)]
        level = saturation_level(sample, take_off.loc[name]) if travellers else None
        model = preset(name, runs.transmission_rate[0], **settings["models"][name])
        chance, size = (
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
            note=f"Theory: a major outbreak has chance {chance:.3f} and size {size:.3f}, so the mean is "
            f"{chance * size:.3f}."
            if level
            else "No point of Fig. 3 reaches final_size.saturation.from_travellers.",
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


def curves_agree(runs: pd.DataFrame, limit: float) -> Finding:
    """Whether all N̄ are within `limit` of each other at each wN̄, by intervals that hold for all pairs at once."""
    points = runs.groupby(["model", "travellers", "mean_population"]).attack_ratio.agg(["mean", "sem"])
    gaps, errors = np.transpose(
        [
            (abs(one[0] - other[0]), np.hypot(one[1], other[1]))
            for _, point in points.groupby(["model", "travellers"])
            for one, other in combinations(point.to_numpy(), 2)
        ]
    )
    reach = norm.isf(0.025 / len(gaps)) * errors
    return within(Estimate(gaps.max(), max((gaps - reach).max(), 0), (gaps + reach).max()), high=limit)


def collapse_claim(runs: pd.DataFrame) -> Claim:
    several, points = runs.mean_population.nunique() > 1, runs.groupby(["model", "travellers"])
    apart = sum(
        f_oneway(*(sample for _, sample in point.groupby("mean_population").attack_ratio)).pvalue
        < 0.05 / points.ngroups
        for _, point in (points if several else ())
    )
    levels = runs.groupby(["model", "mean_population"]).attack_ratio.mean().unstack()
    spread = with_interval(
        runs,
        ["model", "travellers", "mean_population"],
        lambda means: np.ptp(means.unstack().to_numpy(), axis=1).max(),
    )
    return Claim(
        id="final_size.collapse",
        statement="Against wN̄, the curves for all N̄ fall on one.",
        published="a single curve",
        criterion="At each wN̄ the curves span at most 0.1, by intervals that hold for all pairs of points at once. "
        "Measured: the widest span, which sampling error inflates.",
        measured=spread if several else None,
        holds=several and curves_agree(runs, 0.1),
        note=f"The curves part beyond sampling error at {apart} of {points.ngroups} points (analysis of variance, 5% "
        f"over all). Averaged over wN̄, they lie within {np.ptp(levels.to_numpy(), axis=1).max():.3f} of each other."
        if several
        else "Fig. 3 has only one N̄.",
    )


def monte_carlo_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    def onset(level: float, means: pd.Series) -> float:
        curves = [curve for _, curve in means.unstack().iterrows()]
        return farthest([first_crossing(c.index.to_numpy(), c.to_numpy(), level) for c in curves], 0.25)

    mixed = runs[runs.mobility_rate >= MIXED_MOBILITY]
    found = {
        level: with_interval(mixed, ["model", "transmission_rate"], partial(onset, level))
        for level in (ONSET_LEVELS if len(mixed) else ())
    }
    yield Claim(
        id="final_size.epidemic_threshold",
        statement="In both Monte Carlo models the attack ratio starts to rise at R0 = 1.",
        published="β = 0.25",
        criterion=f"The β at which the mean over w ≥ {MIXED_MOBILITY:g} passes {ONSET_LEVELS[0]:g}, in the model where "
        f"it is farther from 0.25, is within 0.05 of 0.25. So are those for the levels "
        f"{ONSET_LEVELS[1]:g} and {ONSET_LEVELS[2]:g}.",
        measured=found.get(ONSET_LEVELS[0]),
        holds=bool(found)
        and whichever({f"at the level {level:g}": within(rate, 0.2, 0.3) for level, rate in found.items()}),
        note="Interpolated between simulated β, the mean passes "
        f"{', '.join(f'{level:g} at β = {rate.value:.3f}' for level, rate in sorted(found.items()))}. The more "
        "slowly it rises, the more the level matters."
        if found
        else f"No w of Fig. 1 reaches {MIXED_MOBILITY:g}.",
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
        holds=all_of(within(rises[at], 0.5), within(jump, 0.48, 0.52)),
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
        holds=within(found, expected - 0.01, expected + 0.01),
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


def mobility_spans(sizes: pd.DataFrame) -> pd.Series:
    """How far the attack ratio varies with w, for each model and β."""
    ratios = sizes.groupby(["model", "transmission_rate"]).attack_ratio
    return ratios.max() - ratios.min()


def mobility_claim(sizes: pd.DataFrame, first_patches: pd.DataFrame) -> Claim:
    starts = {"from Fig. 2's first patch": sizes} | {
        f"from the {patch} patch ({people:,} people)": rows
        for (patch, people), rows in first_patches.groupby(["patch", "population"])
    }
    spans = {start: mobility_spans(rows) for start, rows in starts.items()}
    start = max(spans, key=lambda start: spans[start].max())
    (name, rate), rows = spans[start].idxmax(), starts[start]
    worst = rows[(rows.model == name) & (rows.transmission_rate == rate)].set_index("mobility_rate").attack_ratio
    note = (
        f"It varies most {start}, for {name} at β = {rate:g}: {worst.min():.3f} at w = {worst.idxmin():g}, against "
        f"{worst.max():.3f} at w = {worst.idxmax():g}."
    )
    if spans[start].max() >= 0.02:
        note += (
            " Near a threshold, a slowly spreading outbreak can fall below one person before it has left its first "
            "patch, and Condition 1 stops it. The paper names no first patch."
        )
    return Claim(
        id="final_size.mobility_independence",
        statement="The reaction-diffusion attack ratio does not depend on the mobility rate.",
        published="independent of w",
        criterion="At every β of Fig. 2, the attack ratio varies by under 0.02 with w. So it does near the "
        "thresholds from the smallest and the largest patch. Measured: the most in Fig. 2.",
        measured=mobility_spans(sizes).max(),
        holds=whichever({start: within(span.max(), high=0.02) for start, span in spans.items()}),
        note=note,
    )


def final_size_claims(job: Tables) -> list[Claim]:
    return [
        *saturation_claims(job),
        *scaling_claims(job.read("scaling_runs")),
        collapse_claim(job.read("scaling_runs")),
        *monte_carlo_claims(job.read("monte_carlo_runs")),
        *termination_claims(job),
        mobility_claim(job.read("reaction_diffusion"), job.read("first_patches")),
    ]
