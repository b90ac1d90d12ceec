"""The transmission rate through the year."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner
from epireach.engines.metapopulation.coupling import Coupling
from epireach.engines.metapopulation.inputs import Conditions
from epireach.networks.network import Network
from epireach.networks.presence import time_shares

YEAR_DAYS = 365
_TROPIC = 23.44  # degrees


class Season(NamedTuple):
    # [mean or swing, contact or away, place], of the coupling's numbers. It is empty where there are no seasons.
    waves: NDArray[np.float64]
    peak_day: float
    direct: tuple[float, float]  # the mean and the swing of the factor on its direct matrix


def local_amplitudes(network: Network, amplitude: float) -> NDArray[np.float64]:
    """Negative in the south, and falling to 0 between the tropics. A place with no latitude is in the north."""
    latitude = network.places["latitude"].to_numpy(float) if "latitude" in network.places else np.nan
    return np.full(len(network), amplitude) * np.nan_to_num(np.clip(latitude / _TROPIC, -1, 1), nan=1.0)


def build_season(
    network: Network, conditions: Conditions, coupling: Coupling, commuting: NDArray[np.float64] | float
) -> Season:
    if not np.count_nonzero(conditions.amplitude):
        return Season(np.empty((0, 2, 0)), 0.0, (0.0, 0.0))
    swing, links, scale = coupling.contact * conditions.amplitude, network.commuting, float(coupling.direct_factor[0])
    away = np.bincount(links.origin, time_shares(network, commuting)[0] * swing[links.destination], len(network))
    waves = np.array([[coupling.contact, coupling.away], [swing, away]], float)
    return Season(waves, float(conditions.peak_day), (scale, scale * float(np.max(conditions.amplitude))))


@inner
def set_season(season: Season, day: float, coupling: Coupling) -> None:
    height, waves = math.cos(2 * math.pi * (day - season.peak_day) / YEAR_DAYS), season.waves
    for place in range(waves.shape[2]):
        coupling.contact[place] = max(waves[0, 0, place] + height * waves[1, 0, place], 0.0)
        coupling.away[place] = max(waves[0, 1, place] + height * waves[1, 1, place], 0.0)
    coupling.direct_factor[0] = max(season.direct[0] + height * season.direct[1], 0.0)
