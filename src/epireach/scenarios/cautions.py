"""What a reader must know before trusting a scenario's numbers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epireach.config.scenarios import BASELINE, MAX_WATCHED_DAYS
from epireach.scenarios.plan import Plan
from epireach.scenarios.recording import default_places, recorded_places
from epireach.theory.outbreak import growth_rate, reproduction_number

_STEP_BIAS = 0.25


def _imbalance(plan: Plan, variant: str) -> tuple[int, str]:
    """How many places the flows would change by over half, and the worst in words."""
    network, change = plan.network, np.zeros(len(plan.network))
    for spell, days in plan.spells(variant):
        scaled = network.with_travellers(network.travellers * spell.travel)
        change += (scaled.inflow - scaled.outflow) * days
    gain = change / np.maximum(network.population, 1)
    effects = [
        f"{count:,} place(s) would {verb} by over half, most of all {network.label(int(share.argmax()))}"
        for verb, share in (("drain", -gain), ("swell", gain))
        if (count := (share > 0.5).sum())
    ]
    return int((abs(gain) > 0.5).sum()), (
        f"In {variant}, the flows are so unbalanced that within the run {', and '.join(effects)}. Each person keeps "
        "the same chance of travelling, so a place that drains sends fewer."
    )


def flow_doubts(plan: Plan, is_one_way: bool = False) -> list[str]:
    """`is_one_way`: the user has said that the flows are meant as they are."""
    count, words = _imbalance(plan, BASELINE)
    mends = (
        "If these people go home each day, give the table as `commuters` in place of `flows`. If each link also runs "
        "back, add `both_ways: true` to the mapping of `flows`; if it is right as it is, `both_ways: false`."
    )
    return [f"{words} {mends}"] if count and not is_one_way else []


def _condition_warnings(plan: Plan) -> Iterator[str]:
    question, conditions, recorded = plan.question, plan.conditions, recorded_places(plan)
    late = sum(row[0] > question.days for row in conditions.dated_imports)
    if late := late + sum(row[0] >= question.days for row in conditions.import_streams):
        yield f"{late:,} import(s) come after day {question.days:g}, when the run ends. Raise `days` to include them."
    if not question.record and len(recorded) < len(default_places(plan)):
        yield (
            f"The series has room for {len(recorded):,} places, and takes the largest. Name others under `record`, "
            "or lower `days`."
        )
    if question.days > MAX_WATCHED_DAYS:
        yield f"The series ends on day {MAX_WATCHED_DAYS:,}. The other tables cover all {question.days:,.0f} days."


def _early_variants(plan: Plan) -> Iterator[str]:
    last = plan.posterior.last_day if plan.posterior else 0.0
    for name, measures in plan.question.variants.items():
        if (first := min((measure.from_day for measure in measures), default=last)) < last:
            yield (
                f"The variant {name!r} may act from day {first:g}, and the data are fitted up to day {last:g}. So it "
                f"shows what would have happened, not what is still possible. For that, give `from_day: {last:g}`."
            )


def setup_warnings(plan: Plan) -> Iterator[str]:
    """Those that need no run, but for `flow_doubts`."""
    question, worst = plan.question, _imbalance(plan, BASELINE)[0]
    for variant in list(question.measures)[1:]:
        count, words = _imbalance(plan, variant)
        if count > worst:
            worst = count
            yield words
    yield from _condition_warnings(plan)
    yield from _early_variants(plan)
    model = plan.disease
    continuous, stepped = growth_rate(model), growth_rate(model, question.step_days or 0)
    if not question.is_deterministic and 0 < stepped < (1 - _STEP_BIAS) * continuous:
        yield (
            f"Steps of {question.step_days:g} day(s) make early growth over {_STEP_BIAS:.0%} slower than in continuous "
            "time. Leave `step_days` out unless you mean that."
        )


def run_warnings(plan: Plan, variant: str, final_sizes: pd.DataFrame, curves: pd.DataFrame) -> Iterator[str]:
    question, last = plan.question, curves.iloc[-1]
    is_cut_off = (final_sizes.stopped_by == "days").to_numpy()
    if question.is_deterministic:  # it never quite ends. Only the first realisations have curves
        before, now = curves.infected_now.to_numpy().reshape(curves.realisation.nunique(), -1)[:, -2:].T
        is_cut_off = is_cut_off[: len(now)] & (now >= np.minimum(before, 1))
    if cut_off := int(is_cut_off.sum()):
        runs, sizes = f"{cut_off:,} of {len(is_cut_off):,} runs were", "Their sizes are lower bounds"
        if len(is_cut_off) == 1:
            runs, sizes = "the run was", "Its size is a lower bound"
        yield (
            f"In {variant}, {runs} cut off by `days` on day {question.days:g}, "
            f"with people still infected. {sizes}, and more places may be reached later."
        )
    r0 = reproduction_number(plan.disease)
    if (final_sizes.stopped_by == "threshold").any() and r0 * last.susceptible > plan.network.population.sum():
        yield (
            f"In {variant}, the termination rule stopped the run on day {final_sizes.end_day.iloc[0]:.3g}, below "
            f"{question.stop_below:g} infected, although R0 is {r0:.3g} and enough people are susceptible for it to "
            "grow. Its small size may be an artifact of that rule. Lower `stop_below`."
        )
