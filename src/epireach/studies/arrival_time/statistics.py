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
