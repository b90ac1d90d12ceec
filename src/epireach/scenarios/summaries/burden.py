"""What a health agency asks of an ensemble: peaks, their days, totals, and what each variant averts."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.measures import INFECTIONS
from epireach.config.scenarios import BASELINE, Question
from epireach.scenarios.summaries.sampling_error import Batches, mean_interval

FEWEST_RUNS = 20  # of which a range that holds 90% leaves one out on each side
_QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}

Rows = Callable[..., pd.DataFrame]  # the rows of a table whose columns have the values that the keywords give
TookOff = Mapping[str, NDArray[np.bool_]]  # by variant, then by realisation


class Figure(NamedTuple):
    quantity: str
    statistic: str  # a column of totals


def leading_figures(question: Question) -> list[Figure]:
    """The peak of each outcome that people stay in, the total of each other one, and the infections."""
    outcomes = [Figure(name, "peak" if keys.stay_days else "total") for name, keys in question.outcomes.items()]
    return [*outcomes, Figure(INFECTIONS, "total")]


def counted_runs(took_off: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Those that a median is over: the runs that take off, or all where too few do."""
    return took_off if took_off.sum() >= FEWEST_RUNS else np.ones_like(took_off)


def _quantiles(values: NDArray[np.float64], prefix: str = "") -> dict[str, float]:
    found = np.quantile(values, [*_QUANTILES.values()]) if len(values) else np.full(len(_QUANTILES), np.nan)
    return {prefix + name: float(value) for name, value in zip(_QUANTILES, found, strict=True)}


def _averted(baseline: NDArray[np.float64], own: NDArray[np.float64], batches: Batches) -> dict[str, float]:
    """Over all pairs. Keeping only those whose baseline takes off would credit a variant with its luck."""
    mean, low, high = mean_interval(baseline - own, batches)
    share = mean / baseline.mean() if baseline.any() else np.nan
    spread = _quantiles(baseline - own, "averted_")
    return {"averted": mean, "averted_low": low, "averted_high": high, "averted_share": share} | spread


def _timing(runs: pd.DataFrame, days: float) -> dict[str, float]:
    day = runs.peak_day[runs.peak > 0].to_numpy(float)
    return _quantiles(day, "day_") | {"still_rising": float((day >= np.floor(days)).sum() / len(runs))}


def burden(question: Question, totals: Rows, took_off: TookOff, batches: Batches = None) -> pd.DataFrame:
    """A row for each `quantity`, `variant`, `group` and `statistic`.

    `p05` to `p95`, a peak's `day_p05` to `day_p95` and the share `still_rising` at the end are over the variant's
    `counted_runs`. The `mean` is over all runs. So is `averted`, the baseline less the variant in each realisation,
    which has its mean's 95% interval, its share of the baseline's mean, and its own quantiles.
    """

    def by_group(variant: str, quantity: str) -> dict[str, pd.DataFrame]:
        rows = totals(variant=variant, quantity=quantity).groupby("group", sort=False)
        return {str(group): runs.sort_values("realisation") for group, runs in rows}

    table = []
    for quantity, leading in leading_figures(question):
        baseline = by_group(BASELINE, quantity)
        for variant in question.measures:
            counted = counted_runs(took_off[variant])
            for group, runs in (baseline if variant == BASELINE else by_group(variant, quantity)).items():
                for statistic in dict.fromkeys([leading, "total"]):
                    values = runs[statistic].to_numpy(float)
                    table.append(
                        {"quantity": quantity, "variant": variant, "group": group, "statistic": statistic}
                        | {"mean": values.mean(), **_quantiles(values[counted])}
                        | _averted(baseline[group][statistic].to_numpy(float), values, batches)
                        | (_timing(runs[counted], question.days) if statistic == "peak" else {})
                    )
    return pd.DataFrame(table)
