"""An ensemble's summaries: for each place, for each variant, and over time."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.scenarios import BASELINE
from epireach.estimates import Z95, Estimate, mean_estimate, share_estimate, wilson_interval
from epireach.scenarios.dates import with_dates
from epireach.scenarios.plan import Plan
from epireach.scenarios.take_off import take_off_cases

QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
Days = NDArray[np.float64]  # [realisation, place]
_HISTOGRAM_CELLS = 8_000_000


class _Moments:
    """Of whole numbers of ticks, whose sums are exact in any order. Squares are summed in two halves, to fit."""

    def __init__(self, places: int) -> None:
        self.count, self.total, self._high, self._low = np.zeros((4, places), np.int64)

    def add(self, ticks: NDArray[np.float64]) -> None:
        is_known = np.isfinite(ticks)
        whole = np.where(is_known, ticks, 0).astype(np.int64)
        self.count += is_known.sum(axis=0)
        self.total += whole.sum(axis=0)
        whole *= whole
        self._high += (whole >> 31).sum(axis=0)
        self._low += (whole & (2**31 - 1)).sum(axis=0)

    def columns(self, name: str, tick_days: float) -> dict[str, NDArray[np.float64]]:
        with np.errstate(divide="ignore", invalid="ignore"):
            mean, squares = self.total / self.count, self._high * 2.0**31 + self._low
            error = np.sqrt(np.maximum(squares / self.count - mean**2, 0) / (self.count - 1))
        bounds = {name: mean, f"{name}_low": mean - Z95 * error, f"{name}_high": mean + Z95 * error}
        return {column: values * tick_days for column, values in bounds.items()}


def _quantile_ticks(plan: Plan, days: Callable[[], Iterable[Days]], count: NDArray[np.int64]) -> NDArray[np.int64]:
    """[quantile, place]. Each pass over the days counts the arrivals in bins, and narrows the search to one of them."""
    places, ticks = len(count), plan.ticks + 1
    bins = min(ticks, max(_HISTOGRAM_CELLS // places, 2), 4096)
    width = 1
    while width * bins < ticks:
        width *= bins
    needed = np.array([*QUANTILES.values()])[:, None] * count - 1e-9
    found = np.zeros(needed.shape, np.int64)
    while width:
        starts = found if found.any() else found[:1]  # at first, one histogram serves all quantiles
        histograms = np.zeros((len(starts), bins, places), np.int32)
        for piece in days():
            reached = np.isfinite(piece)
            tick, place = np.rint(piece[reached] / plan.tick_days).astype(np.int64), reached.nonzero()[1]
            for histogram, start in zip(histograms, starts, strict=True):
                bin_of = (tick - start[place]) // width
                np.add.at(
                    histogram.reshape(-1), (bin_of * places + place)[(bin_of >= 0) & (bin_of < bins)], np.int32(1)
                )
        is_before = histograms.cumsum(axis=1, dtype=np.int32) < needed[:, None]
        passed = np.broadcast_to(histograms, is_before.shape).sum(axis=1, where=is_before)
        found, needed = found + width * is_before.sum(axis=1), needed - passed
        width //= bins
    return found


def place_summary(
    plan: Plan,
    variant: str,
    days_of: Callable[[str], Iterable[Days]],
    infections: NDArray[np.float64],
) -> pd.DataFrame:
    """From each variant's days, in pieces. Memory does not grow with the realisations."""
    network, runs, tick_days = plan.network, plan.question.runs, plan.tick_days
    arrival, delay = _Moments(len(network)), _Moments(len(network))
    if variant == BASELINE:
        for days in days_of(variant):
            arrival.add(np.rint(days / tick_days))
        delay.count = arrival.count  # each is 0
    else:
        for days, baseline in zip(days_of(variant), days_of(BASELINE), strict=True):
            ticks = np.rint(days / tick_days)
            arrival.add(ticks)
            delay.add(ticks - np.rint(baseline / tick_days))
    quantiles = _quantile_ticks(plan, lambda: days_of(variant), arrival.count) * tick_days
    quantiles = np.where(arrival.count > 0, np.round(quantiles, 9), np.nan)
    chance = arrival.count / runs
    low, high = wilson_interval(arrival.count, runs) if plan.is_random else (chance, chance)
    table = pd.DataFrame(
        {
            "variant": variant,
            "place": network.ids,
            "probability": chance,
            "probability_low": low,
            "probability_high": high,
            **arrival.columns("mean_day", tick_days),
            **dict(zip(QUANTILES, quantiles, strict=True)),
            **delay.columns("delay_days", tick_days),
            "attack_ratio": infections / runs / np.where(network.population > 0, network.population, np.nan),
        }
    )
    return with_dates(plan.question, table, "mean_day", *QUANTILES)


def _paired_share_change(own: NDArray[np.bool_], baseline: NDArray[np.bool_]) -> Estimate:
    """Bonett and Price's (2012) interval, which has a width even where no pair differs."""
    runs = len(own) + 2
    gained, lost = ((own & ~baseline).sum() + 1) / runs, ((baseline & ~own).sum() + 1) / runs
    half = Z95 * np.sqrt((gained + lost - (gained - lost) ** 2) / runs)
    return Estimate(own.mean() - baseline.mean(), max(gained - lost - half, -1), min(gained - lost + half, 1))


def variant_summary(plan: Plan, variant: str, own: pd.DataFrame, baseline: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """From final sizes: each quantity's mean, and its change from the baseline on the same random streams."""
    took_off = own.infected.to_numpy() >= take_off_cases(plan, variant)
    baseline_took_off = baseline.infected.to_numpy() >= take_off_cases(plan, BASELINE)
    estimates = {
        "take_off": (share_estimate(int(took_off.sum()), len(own)), _paired_share_change(took_off, baseline_took_off))
    }
    for quantity in ("infected", "attack_ratio", "places_reached"):
        values = own[quantity].to_numpy(float)
        estimates[quantity] = mean_estimate(values), mean_estimate(values - baseline[quantity].to_numpy(float))
    for quantity, (mean, change) in estimates.items():
        if not plan.is_random:
            mean, change = (Estimate(estimate.value, np.nan, np.nan) for estimate in (mean, change))
        columns = ("mean", "low", "high", "change", "change_low", "change_high")
        yield {"variant": variant, "quantity": quantity} | dict(zip(columns, (*mean, *change), strict=True))


def curve_bands(plan: Plan, variant: str, curves: pd.DataFrame) -> pd.DataFrame:
    """One variant's quantiles on each day, over the runs that take off, or over all if none does."""
    days = plan.curve_points[1]
    runs = {column: curves[column].to_numpy().reshape(-1, len(days)) for column in ("infected_now", "infected")}
    took_off = runs["infected"].max(axis=1) >= take_off_cases(plan, variant)
    counted, bands = took_off | ~took_off.any(), {}
    for column, values in runs.items():
        ordered = np.sort(values[counted].T).astype(float)
        for name, level in QUANTILES.items():
            below, share = divmod(level * (counted.sum() - 1), 1)
            low, high = ordered[:, int(below)], ordered[:, int(below) + (share > 0)]
            bands[f"{column}_{name}"] = low + (high - low) * share
    table = pd.DataFrame(
        {"variant": variant, "day": days, **bands, "realisations": counted.sum(), "took_off": took_off.any()}
    )
    return with_dates(plan.question, table, "day")


def size_histogram(plan: Plan, variant: str, final_sizes: pd.DataFrame) -> pd.DataFrame:
    """The share of runs with from `low` up to but not `high` infections. There are 8 bins for each factor of 10."""
    edges = np.unique(np.ceil(10 ** (np.arange(8 * np.log10(max(final_sizes.infected.max(), 1)) + 2) / 8) - 1e-9))
    edges = np.append([0.0] * int(final_sizes.infected.min() < 1), edges)  # a stream may bring no case
    share = np.histogram(final_sizes.infected, edges)[0] / len(final_sizes)
    return pd.DataFrame({"variant": variant, "low": edges[:-1], "high": edges[1:], "share": share})
