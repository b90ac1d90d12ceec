"""Arrival in a second city (Gautreau et al., Eq. 4), with time x = λt and the travel ratio a = w/(Nλ)."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import exp1

GUMBEL_DEVIATION = np.pi / np.sqrt(6)


def gumbel_density(x: NDArray[np.float64], ratio: float) -> NDArray[np.float64]:
    """Eq. 4 as printed: a exp(x − a e^x), which gives some weight to negative times."""
    return ratio * np.exp(x - ratio * np.exp(x))


def gumbel_mean(ratio: float) -> float:
    return float(-np.log(ratio) - np.euler_gamma)


def normalised_density(x: NDArray[np.float64], ratio: float) -> NDArray[np.float64]:
    """The same law on x ≥ 0 alone."""
    return np.exp(ratio) * gumbel_density(x, ratio)


def normalised_mean(ratio: float) -> float:
    return float(np.exp(ratio) * exp1(ratio))


def law_gap(times: NDArray[np.float64], ratio: float) -> float:
    """The Kolmogorov distance of a sample of λt from Eq. 4, at the ends of the steps in which arrivals fell."""
    ends, counts = np.unique(times, return_counts=True)
    return float(np.abs(counts.cumsum() / len(times) + np.expm1(-ratio * np.exp(ends))).max())


def moments_table(runs: pd.DataFrame, growth_rate: float) -> pd.DataFrame:
    """The mean and standard deviation of λt, and its `law_gap`, by travel ratio; null if a run never arrived."""
    rows = []
    for ratio, days in runs.groupby("travel_ratio").day:
        times = growth_rate * days.to_numpy()
        mean, deviation, root = times.mean(), times.std(ddof=1), np.sqrt(len(times))
        deviation_error = ((times - mean) ** 2).std() / root / (2 * deviation)
        rows.append((ratio, mean, deviation / root, deviation, deviation_error, law_gap(times, ratio), len(times)))
    columns = ["travel_ratio", "mean", "mean_se", "deviation", "deviation_se", "law_gap", "realisations"]
    return pd.DataFrame(rows, columns=columns)
