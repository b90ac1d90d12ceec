"""A scenario's page, and the table of places behind it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from epireach.config.scenarios import BASELINE
from epireach.forecasting.methods import METHOD_NOTES
from epireach.report.assumptions import assumptions
from epireach.report.charts import curves_chart, sizes_chart
from epireach.report.network_words import mixing_words
from epireach.report.pages import render
from epireach.report.words import percent
from epireach.scenarios.plan import Plan
from epireach.scenarios.take_off import can_grow, take_off_cases, take_off_theory

_MAX_PAGE_ROWS = 120_000


class Ensemble(NamedTuple):
    summary: pd.DataFrame
    variants: pd.DataFrame
    curves: pd.DataFrame
    sizes: pd.DataFrame


def places_table(plan: Plan, forecast: pd.DataFrame, ensemble: Ensemble | None) -> pd.DataFrame:
    """A row for each variant and place: what is known of the place, the ensemble's columns, then the forecast's."""
    keys = ["variant", "place"]
    table = forecast[keys].merge(plan.network.places.rename(columns={"id": "place"}), how="left")
    simulated = [ensemble.summary.drop(columns=keys)] if ensemble else []
    return table.join([*simulated, forecast.drop(columns=keys).add_prefix("forecast_")])


def _listed(column: pd.Series) -> list[Any]:
    if pd.api.types.is_float_dtype(column):
        return [None if value != value else float(f"{value:.5g}") for value in column]
    return column.tolist()


def _browser_data(plan: Plan, places: pd.DataFrame, prefix: str) -> dict[str, Any]:
    """The places in the baseline's order of arrival, and as many as a browser can hold."""
    baseline = places[places.variant == BASELINE].reset_index(drop=True)
    order = baseline.sort_values(f"{prefix}mean_day", kind="stable").index
    order = order[: _MAX_PAGE_ROWS // len(plan.question.measures)]
    fixed = ["place", *plan.network.places.columns.drop("id")]
    unused = ["variant", "mean_day_low", "mean_day_high", "p50", "forecast_p50", "forecast_method"]
    varying = places.columns.drop([*fixed, *unused], errors="ignore")
    return {
        "places": {column: _listed(baseline[column].iloc[order]) for column in fixed},
        "variants": [
            {column: _listed(rows[column].iloc[order]) for column in varying}
            for _, rows in places.groupby("variant", sort=False)
        ],
        "prefix": prefix,
    }


def scenario_page(
    name: str,
    network_name: str,
    seed: int,
    plan: Plan,
    places: pd.DataFrame,
    ensemble: Ensemble | None,
    warnings: list[str],
    doubts: Sequence[str] = (),
) -> str:
    question, prefix = plan.question, "" if ensemble else "forecast_"
    methods = places.forecast_method.value_counts()
    notes = [
        f"{methods[key]:,} of {len(places):,} forecasts. {note}" for key, note in METHOD_NOTES.items() if key in methods
    ]
    day, chance = places[f"{prefix}mean_day"], places[f"{prefix}probability"]
    others = (places.variant == BASELINE) & (day > 0)
    first = day[others & (chance >= chance[others].max() / 2)].nsmallest(3).index
    effects = ensemble.variants.set_index(["variant", "quantity"]).to_dict("index") if ensemble else {}
    major = None
    if ensemble and (bands := ensemble.curves[ensemble.curves.variant == BASELINE]).took_off.all():
        major = {"end": bands.iloc[-1], "peak_day": bands.day[bands.infected_now_p50.idxmax()]}
    return render(
        "scenario.html",
        name=name,
        seed=seed,
        question=question,
        plan=plan,
        theory=take_off_theory(plan),
        take_off_cases=take_off_cases(plan, BASELINE),
        can_grow=can_grow(plan, BASELINE),
        effects=effects,
        major=major,
        first=[(plan.network.label(row), day[row], chance[row]) for row in first],
        expected_places=chance.groupby(places.variant, sort=False).sum(skipna=False).to_dict(),
        warnings=warnings + notes,
        doubts=doubts,
        mixing=mixing_words(plan.network),
        assumptions=assumptions(plan, network_name),
        curves=curves_chart(ensemble.curves) if ensemble else None,
        sizes=sizes_chart(ensemble.sizes) if ensemble and not question.is_deterministic else None,
        data=_browser_data(plan, places, prefix),
        has_map="latitude" in places and places.latitude.notna().any(),
        as_percent=percent,
    )
