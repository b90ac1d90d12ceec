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
_E_FOLDS = 3.5  # past χ; by Eq. 4 a city is then still unreached with a probability of 1e-8


def find_hubs(network: Network) -> list[int]:
    """The share `HUB_SHARE` of the cities from which the most people travel."""
    travellers = np.bincount(network.origin, network.travellers, len(network))
    return np.argsort(-travellers, kind="stable")[: math.ceil(HUB_SHARE * len(network))].tolist()


def first_cities_lag(
    network: Network, origin: int, growth_rate: float, keys: NDArray[np.uint64], step_days: float, large: int | None
) -> tuple[float, float]:
    """The mean of λt − χ over the cities of least χ, and its standard error. NaN if one is not reached."""
    distances = pd.Series(chi(network, origin, growth_rate)).drop(origin).nsmallest(FIRST_CITIES)
    distances = distances[np.isfinite(distances)]
    # A slow disease barely outgrows the origin's emigration, and a long step delays each arrival.
    steps = math.ceil((1.2 * distances.max() + _E_FOLDS) / growth_rate / step_days) + 1
    reached, _ = spread(network, origin, growth_rate, keys, steps, step_days, large)
    lags = growth_rate * arrival_days(reached[:, distances.index], step_days).mean(axis=1) - distances.mean()
    return float(lags.mean()), float(lags.std(ddof=1) / np.sqrt(len(lags)))
