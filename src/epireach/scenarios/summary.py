"""An ensemble's summaries: for each place, for each variant, and over time."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.estimates import Z95, Estimate, mean_estimate, share_estimate, wilson_interval
from epireach.scenarios.plan import Plan

QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
Days = NDArray[np.float64]  # [realisation, place]


class _Moments:
    """Of whole numbers of steps, whose sums are exact in any order."""

    def __init__(self, places: int) -> None:
        self.count, self.total, self.squares = np.zeros((3, places), np.int64)

    def add(self, steps: NDArray[np.float64]) -> None:
        whole = np.nan_to_num(steps).astype(np.int64)
        self.count += np.isfinite(steps).sum(axis=0)
        self.total += whole.sum(axis=0)
        self.squares += (whole * whole).sum(axis=0)

    def columns(self, name: str, step_days: float) -> dict[str, NDArray[np.float64]]:
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = self.total / self.count
            error = np.sqrt(np.maximum(self.squares / self.count - mean**2, 0) / (self.count - 1))
        bounds = {name: mean, f"{name}_low": mean - Z95 * error, f"{name}_high": mean + Z95 * error}
        return {column: values * step_days for column, values in bounds.items()}


def place_summary(
    plan: Plan, variant: str, paired_days: Iterable[tuple[Days, Days]], infections: NDArray[np.float64]
) -> pd.DataFrame:
    """From batches of the variant's days beside the baseline's. Memory does not grow with the realisations."""
    network, runs, step_days = plan.network, plan.question.runs, plan.step_days
    histogram = np.zeros((plan.steps + 1, len(network)), np.int32)
    arrival, delay = _Moments(len(network)), _Moments(len(network))
    for days, baseline in paired_days:
        steps, reached = np.rint(days / step_days), np.isfinite(days)
        np.add.at(histogram.reshape(-1), steps[reached].astype(int) * len(network) + reached.nonzero()[1], np.int32(1))
        arrival.add(steps)
        delay.add(steps - np.rint(baseline / step_days))
    needed = np.array([*QUANTILES.values()])[:, None] * arrival.count - 1e-9
    so_far, quantiles = np.zeros(len(network), np.int64), np.zeros(needed.shape)
    for row in histogram:
        so_far += row
        quantiles += so_far < needed
    quantiles = np.where(arrival.count > 0, np.round(quantiles * step_days, 9), np.nan)
    chance = arrival.count / runs
    low, high = (chance, chance) if plan.question.is_deterministic else wilson_interval(arrival.count, runs)
    return pd.DataFrame(
        {
            "variant": variant,
            "place": network.ids,
            "probability": chance,
            "probability_low": low,
            "probability_high": high,
            **arrival.columns("mean_day", step_days),
            **dict(zip(QUANTILES, quantiles, strict=True)),
            **delay.columns("delay_days", step_days),
            "attack_ratio": infections / runs / np.where(network.population > 0, network.population, np.nan),
        }
    )


def _paired_share_change(own: NDArray[np.bool_], baseline: NDArray[np.bool_]) -> Estimate:
    """Bonett and Price's (2012) interval, which has a width even where no pair differs."""
    runs = len(own) + 2
    gained, lost = ((own & ~baseline).sum() + 1) / runs, ((baseline & ~own).sum() + 1) / runs
    half = Z95 * np.sqrt((gained + lost - (gained - lost) ** 2) / runs)
    return Estimate(own.mean() - baseline.mean(), max(gained - lost - half, -1), min(gained - lost + half, 1))


def variant_summary(plan: Plan, variant: str, own: pd.DataFrame, baseline: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """From final sizes: each quantity's mean, and its change from the baseline on the same random streams."""
    took_off, baseline_took_off = (sizes.infected.to_numpy() >= plan.take_off_cases for sizes in (own, baseline))
    estimates = {
        "take_off": (share_estimate(int(took_off.sum()), len(own)), _paired_share_change(took_off, baseline_took_off))
    }
    for quantity in ("infected", "attack_ratio", "places_reached"):
        values = own[quantity].to_numpy(float)
        estimates[quantity] = mean_estimate(values), mean_estimate(values - baseline[quantity].to_numpy(float))
    for quantity, (mean, change) in estimates.items():
        if plan.question.is_deterministic:
            mean, change = (Estimate(estimate.value, np.nan, np.nan) for estimate in (mean, change))
        columns = ("mean", "low", "high", "change", "change_low", "change_high")
        yield {"variant": variant, "quantity": quantity} | dict(zip(columns, (*mean, *change), strict=True))


def curve_bands(plan: Plan, curves: pd.DataFrame) -> pd.DataFrame:
    """One variant's quantiles on each day, over the runs that take off, or over all if none does."""
    took_off = curves.groupby("realisation").infected.transform("max") >= plan.take_off_cases
    days = curves[took_off | ~took_off.any()].groupby(["variant", "day"])
    bands = {
        f"{column}_{name}": days[column].quantile(level)
        for column in ("infected_now", "infected")
        for name, level in QUANTILES.items()
    }
    return pd.DataFrame(bands).assign(realisations=days.size(), took_off=took_off.any()).reset_index()


def size_histogram(plan: Plan, variant: str, final_sizes: pd.DataFrame) -> pd.DataFrame:
    """The share of runs with from `low` up to but not `high` infections. There are 8 bins for each factor of 10."""
    edges = np.unique(np.ceil(10 ** (np.arange(8 * np.log10(final_sizes.infected.max()) + 2) / 8) - 1e-9))
    share = np.histogram(final_sizes.infected, edges)[0] / len(final_sizes)
    return pd.DataFrame({"variant": variant, "low": edges[:-1], "high": edges[1:], "share": share})
