"""The answer to "will it take off?", for the page and the summary alike. Theory speaks only where no run does."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from epireach.config.scenarios import BASELINE
from epireach.report.words import counted, interval, number, percent, time
from epireach.scenarios.planning.growth import can_grow
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import take_off_cases, take_off_theory
from epireach.scenarios.summaries.run_warnings import is_take_off_undecided

_CANNOT_GROW = "a case infects at most one other on average"


class TakeOffAnswer(NamedTuple):
    lead: str  # a word or a number
    detail: str  # the page's sentences beneath it
    line: str  # for the summary


def _plain(lead: str, reason: str, more: str = "") -> TakeOffAnswer:
    return TakeOffAnswer(lead, f"{reason[0].upper()}{reason[1:]}. {more}".strip(), f"{lead}: {reason}.")


def _from_theory(plan: Plan) -> TakeOffAnswer:
    if plan.question.is_deterministic:
        return _plain("Not known", "it needs `realisations` above 0")
    if math.isnan(theory := take_off_theory(plan)):
        return _plain("Not known", "under these conditions it needs realisations of the stochastic engine")
    lead = f"{percent(theory)} chance"
    detail = "From branching theory, for a large origin with no measure."
    return TakeOffAnswer(lead, detail, f"{lead}, by branching theory with no measure.")


def _deterministic(plan: Plan, share: float, size: str) -> TakeOffAnswer:
    more = "A deterministic model cannot die out by luck. The stochastic engine shows how often a real outbreak would."
    grows, fails = "grows", f"does not grow to {size} by {time(plan.question.start_date, plan.question.days)}"
    if plan.question.take_off_cases:
        grows, fails = f"reaches {size}", f"does not reach {size}"
    if 0 < share < 1:
        return _plain("It depends", f"the outbreak {grows} for {percent(share)} of the parameters' draws", more)
    each = " for any draw of the parameters" if plan.question.runs > 1 else ""
    if share:
        return _plain("Yes", f"the deterministic solution {grows}{each.replace('any', 'every')}", more)
    return _plain("No", f"the deterministic solution {fails}{each}")


def take_off_answer(plan: Plan, share: pd.Series | None, warnings: Iterable[str] = ()) -> TakeOffAnswer:
    """`share` is the baseline's row `take_off` of the table `variants`, if there are runs, and `warnings` theirs."""
    question = plan.question
    if not (share is not None and share["mean"] > 0) and not can_grow(plan, BASELINE):
        return _plain("No", _CANNOT_GROW, "So the outbreak cannot grow, but the first cases still lead to some more.")
    if share is None:
        return _from_theory(plan)
    size = counted(number(take_off_cases(plan, BASELINE)), "infection")
    if question.is_deterministic:
        return _deterministic(plan, share["mean"], size)
    runs, reach = counted(question.runs, "run"), "reaches" if question.runs == 1 else "reach"
    if plan.posterior:
        by_day = time(question.start_date, question.days)
        return _plain(
            "It has begun", f"after the fitted counts, {percent(share['mean'])} of {runs} {reach} {size} by {by_day}"
        )
    if is_take_off_undecided(warnings, BASELINE):
        by_day = time(question.start_date, question.days)
        reason = f"{percent(share['mean'])} of {runs} {reach} {size} by {by_day}, and others are still spreading"
        return _plain("Too early to tell", reason, "Raise `days` for the probability of take-off.")
    lead, bounds = f"{percent(share['mean'])} chance", f"95% interval {interval(share['low'], share['high'], percent)}"
    detail = f"{bounds}: the share of {runs} that {reach} {size}."
    if not can_grow(plan, BASELINE):
        detail += f" They do so although {_CANNOT_GROW}."
    elif not math.isnan(theory := take_off_theory(plan)):
        detail += f" Branching theory gives {percent(theory)}."
    return TakeOffAnswer(lead, detail, f"{lead} ({bounds}), from {runs}.")
