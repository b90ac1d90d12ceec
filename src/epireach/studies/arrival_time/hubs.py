"""Arrival in the first cities from a hub, beside χ."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.engines.metapopulation.inputs import arrival_days
from epireach.networks.network import Network
from epireach.studies.arrival_time.logistic import spread
from epireach.theory.distances import chi

HUB_SHARE = 0.01
FIRST_CITIES = 10
_E_FOLDS = 3  # past χ, in a first attempt; by Eq. 4 a city is then still unreached once in 80,000 runs


def find_hubs(network: Network) -> list[int]:
    """The share `HUB_SHARE` of the cities from which the most people travel."""
    travellers = np.bincount(network.origin, network.travellers, len(network))
    return np.argsort(-travellers, kind="stable")[: math.ceil(HUB_SHARE * len(network))].tolist()


def first_cities_lag(
    network: Network,
    origin: int,
    growth_rate: float,
    keys: NDArray[np.uint64],
    step_days: float,
    max_days: float,
    large_count: int | None,
) -> tuple[float, float]:
    """The mean of λt − χ over the cities of least χ, and its standard error. NaN if one is unreached at `max_days`."""
    distances = pd.Series(chi(network, origin, growth_rate)).drop(origin).nsmallest(FIRST_CITIES)
    distances = distances[np.isfinite(distances)]
    days, horizon = np.full((len(keys), len(distances)), np.nan), (distances.max() + _E_FOLDS) / growth_rate
    # Most runs can stop long before the world is reached. The few that need longer are repeated, on the same streams.
    while (late := np.isnan(days).any(axis=1)).any():
        steps = math.ceil(min(horizon, max_days) / step_days)
        reached, _ = spread(network, origin, growth_rate, keys[late], steps, step_days, large_count)
        days[late] = arrival_days(reached[:, distances.index], step_days)
        if horizon >= max_days:
            break
        horizon *= 1.5
    lags = growth_rate * days.mean(axis=1) - distances.mean()
    return float(lags.mean()), float(lags.std(ddof=1) / np.sqrt(len(lags)))
