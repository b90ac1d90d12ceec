"""Summaries of arrival ensembles, which are arrays of days [realisation, place] with NaN for never."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def arrival_summary(days: NDArray[np.float64]) -> pd.DataFrame:
    """For each place: the share of realisations that reach it, and the day given that they do."""
    reached = np.isfinite(days).sum(axis=0)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # NaN for a place never reached
        mean, deviation = np.nanmean(days, axis=0), np.nanstd(days, axis=0, ddof=1)
        error = deviation / np.sqrt(reached)
    return pd.DataFrame({"reached": reached / len(days), "mean_day": mean, "mean_day_se": error})


def day_histogram(days: NDArray[np.float64], edges: NDArray[np.float64]) -> pd.DataFrame:
    """The probability density per day between the edges. Each arrival counts at the end of its step."""
    share = np.histogram(days, edges)[0] / len(days)
    width, error = np.diff(edges), np.sqrt(share * (1 - share) / len(days))
    return pd.DataFrame({"day": edges[:-1] + width / 2, "density": share / width, "density_se": error / width})


def ranked_pairs(
    estimate: NDArray[np.float64], days: NDArray[np.float64], gaps: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The pairs of places whose estimates differ by more than each gap, and [realisation, gap] how many of
    them are reached in the estimated order. Two places reached on one day count as half.

    Counting by running totals costs places × days, where comparing the pairs would cost places².
    """
    order = np.argsort(estimate, kind="stable")
    ranked = estimate[order]
    well_before = np.searchsorted(ranked, ranked - gaps[:, None], side="left")  # [gap, place]
    correct = np.empty((len(days), len(gaps)))
    for run, run_days in enumerate(days[:, order]):
        distinct, rank = np.unique(run_days, return_inverse=True)
        # Twice the credit that each place gives a later-ranked one that is reached on each day.
        credit = (np.sign(np.arange(len(distinct))[:, None] - np.arange(len(distinct))) + 1).T.astype(np.int32)
        so_far = np.zeros((len(ranked) + 1, len(distinct)), np.int32)
        np.cumsum(credit[rank], axis=0, out=so_far[1:])
        correct[run] = so_far[well_before, rank].sum(axis=1) / 2
    return well_before.sum(axis=1), correct


def pairs_table(estimate: NDArray[np.float64], days: NDArray[np.float64], gap: float, bin_width: float) -> pd.DataFrame:
    """For each multiple of `bin_width`, and `gap`: the pairs that are farther apart, and those up to the next.

    A narrow first bin shows the limit of no gap. A place that is never reached counts as reached last.
    """
    has_path = np.isfinite(estimate)
    estimate, days = estimate[has_path], np.nan_to_num(days[:, has_path], nan=np.inf)
    gaps = np.union1d(np.arange(0, np.ptp(estimate), bin_width), [gap, bin_width / 10])
    pairs, correct = ranked_pairs(estimate, days, gaps)
    table = pd.DataFrame({"gap": gaps, "share_beyond": pairs / (len(estimate) * (len(estimate) - 1) / 2)})
    in_bin = -np.diff(correct, axis=1, append=0), -np.diff(pairs, append=0)
    for name, (right, count) in {"ranked_beyond": (correct, pairs), "ranked": in_bin}.items():
        shares = right / np.where(count > 0, count, np.nan)
        table[name], table[f"{name}_se"] = shares.mean(axis=0), shares.std(axis=0, ddof=1) / np.sqrt(len(days))
    return table
