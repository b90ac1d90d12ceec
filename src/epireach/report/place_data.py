"""What the browser knows of each place: the columns of the table, and the routes of import."""

from typing import Any

import numpy as np
import pandas as pd

from epireach.config.scenarios import BASELINE
from epireach.report.chart_data import rounded
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.summaries.import_routes import import_routes

_MAX_PAGE_ROWS = 120_000
_LEAST_SHARE = 0.025
_FIXED = ["place", "name", "country", "population"]
_FORECAST = ["probability", "mean_day", "p05", "p95"]
_ENSEMBLE = [*_FORECAST, "probability_low", "probability_high", "attack_ratio"]
_DELAYS = ["delay_days", "delay_days_low", "delay_days_high"]


def _routes(plan: Plan, variant: str, rows: pd.DataFrame, prefix: str, order: pd.Index) -> list[list[int]]:
    """For each place of the page, its sources' rows there, each followed by its share in twentieths."""
    found = import_routes(plan, variant, rows[f"{prefix}probability"].to_numpy(), rows[f"{prefix}mean_day"].to_numpy())
    found = found[found.share > _LEAST_SHARE]
    routes: list[list[int]] = [[] for _ in order]
    ends = order.get_indexer(found.place).tolist(), order.get_indexer(found.source).tolist()
    for place, source, share in zip(*ends, np.rint(20 * found.share).astype(int).tolist(), strict=True):
        if min(place, source) >= 0:
            routes[place] += [source, share]
    return routes


def place_data(plan: Plan, places: pd.DataFrame, prefix: str) -> dict[str, Any]:
    """The places in the baseline's order of arrival, and as many as a browser can hold."""
    baseline = places[places.variant == BASELINE].reset_index(drop=True)
    order = baseline.sort_values(f"{prefix}mean_day", kind="stable").index
    order = order[: _MAX_PAGE_ROWS // len(plan.question.measures)]
    origins = [
        plan.places[name] for name in (*plan.question.initial_cases, *(own.place for own in plan.question.imports))
    ]

    def columns(variant: str, rows: pd.DataFrame) -> dict[str, Any]:
        names = [*_ENSEMBLE, *(f"forecast_{name}" for name in _FORECAST), f"{prefix}p50"]
        names += _DELAYS if variant != BASELINE else []
        shown = {name: rows[name].iloc[order] for name in names if name in rows}
        # A chance keeps a digit more than is shown, so that nothing short of certainty is rounded to it.
        values = {name: rounded(column, 5 if "probability" in name else 4) for name, column in shown.items()}
        return values | {"routes": _routes(plan, variant, rows, prefix, order)}

    return {
        "places": {name: baseline[name].iloc[order].tolist() for name in _FIXED if name in baseline},
        "variants": [columns(variant, rows) for variant, rows in places.groupby("variant", sort=False)],
        "origins": np.flatnonzero(order.isin(origins)).tolist(),
        "prefix": prefix,
    }
