"""How well an estimate orders pairs of places, against days [realisation, place] with NaN for never."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.compiling import lean_kernel


@lean_kernel
def _count_credits(
    rank: NDArray[np.int64], well_before: NDArray[np.int64], so_far: NDArray[np.int32], credits: NDArray[np.int64]
) -> None:
    """`so_far[n, d]` becomes twice the credit that the first n places give a later one that is reached on day d."""
    for place in range(len(rank)):
        own = rank[place]
        for day in range(so_far.shape[1]):
            so_far[place + 1, day] = so_far[place, day] + (day >= own) + (day > own)
    for gap in range(len(credits)):
        total = 0
        for place in range(len(rank)):
            total += so_far[well_before[gap, place], rank[place]]
        credits[gap] = total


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
    credits = np.empty((len(days), len(gaps)), np.int64)
    for run, run_days in enumerate(days[:, order]):
        distinct, rank = np.unique(run_days, return_inverse=True)
        so_far = np.zeros((len(ranked) + 1, len(distinct)), np.int32)
        _count_credits(rank, well_before, so_far, credits[run])
    return well_before.sum(axis=1), credits / 2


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
