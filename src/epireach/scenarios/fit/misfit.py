"""Posterior predictive checks: whether the fitted model could have given the counts that it was fitted to.

A negative binomial fits any counts once its dispersion is low enough, so a band that holds them shows little. Each
series is therefore also checked for its total, for trends in its residuals, and for its dispersion against the prior.
docs/fitting.md gives the criteria, and how often they warn of a model that is right.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import bdtrc, ndtr, stdtr

from epireach.files.surveillance.case_tables import EVERY
from epireach.fitting.noise import draw_counts, quantile_residuals
from epireach.sampling.streams import generator
from epireach.scenarios.dates import dates_of
from epireach.scenarios.fit.likelihood import fitted_rows, likelihood_rows
from epireach.scenarios.fit.observations import CELL, group_names
from epireach.scenarios.fit.predictions import NOISE_DRAWS, Predictive, increments, with_censored_counts
from epireach.scenarios.fit.priors import DISPERSION
from epireach.scenarios.planning.plan import Plan

MISFIT = "The model cannot follow the data"  # how each of these warnings begins

_TAIL, _GROSS_TAIL = 0.005, 0.025  # tail probabilities, which a fit's series share between them
_BAND_TAIL = 0.001
_NOTABLE, _GROSS = 1.1, 1.5  # ratios of totals
_LEAST_CORRELATION, _LEAST_VARIANCE = 0.3, 0.5
_DISPERSION_LEVEL = 0.04  # the quantile of its prior that a dispersion's median must reach
_RESIDUAL_DRAWS, _FEWEST_ROWS, _PARTS = 101, 3, (1, 2, 4, 8)


class _Series(NamedTuple):
    plan: Plan
    rows: pd.DataFrame  # those that are not held out, by place, group and day. The index is a column of the means
    predictive: Predictive
    series_count: int
    rng: np.random.Generator


def _ratio(first: float, second: float) -> float:
    """The larger over the smaller, each with one added so that 0 is not infinitely far from 1."""
    return (max(first, second) + 1) / (min(first, second) + 1)


def _people(plan: Plan, rows: pd.DataFrame) -> float:
    """In the places and groups that the rows count."""
    people = plan.network.residents.people
    return sum(
        float(people[slice(None) if group == EVERY else group, slice(None) if place == EVERY else place].sum())
        for place, group in rows[CELL].drop_duplicates().itertuples(index=False)
    )


def _total(series: _Series) -> Iterator[str]:
    """Whether noise can explain the gap between the reported total and the model's median total."""
    counts = increments(series.rows).dropna()
    means, dispersions = series.predictive.of(series.rows.loc[counts.index])
    totals = means.sum(axis=1, keepdims=True)
    reported, expected = counts.sum(), np.median(totals)
    # The posterior's own spread comes from the same noise. Counting it again would hide all but enormous gaps.
    means = means * np.divide(expected, totals, out=np.ones_like(totals), where=totals > 1e-9)
    replicated = np.concatenate([draw_counts(series.rng, means, dispersions).sum(axis=1) for _ in range(NOISE_DRAWS)])
    tail = min((replicated >= reported).mean(), (replicated <= reported).mean()) * series.series_count
    people = _people(series.plan, series.rows)
    # Where immunity wanes or people travel, the model's own total can pass the population too.
    if series.rows.kind.iloc[0] != "now" and reported > people >= expected and tail < 2 * _GROSS_TAIL:
        yield f"the counts add up to {reported:,.0f} among {people:,.0f} people, and the model gives {expected:,.0f}"
    elif (ratio := _ratio(reported, expected)) > _NOTABLE and tail < (_GROSS_TAIL if ratio > _GROSS else _TAIL):
        yield f"the counts add up to {reported:,.0f}, and the model gives {expected:,.0f}"


def _windows(rows: pd.DataFrame) -> list[NDArray[np.intp]]:
    """Row positions in the whole period, its halves, quarters and eighths: of all places and groups, and of each."""
    order = rows.day.rank(method="dense").to_numpy(int) - 1
    found = {
        own.tobytes(): own
        for parts in _PARTS
        for keys in (["part"], ["part", *CELL])
        for own in map(np.asarray, rows.assign(part=order * parts // (order.max() + 1)).groupby(keys).indices.values())
        if len(own) >= _FEWEST_ROWS
    }
    return list(found.values())


def _named(plan: Plan, rows: pd.DataFrame) -> str:
    """The period of the rows, and their place and group if they share one."""
    start, days = plan.question.start_date, (rows.written_day.min(), rows.written_day.max())
    first, last = (dates_of(start, day).astype("M8[D]") if start else f"day {day:g}" for day in days)
    place, group = (rows[role].iloc[0] if rows[role].nunique() == 1 else EVERY for role in CELL)
    where = "" if place == EVERY else f" in {plan.network.label(int(place))}"
    who = "" if group == EVERY else f" of {group_names(plan)[group]}"
    return f"from {first} to {last} the counts{who}{where}"


def _drift(series: _Series, rows: pd.DataFrame, residuals: NDArray[np.float64]) -> str | None:
    """The window whose residuals lie furthest to one side, if probability does not explain it."""
    if not (windows := _windows(rows)):
        return None
    lengths = np.array([*map(len, windows)])
    weights = np.repeat(lengths**-0.5, lengths), np.concatenate(windows), np.cumsum([0, *lengths])
    scores = np.abs(np.median(sparse.csr_array(weights, (len(windows), len(rows))) @ residuals.T, axis=1))
    tails = 2 * ndtr(-scores) * len(windows) * series.series_count
    for window in np.argsort(-scores, kind="stable")[: (tails < _TAIL).sum()]:
        own = rows.iloc[windows[window]]
        reported, expected = own["count"].sum(), np.median(series.predictive.of(own)[0].sum(axis=1))
        if _ratio(reported, expected) > _NOTABLE:
            return f"{_named(series.plan, own)} add up to {reported:,.0f}, against the model's {expected:,.0f}"
    return None


def _persistence(series: _Series, rows: pd.DataFrame, residuals: NDArray[np.float64]) -> str | None:
    """By the t test of each residual's regression on the one before."""
    later = np.flatnonzero(rows.duplicated(CELL))
    if len(later) < _FEWEST_ROWS:
        return None
    now, before = residuals[:, later], residuals[:, later - 1]
    # Residuals that are far smaller than the noise, as of smoothed counts, are no misfit however alike they are.
    variances = [np.maximum((own**2).mean(axis=1), _LEAST_VARIANCE) for own in (now, before)]
    correlation = np.median((now * before).mean(axis=1) / np.sqrt(variances[0] * variances[1]))
    freedom = len(later) - 1
    tail = stdtr(freedom, -correlation * np.sqrt(freedom / max(1 - correlation**2, 1e-12))) * series.series_count
    if correlation > _LEAST_CORRELATION and tail < _TAIL:
        return f"the counts stay above or below the model for long periods (autocorrelation {correlation:.2f})"
    return None


def _trend(series: _Series) -> Iterator[str]:
    """Under the right model, each draw's quantile residuals are independent and standard normal."""
    rows = fitted_rows(series.rows)
    means, dispersions = series.predictive.of(rows, _RESIDUAL_DRAWS)
    residuals = quantile_residuals(series.rng, rows["count"].to_numpy(), means, dispersions)
    if fault := _drift(series, rows, residuals) or _persistence(series, rows, residuals):
        yield fault


def _dispersion(series: _Series) -> Iterator[str]:
    dispersions = series.predictive.of(series.rows)[1]
    if dispersions is not None and (median := np.median(dispersions)) < DISPERSION.quantile(_DISPERSION_LEVEL):
        yield (
            f"the fit puts the differences down to noise that is larger than the counts themselves (a dispersion of "
            f"{median:.2g}, where its prior expects {DISPERSION.quantile(0.5):.0f})"
        )


def _band(series: _Series) -> Iterator[str]:
    rows = fitted_rows(series.rows)
    outside = int(((rows["count"] < rows.p05) | (rows["count"] > rows.p95)).sum())
    if outside > len(rows) / 4 and bdtrc(outside - 1, len(rows), 0.1) < _BAND_TAIL:
        yield f"{outside:,} of the {len(rows):,} fitted counts lie outside the band that should hold 90%"


def misfits(plan: Plan, predicted: pd.DataFrame, predictive: Predictive, seed: int) -> Iterator[str]:
    """A warning for each series that fails a check. `predicted` is the result of `predictions.predict`."""
    used = likelihood_rows(predicted)
    # On the stochastic engine such counts pass every check, by a past in which the outbreak died out unseen.
    is_all_zero = bool((used["count"] == 0).all())
    predicted = with_censored_counts(predicted, predictive, generator(seed, "fit/checks/censored"))
    for name, rows in predicted[~predicted.held_out].sort_values([*CELL, "day"]).groupby("series"):
        series = _Series(plan, rows, predictive, used.series.nunique(), generator(seed, f"fit/checks/{name}"))
        faults = ["every count is 0, so they show no outbreak to fit"] * is_all_zero
        if faults := faults + [fault for check in (_total, _trend, _dispersion, _band) for fault in check(series)]:
            noise = "`noise: negative_binomial`, " * (rows.noise.iloc[0] == "poisson")
            yield (
                f"{MISFIT} of `{name}`: {'; '.join(faults)}. Do not trust its estimates or projections. Check the "
                f"counts, their `quantity` and `kind`, and the population. Then try {noise}wider priors, uncertain "
                "first cases, or a measure where the trend changes."
            )
