"""The fit's section of a scenario's page."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epireach.config.groups import ALL
from epireach.config.uncertain import Uncertain, key_path
from epireach.figures.colours import COLOURS
from epireach.fitting.sampling import MOST_R_HAT
from epireach.report.fit_panels import Panel
from epireach.report.words import number, time
from epireach.scenarios.fit.misfit import MISFIT
from epireach.scenarios.fit.priors import DISPERSION, fitted_numbers
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.summaries.burden import Rows

_MOST_PANELS, _MOST_HELD_OUT, _BINS, _MOST_POINTS = 9, 500, 30, 400


class FitTables(NamedTuple):
    fit: pd.DataFrame
    posterior: pd.DataFrame
    diagnostics: pd.DataFrame


def _short(value: float) -> str:
    scale, letter = next(pair for pair in [(1e9, "bn"), (1e6, "m"), (1e4, "k"), (0, "")] if value >= pair[0])
    return f"{value / (1e3 if letter == 'k' else scale or 1):,.6g}{letter}"


def _day(plan: Plan, day: float) -> str:
    return time(start, day).rpartition(" ")[0] if (start := plan.question.start_date) else f"day {day:,g}"


def _name(plan: Plan, row: Any, counted: str = "New") -> str:
    place = [plan.network.label(plan.network.find(row.place))] if isinstance(row.place, str) else []
    return ", ".join(
        [row.quantity if row.kind == "now" else f"{counted} {row.quantity}", *place, *[row.group] * (row.group != ALL)]
    )


def _counts(panel: Panel, rows: pd.DataFrame, counts: pd.Series) -> None:
    for kind, is_own in (("counted", ~rows.held_out), ("held", rows.held_out)):
        panel.dots(kind, rows.day[is_own & counts.notna()], counts[is_own].dropna())


def _is_censored(rows: pd.DataFrame) -> pd.Series:
    return rows.reindex(columns=["at_most"]).at_most.notna()


def _data_panel(plan: Plan, rows: pd.DataFrame, title: str) -> Panel:
    most = np.nanmax([*rows["count"], *rows.p50, *rows.get("at_most", ())])
    panel = Panel(title, rows.day.min(), rows.day.max(), max(min(rows.p95.max(), 2 * most), most))
    panel.label(partial(_day, plan), _short)
    panel.band("band", rows.day, rows.p05, rows.p95)
    panel.band("band", rows.day, rows.p25, rows.p75)
    panel.line("middle", rows.day, rows.p50)
    _counts(panel, rows, rows["count"])
    if len(censored := rows[_is_censored(rows)]):
        panel.bars("censored", censored.day, censored.at_least, censored.at_most)
    return panel


def _data_panels(plan: Plan, rows: pd.DataFrame) -> Iterator[Panel]:
    """Cumulative counts are drawn as they were written, and then as the differences that are fitted."""
    first = rows.iloc[0]
    if first.kind == "cumulative" and len(known := rows[rows.cumulative_p50.notna()]):
        quantiles = {name: known[f"cumulative_{name}"] for name in ("p05", "p25", "p50", "p75", "p95")}
        yield _data_panel(plan, known.assign(count=known.cumulative, **quantiles), _name(plan, first, "Cumulative"))
    yield _data_panel(plan, rows, _name(plan, first))


def _projection(plan: Plan, rows: pd.DataFrame, series: Rows, variants: list[str]) -> Panel | None:
    """None if the series has no such place."""
    first = rows.iloc[0]
    place, kind = first.place if isinstance(first.place, str) else None, "now" if first.kind == "now" else "new"
    bands = [
        series(variant=name, place=place, group=first.group, quantity=first.quantity, kind=kind) for name in variants
    ]
    if any(band.empty for band in bands):
        return None
    counts, every = rows["count"] / rows.days.fillna(1).replace(0, 1), pd.concat(bands)
    most = np.nanmax([*counts, *every.p50])
    end = max(every.day[every.p95 >= 0.01 * most].max(), rows.day.max())
    panel = Panel(_name(plan, first) + ", a day" * (kind == "new"), 0, end, max(min(every.p95.max(), 2 * most), most))
    panel.label(partial(_day, plan), _short)
    for band, colour in zip(bands, COLOURS, strict=False):
        band = band[band.day <= end].sort_values("day").iloc[:: int(end) // _MOST_POINTS + 1]
        panel.band("band", band.day, band.p05, band.p95, colour)
        panel.line("middle", band.day, band.p50, colour)
    _counts(panel, rows.assign(day=rows.end_day - (rows.days.fillna(1).clip(lower=1) - 1) / 2), counts)
    return panel


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    """Over the places, on the days for which all have a count of the same days."""
    whole = rows.groupby(["day", "end_day", "days"], dropna=False).agg(
        count=("count", "sum"), places=("count", "count"), held_out=("held_out", "first")
    )
    whole = whole[whole.places == rows.place.nunique()].reset_index()
    return whole.assign(**rows.iloc[0][["quantity", "kind", "group"]], place=None)


def _prior_panel(name: str, prior: Uncertain, draws: pd.Series, whole_people: bool) -> Panel:
    """Each has its own height. Where the posterior is narrow, only the prior about it is drawn."""
    levels = (np.arange(2000) + 0.5) / 2000
    priors = np.array([prior.quantile(level, whole_people) for level in levels])
    near, far = draws.quantile([0.002, 0.98 if prior is DISPERSION else 0.998])
    widest = prior.between or (min(priors[10], near), max(priors[-100], far))
    low, high = max(widest[0], near - 2 * (far - near)), min(widest[1], far + 2 * (far - near))
    if (priors % 1 == 0).all():
        edges = np.arange(np.floor(low) - 0.5, high + (step := (high - low) // _BINS + 1), step)
    else:
        edges = np.linspace(low, max(high, low + 1e-9), 2 * _BINS + 1)
    posterior = np.histogram(draws, edges)[0] / len(draws)
    before = np.diff(np.interp(edges, priors, levels))
    panel = Panel(name, edges[0], edges[-1], max(posterior.max(), before.max()))
    panel.label("{:,.6g}".format)
    panel.band("posterior", np.repeat(edges, 2)[1:-1], np.zeros(2 * len(posterior)), np.repeat(posterior, 2))
    panel.line("prior", (edges[1:] + edges[:-1]) / 2, before)
    return panel


def _numbers(plan: Plan, tables: FitTables) -> Iterator[dict[str, Any]]:
    priors = {key_path(key): prior for key, prior in fitted_numbers(plan.question).items()}
    for row in tables.diagnostics.itertuples():
        prior, draws = (
            priors.get(row.parameter, DISPERSION),
            tables.posterior.value[tables.posterior.parameter == row.parameter],
        )
        ends = prior.between or [prior.quantile(level) for level in (0.025, 0.975)]
        yield {
            **row._asdict(),
            "prior": f"{number(ends[0])} to {number(ends[1])}{' (95%)' * (not prior.between)}",
            "quantiles": draws.quantile([0.025, 0.5, 0.975]).tolist(),
            "has_converged": row.r_hat < MOST_R_HAT,
            "is_dispersion": prior is DISPERSION,
            "panel": _prior_panel(row.parameter, prior, draws, not plan.question.is_deterministic),
        }


def _scores(plan: Plan, fit: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for _, rows in fit[fit.wis.notna() & fit.baseline_wis.notna()].groupby("series", sort=False):
        yield {
            "name": _name(plan, rows.assign(place=None, group=ALL).iloc[0]),
            "rows": len(rows),
            "wis": rows.wis.mean(),
            "baseline": rows.baseline_wis.mean(),
            "covered": rows["count"].between(rows.p05, rows.p95).mean(),
        }


def fit_section(plan: Plan, tables: FitTables, series: Rows | None) -> dict[str, Any]:
    fit, variants = tables.fit.sort_values("day", kind="stable"), list(plan.question.measures)[: len(COLOURS)]
    cells = [rows for _, rows in fit.groupby(["series", "place", "group"], dropna=False)]
    largest = sorted(cells, key=lambda rows: -rows["count"].sum())[:_MOST_PANELS]
    wholes = [
        whole
        for _, rows in fit.groupby(["series", "group"])
        if rows.place.nunique() == len(plan.network) > 1 and rows.place.notna().all() and len(whole := _summed(rows))
    ]
    projections = (_projection(plan, rows, series, variants) for rows in (*wholes, *largest)[:3] if series)
    held_out = fit[fit.wis.notna()]
    return {
        "last_day": fit.day[~fit.held_out & (fit["count"].notna() | _is_censored(fit))].max(),
        "censored": int(_is_censored(fit).sum()),
        "counts": int((~fit.held_out & fit["count"].notna()).sum()),
        "cells": len(cells),
        "cells_shown": len(largest),
        "data": [panel for rows in largest for panel in _data_panels(plan, rows)],
        "has_totals": any(rows.kind.iloc[0] == "cumulative" for rows in largest),
        "misfit_opening": MISFIT,
        "scores": list(_scores(plan, fit)),
        "held_out": [(_name(plan, row), row) for row in held_out.head(_MOST_HELD_OUT).itertuples()],
        "held_out_count": len(held_out),
        "numbers": list(_numbers(plan, tables)),
        "projections": [panel for panel in projections if panel],
        "variants": list(zip(variants, COLOURS, strict=False)),
    }
