"""An ensemble's summaries: for each place, over time, and by size."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.scenarios import BASELINE
from epireach.estimates import Z95
from epireach.scenarios.dates import with_dates
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import is_over_all_runs, take_off_cases
from epireach.scenarios.summaries.sampling_error import (
    CHAIN_BATCHES,
    Batches,
    batch_margin,
    chain_batches,
    probability_interval,
)

QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
Days = NDArray[np.float64]  # [realisation, place]
_HISTOGRAM_CELLS = 8_000_000


class _Moments:
    """Of whole numbers of ticks, whose sums are exact in any order. Squares are summed in two halves, to fit."""

    def __init__(self, places: int, batches: Batches) -> None:
        self._batches, self._added = batches, 0
        # [batch of the chains, place]
        self.counts, self._totals = np.zeros((2, 1 if batches is None else CHAIN_BATCHES, places), np.int64)
        self._high, self._low = np.zeros((2, places), np.int64)

    def add(self, ticks: NDArray[np.float64]) -> None:
        """The next realisations, as [realisation, place]."""
        is_known = np.isfinite(ticks)
        whole = np.where(is_known, ticks, 0).astype(np.int64)
        for batch in range(len(self.counts)):
            runs = slice(None) if self._batches is None else self._batches[self._added :][: len(ticks)] == batch
            self.counts[batch] += is_known[runs].sum(axis=0)
            self._totals[batch] += whole[runs].sum(axis=0)
        self._added += len(ticks)
        whole *= whole
        self._high += (whole >> 31).sum(axis=0)
        self._low += (whole & (2**31 - 1)).sum(axis=0)

    def columns(self, name: str, tick_days: float) -> dict[str, NDArray[np.float64]]:
        with np.errstate(divide="ignore", invalid="ignore"):
            count = self.counts.sum(axis=0)
            mean, squares = self._totals.sum(axis=0) / count, self._high * 2.0**31 + self._low
            margin = Z95 * np.sqrt(np.maximum(squares / count - mean**2, 0) / (count - 1))
        if self._batches is not None:
            margin = np.maximum(margin, batch_margin(self._totals, self.counts))
        bounds = {name: mean, f"{name}_low": mean - margin, f"{name}_high": mean + margin}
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
    place_sums: NDArray[np.float64],
) -> pd.DataFrame:
    """From each variant's days, in pieces. Memory does not grow with the realisations."""
    network, runs, tick_days = plan.network, plan.question.runs, plan.tick_days
    (infections, ever_infected, people), batches = place_sums, chain_batches(plan)
    arrival, delay = _Moments(len(network), batches), _Moments(len(network), batches)
    if variant == BASELINE:
        for days in days_of(variant):
            arrival.add(np.rint(days / tick_days))
        delay.counts = arrival.counts  # each is 0
    else:
        for days, baseline in zip(days_of(variant), days_of(BASELINE), strict=True):
            ticks = np.rint(days / tick_days)
            arrival.add(ticks)
            delay.add(ticks - np.rint(baseline / tick_days))
    reached = arrival.counts.sum(axis=0)
    quantiles = _quantile_ticks(plan, lambda: days_of(variant), reached) * tick_days
    quantiles = np.where(reached > 0, np.round(quantiles, 9), np.nan)
    low = high = probability = reached / runs
    if plan.is_random:
        each = np.array([runs]) if batches is None else np.bincount(batches, minlength=CHAIN_BATCHES)
        low, high = probability_interval(arrival.counts, each)
    table = pd.DataFrame(
        {
            "variant": variant,
            "place": network.ids,
            "probability": probability,
            "probability_low": low,
            "probability_high": high,
            **arrival.columns("mean_day", tick_days),
            **dict(zip(QUANTILES, quantiles, strict=True)),
            **delay.columns("delay_days", tick_days),
            "attack_ratio": ever_infected / np.where(people > 0, people, np.nan),
            "infections": infections / runs,
        }
    )
    return with_dates(plan.question, table, "mean_day", *QUANTILES)


def curve_bands(plan: Plan, variant: str, curves: pd.DataFrame) -> pd.DataFrame:
    """Quantiles on each day, over the runs that take off; over all if none does, or where `is_over_all_runs`."""
    days = plan.curve_points[1]
    runs = {column: curves[column].to_numpy().reshape(-1, len(days)) for column in ("infected_now", "infected")}
    took_off = runs["infected"].max(axis=1) >= take_off_cases(plan, variant)
    counted, bands = took_off | (is_over_all_runs(plan) or not took_off.any()), {}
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
