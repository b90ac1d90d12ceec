"""A scenario's answer in three lines: for the terminal, for a notebook, and as the description of its page."""

from collections.abc import Iterable

import pandas as pd

from epireach.config.scenarios import BASELINE
from epireach.report.take_off_words import take_off_answer
from epireach.report.words import counted, interval, number, percent, time
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import is_over_all_runs


def _arrival(plan: Plan, places: pd.DataFrame) -> str:
    if len(plan.network) == 1:
        return "There is only one place."
    day, probability = places.mean_day, places.probability
    is_other = day > 0
    likely = day[is_other & (probability >= probability[is_other].max() / 2)]
    if likely.empty:
        unknown = "Not known: the forecast is out of its range. Run an ensemble."
        return (
            unknown
            if probability.isna().any()
            else f"Nowhere else within {counted(number(plan.question.days), 'day')}."
        )
    first = likely.idxmin()
    label = plan.network.label(plan.network.find(places.place[first]))
    start_date = plan.question.start_date
    when = time(start_date, day[first]) if start_date else f"day {number(day[first], 2)}"
    if plan.question.runs and not plan.question.is_random:
        return f"First in {label}, on {when}."
    return f"First in {label}, on {when} on average ({percent(probability[first])} chance)."


def _size(plan: Plan, effects: pd.DataFrame | None, curves: pd.DataFrame | None) -> str:
    if effects is None or curves is None:
        return "Not known: sizes need `realisations` above 0."
    by_day, end = f"by {time(plan.question.start_date, plan.question.days)}", curves.iloc[-1]
    if is_over_all_runs(plan) and plan.question.runs > 1:
        spread = f"90% of runs: {interval(end.infected_p05, end.infected_p95)}"
        return f"{counted(number(end.infected_p50), 'infection')} {by_day} (median; {spread})."
    if curves.took_off.all() and curves.realisations.max() > 1:
        spread = f"90% of such runs: {interval(end.infected_p05, end.infected_p95)}"
        return f"{counted(number(end.infected_p50), 'infection')} {by_day} if it takes off (median; {spread})."
    mean = counted(number(effects.loc["infected", "mean"]), "infection")
    return f"{mean} {by_day}{' on average' * (plan.question.runs > 1)}."


def answer_lines(
    plan: Plan,
    places: pd.DataFrame,
    variants: pd.DataFrame | None = None,
    curves: pd.DataFrame | None = None,
    *,
    warnings: Iterable[str] = (),
) -> list[str]:
    """Of the baseline, from the tables of these names. With no ensemble, `places` is the forecast."""

    def baseline(table: pd.DataFrame) -> pd.DataFrame:
        return table[table.variant == BASELINE].reset_index(drop=True)

    effects = None if variants is None else baseline(variants).set_index("quantity")
    return [
        f"Take-off: {take_off_answer(plan, None if effects is None else effects.loc['take_off'], warnings).line}",
        f"Arrival:  {_arrival(plan, baseline(places))}",
        f"Size:     {_size(plan, effects, None if curves is None else baseline(curves))}",
    ]


def fit_lines(warnings: list[str], posterior: pd.DataFrame, fit: pd.DataFrame) -> list[str]:
    """They stand before the answer, and what is doubtful about the fit before them."""
    lines = [f"Warning:  {warning}" for warning in warnings]
    for name, draws in posterior.groupby("parameter", sort=False).value:
        low, middle, high = draws.quantile([0.025, 0.5, 0.975])
        lines.append(f"Fitted:   {name} is {number(middle)} (95% interval {interval(low, high)}).")
    for name, rows in fit[fit.wis.notna() & fit.baseline_wis.notna()].groupby("series", sort=False):
        lines.append(
            f"Score:    {number(rows.wis.mean())} on {counted(len(rows), 'held-out row')} of {name}, against "
            f"{number(rows.baseline_wis.mean())} for repeating the last count. Lower is better."
        )
    return lines
