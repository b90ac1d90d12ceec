"""What a reader must know before trusting a scenario's numbers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epireach.scenarios.plan import Plan
from epireach.theory.outbreak import growth_rate, reproduction_number

_STEP_BIAS = 0.25


def setup_warnings(plan: Plan) -> Iterator[str]:
    """Those that need no run."""
    network, question, worst = plan.network, plan.question, 0
    for variant in question.measures:
        change = np.zeros(len(network))
        for spell, days in plan.spells(variant):
            scaled = network.with_travellers(network.travellers * spell.travel)
            change += (scaled.inflow - scaled.outflow) * days
        loss = -change / np.maximum(network.population, 1)
        if (count := int((loss > 0.5).sum())) > worst:
            worst = count
            yield (
                f"In {variant}, the flows are so unbalanced that {count:,} place(s) would drain by over half within "
                f"the run, most of all {network.label(int(loss.argmax()))}. Each person keeps the same chance of "
                "travelling, so a place that drains sends fewer. If people return, set `both_ways`."
            )
    model = question.model.as_model()
    continuous, stepped = growth_rate(model), growth_rate(model, question.step_days or 0)
    if not question.is_deterministic and 0 < stepped < (1 - _STEP_BIAS) * continuous:
        yield (
            f"Steps of {question.step_days:g} day(s) make early growth over {_STEP_BIAS:.0%} slower than in continuous "
            "time. Leave `step_days` out unless you mean that."
        )


def run_warnings(plan: Plan, variant: str, final_sizes: pd.DataFrame, curves: pd.DataFrame) -> Iterator[str]:
    question, last = plan.question, curves.iloc[-1]
    cut_off = int((final_sizes.stopped_by == "days").sum())
    # A real-numbered solution never quite ends.
    is_over = question.is_deterministic and last.infected_now < min(1, curves.infected_now.iloc[-2])
    if cut_off and not is_over:
        yield (
            f"In {variant}, {cut_off:,} of {len(final_sizes):,} runs were cut off by `days` on day {question.days:g}, "
            "with people still infected. Their sizes are lower bounds, and more places may be reached later."
        )
    r0 = reproduction_number(question.model.as_model())
    if (final_sizes.stopped_by == "threshold").any() and r0 * last.susceptible > plan.network.population.sum():
        yield (
            f"In {variant}, the termination rule stopped the run on day {final_sizes.end_day.iloc[0]:.3g}, below "
            f"{question.stop_below:g} infected, although R0 is {r0:.3g} and enough people are susceptible for it to "
            "grow. Its small size may be an artifact of that rule. Lower `stop_below`."
        )
