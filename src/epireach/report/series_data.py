"""The whole network's daily series, by group and variant, for the browser's charts."""

import math
from typing import Any

import numpy as np
import pandas as pd

from epireach.config.groups import ALL
from epireach.config.measures import INFECTIONS
from epireach.config.scenarios import Question
from epireach.report.answers import DailyTables
from epireach.report.chart_data import rounded

_MOST_NUMBERS = 250_000
_MOST_DAYS, _FEWEST_DAYS = 750, 60
_PEAKS = 40
_BAND = ("p05", "p50", "p95")

Chart = tuple[str, str, str]  # the quantity, its kind, and the title


def _outcome_charts(question: Question) -> list[Chart]:
    charts = []
    for name, keys in question.outcomes.items():
        charts += [
            (name, "now", f"{name}: {'at once' if keys.stay_days else 'so far'}"),
            (name, "new", f"{name}: new each day"),
        ]
    return [*charts, (INFECTIONS, "new", "New infections each day")]


def _last_day(series: pd.DataFrame) -> int:
    """A little after the last on which anything much happens."""
    new = series[(series.kind == "new") & (series.group == ALL)]
    busy = new.day[(new.p95 > 0) & (new.p95 >= 0.002 * new.groupby("quantity").p95.transform("max"))]
    return int(min(1.1 * busy.max() + 1, series.day.max()) if len(busy) else series.day.max())


def _peaks(tables: DailyTables, variant: str, quantity: str) -> dict[str, list[list[float]]]:
    """By group, the day and the height of the peaks of the first runs that the band is over."""
    took_off = tables.took_off[variant]
    numbers = np.flatnonzero(took_off | ~took_off.any())[:_PEAKS]
    runs = tables.totals(below={"realisation": int(numbers[-1]) + 1}, variant=variant, quantity=quantity)
    groups = runs[runs.realisation.isin(numbers) & (runs.peak > 0)].groupby("group")
    return {
        str(group): [*map(list, zip(rounded(own.peak_day), rounded(own.peak), strict=True))] for group, own in groups
    }


def series_charts(question: Question, tables: DailyTables) -> dict[str, Any]:
    """Days are thinned to keep the page small. Where that is not enough, only everybody together is drawn."""
    columns = ["variant", "group", "quantity", "kind", "day", "sampled", "realisations", *_BAND]
    series = pd.concat(tables.series(variant=variant, place=None)[columns] for variant in question.measures)
    others = [name for name in series.quantity.unique() if name not in (INFECTIONS, *question.outcomes)]
    kinds = [_outcome_charts(question), [(name, "now", f"In {name}") for name in others]]
    groups, last = [*dict.fromkeys([ALL, *series.group.unique()])], _last_day(series)
    room = _MOST_NUMBERS // (len(_BAND) * len(question.measures) * sum(map(len, kinds)))
    groups = groups if room // len(groups) >= _FEWEST_DAYS else [ALL]
    step = max(math.ceil(last / np.clip(room // len(groups), _FEWEST_DAYS, _MOST_DAYS)), 1)
    days = [*range(0, last, step), last]
    bands = dict(iter(series[series.day.isin(days)].sort_values("day").groupby(columns[:4])))
    staying = [name for name, keys in question.outcomes.items() if keys.stay_days and question.runs > 1]
    peaks = {(variant, name): _peaks(tables, variant, name) for variant in question.measures for name in staying}

    def band(variant: str, group: str, quantity: str, kind: str) -> dict[str, Any]:
        rows = bands.get((variant, group, quantity, kind), series[:0])  # only some variants have the vaccinated
        dots = peaks.get((variant, quantity), {}).get(group, []) if kind == "now" else []
        return {level: rounded(rows[level], 3) for level in _BAND} | {"peaks": dots}

    def chart(group: str, quantity: str, kind: str, title: str) -> dict[str, Any]:
        return {"title": title, "variants": [band(variant, group, quantity, kind) for variant in question.measures]}

    charts = [[[chart(group, *each) for each in own] for own in kinds] for group in groups]
    sampled = int(min(series.sampled[series.sampled < series.realisations].unique(), default=0))
    return {"day": days, "last": max(last, 1), "step": step, "names": groups, "groups": charts, "sampled": sampled}
