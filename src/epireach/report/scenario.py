"""A scenario's page, and the table of places behind it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from epireach.config.scenarios import BASELINE
from epireach.files.networks.outlines import Shape
from epireach.report.answers import DailyTables, burden_answers
from epireach.report.assumptions import assumptions
from epireach.report.chart_data import curve_charts, size_chart
from epireach.report.fit import FitTables, fit_section
from epireach.report.map_data import map_data
from epireach.report.network_words import mixing_words
from epireach.report.pages import render
from epireach.report.place_data import place_data
from epireach.report.series_data import series_charts
from epireach.report.take_off_words import take_off_answer
from epireach.report.warnings import forecast_notes, merged
from epireach.report.words import time, time_span
from epireach.scenarios.arrival_forecast import uncovered_note
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import is_over_all_runs, take_off_theory


class EnsembleTables(NamedTuple):
    summary: pd.DataFrame
    variants: pd.DataFrame
    curves: pd.DataFrame
    sizes: pd.DataFrame
    single_runs: Mapping[str, pd.DataFrame]
    daily: DailyTables | None = None


def places_table(plan: Plan, forecast: pd.DataFrame, ensemble: EnsembleTables | None) -> pd.DataFrame:
    """A row for each variant and place: what is known of the place, the ensemble's columns, then the forecast's."""
    keys = ["variant", "place"]
    table = forecast[keys].merge(plan.network.places.rename(columns={"id": "place"}), how="left")
    simulated = [ensemble.summary.drop(columns=keys)] if ensemble else []
    return table.join([*simulated, forecast.drop(columns=keys).add_prefix("forecast_")])


def scenario_page(
    name: str,
    network_name: str,
    seed: int,
    plan: Plan,
    places: pd.DataFrame,
    ensemble: EnsembleTables | None,
    warnings: list[str],
    doubts: Sequence[str] = (),
    shapes: Sequence[Shape] = (),
    fit: FitTables | None = None,
    fit_facts: Sequence[tuple[str, str]] = (),
) -> str:
    question, prefix = plan.question, "" if ensemble else "forecast_"
    forecast_warnings, notes = forecast_notes(places, bool(ensemble), uncovered_note(plan))
    day, probability = places[f"{prefix}mean_day"], places[f"{prefix}probability"]
    others = (places.variant == BASELINE) & (day > 0)
    first = day[others & (probability >= probability[others].max() / 2)].nsmallest(3).index
    effects: dict[Any, Any] = ensemble.variants.set_index(["variant", "quantity"]).to_dict("index") if ensemble else {}
    major = None
    if ensemble:
        bands = ensemble.curves[ensemble.curves.variant == BASELINE]
        if bands.took_off.all() or is_over_all_runs(plan):
            major = {"end": bands.iloc[-1], "peak_day": bands.day[bands.infected_now_p50.idxmax()]}
    # Half as likely as a large outbreak, or as the likeliest place.
    take_off = effects[BASELINE, "take_off"]["mean"] if ensemble else take_off_theory(plan)
    likely = min((share for share in (probability[others].max(), take_off) if share > 0), default=1) / 2
    data: dict[str, Any] = place_data(plan, places, prefix) | {
        "likely": float(likely),
        "days": question.days,
        "start": question.start_date,
    }
    data["map"] = map_data(plan.network.places.set_index("id").loc[data["places"]["place"]], shapes)
    data["is_random"] = not ensemble or question.is_random
    data["charts"] = curve_charts(ensemble.curves, ensemble.single_runs) if ensemble else []
    data["sizes"] = size_chart(ensemble.sizes) if ensemble and question.is_random else None
    answers = None
    if ensemble and ensemble.daily:
        answers, data["series"] = burden_answers(plan, ensemble.daily), series_charts(question, ensemble.daily)
    return render(
        "scenario.html",
        name=name,
        seed=seed,
        question=question,
        plan=plan,
        take_off=take_off_answer(plan, pd.Series(effects[BASELINE, "take_off"]) if ensemble else None, warnings),
        is_over_all_runs=is_over_all_runs(plan),
        attack_ratio_is_a_share=plan.ever_infected(BASELINE) is not None,
        effects=effects,
        major=major,
        first=[(plan.network.label(row), day[row], probability[row]) for row in first],
        expected_places=probability.groupby(places.variant, sort=False).sum(skipna=False).to_dict(),
        warnings=merged(warnings, [*question.measures]) + forecast_warnings,
        notes=notes,
        doubts=doubts,
        mixing=mixing_words(plan.network),
        assumptions=[*assumptions(plan, network_name), *fit_facts],
        data=data,
        answers=answers,
        fit=fit and fit_section(plan, fit, ensemble.daily.series if ensemble and ensemble.daily else None),
        time=partial(time, question.start_date),
        time_span=partial(time_span, question.start_date),
    )
