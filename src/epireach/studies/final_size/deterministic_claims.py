"""What Kudo and Mizuno claim of their reaction-diffusion equations."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from epireach.diseases.compartments import preset
from epireach.studies.claims import Claim, all_of, whichever, within
from epireach.studies.tables import Tables
from epireach.theory.outbreak import final_size, reproduction_number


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
    outer = (first - second)[(rates < 0.25) | (rates > 0.5)].abs()
    yield Claim(
        id="final_size.conditions_agree",
        statement="Below β = 0.25 and above 0.5, the termination condition has no influence on the attack ratio.",
        published="no influence",
        criterion="At each such β of Fig. 4a, the attack ratios under the two conditions are within 0.01.",
        measured=outer.max() if len(outer) else None,
        holds=within(outer.max(), high=0.01),
        note="" if len(outer) else "Fig. 4a has no such β.",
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
            "patch, and Condition 1 stops it."
        )
    return Claim(
        id="final_size.mobility_independence",
        statement="The reaction-diffusion attack ratio does not depend on the mobility rate.",
        published="independent of w",
        criterion="At every β of Fig. 2, the attack ratio varies by under 0.02 with w. So it does near the "
        "thresholds from the smallest and the largest patch. Measured: the most in Fig. 2.",
        measured=mobility_spans(sizes).max(),
        holds=whichever(
            {start: within(span.max(), high=0.02) for start, span in spans.items()}, "the patch of its first case"
        ),
        note=note,
    )


def regime_claim(course: pd.DataFrame) -> Claim:
    """`course` is Fig. 4b, whose β of 0.2 and 0.6 stand for the paper's Regimes (i) and (iii)."""
    low, high = (course.infected[course.transmission_rate == rate].to_numpy() for rate in (0.2, 0.6))
    is_drawn = min(len(low), len(high)) > 1
    return Claim(
        id="final_size.outer_regimes",
        statement="Below β = 0.25 the number infected only falls, and above 0.5 it grows from the start.",
        published="falls; grows",
        criterion="At β = 0.2 the number infected falls in every step of Fig. 4b, and at β = 0.6 it rises in the "
        "first. Measured: the share of the steps at β = 0.2 in which it falls.",
        measured=(np.diff(low) < 0).mean() if is_drawn else None,
        holds=is_drawn and bool((np.diff(low) < 0).all() and high[1] > high[0]),
        note="" if is_drawn else "final_size.time_course lacks β = 0.2 or 0.6.",
    )


def sir_claims(sizes: pd.DataFrame, sir: Mapping[str, Any]) -> Iterator[Claim]:
    rows = sizes[sizes.model == "SIR"]
    mixed = rows[rows.mobility_rate == rows.mobility_rate.max()]
    expected = [final_size(reproduction_number(preset("SIR", rate, **sir))) for rate in mixed.transmission_rate]
    gap = (mixed.attack_ratio - expected).abs().max()
    yield Claim(
        id="final_size.sir_continuous",
        statement="The reaction-diffusion SIR attack ratio rises continuously from β = 0.25, as in one population.",
        published="continuous from β = 0.25",
        criterion="At the largest w of Fig. 2, it is within 0.02 of the final-size relation at every β. Measured: "
        "the largest gap.",
        measured=gap,
        holds=within(gap, high=0.02),
    )
    days = sizes[sizes.transmission_rate == sizes.transmission_rate.max()].pivot(
        index="mobility_rate", columns="model", values="end_day"
    )
    ratio = (days.iloc[0] / days.iloc[-1]).min()
    yield Claim(
        id="final_size.mobility_sets_duration",
        statement="The time that a reaction-diffusion epidemic takes does depend on the mobility rate.",
        published="depends on w",
        criterion="At the largest β of Fig. 2, both models last over 1.1 times as long at the least w as at the "
        "largest. Measured: the lesser ratio.",
        measured=ratio if len(days) > 1 else None,
        holds=within(ratio, 1.1),
        note="" if len(days) > 1 else "Fig. 2 has only one w.",
    )


def deterministic_claims(job: Tables) -> list[Claim]:
    sizes = job.read("reaction_diffusion")
    return [
        *termination_claims(job),
        regime_claim(job.read("time_course")),
        mobility_claim(sizes, job.read("first_patches")),
        *sir_claims(sizes, job.parameters("reaction_diffusion")["models"]["SIR"]),
    ]
