"""The numbers behind a scenario's charts, which the browser draws."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def rounded(column: pd.Series, digits: int = 4) -> list[Any]:
    """For JSON, and short."""
    if not pd.api.types.is_float_dtype(column):
        return column.tolist()
    values = (None if value != value else float(f"{value:.{digits}g}") for value in column.tolist())
    return [int(value) if value is not None and value.is_integer() else value for value in values]


def _band(rows: pd.DataFrame, prefix: str = "") -> dict[str, Any]:
    return {"day": rounded(rows.day, 6)} | {key: rounded(rows[prefix + key]) for key in ("p05", "p50", "p95")}


def curve_charts(curves: pd.DataFrame, single_runs: Mapping[str, pd.DataFrame]) -> list[dict[str, Any]]:
    def variant(name: str, rows: pd.DataFrame, column: str) -> dict[str, Any]:
        runs = single_runs[name].groupby("realisation")[column] if name in single_runs else []
        return _band(rows, f"{column}_") | {"runs": [rounded(run, 3) for _, run in runs]}

    titles = {"infected_now": "Infected at the time", "infected": "Infections so far"}
    last = curves.day[curves.infected_now_p95 >= 1].max()
    return [
        {
            "title": title,
            "last": float(min(1.1 * last + 1, curves.day.max()) if last == last else curves.day.max()),
            "variants": [variant(name, rows, column) for name, rows in curves.groupby("variant", sort=False)],
        }
        for column, title in titles.items()
    ]


def size_chart(sizes: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {column: rounded(rows[column]) for column in ("low", "high", "share")}
        for _, rows in sizes.groupby("variant", sort=False)
    ]
