"""Where commuters spend their time."""

import numpy as np
from numpy.typing import NDArray

from epireach.networks.network import Network


def time_shares(
    network: Network, factor: NDArray[np.float64] | float = 1.0
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The share of a resident's time, P_ij = time_away × c_ij / N_i on each link, and P_ii at home in each place.

    With groups, both are of those that commute, and N_i counts them alone.
    `factor` scales the commuters of each link. Those who stop stay at home.
    """
    links = network.commuting
    share = links.travellers / np.maximum(network.may_commute[links.origin], 1)
    away = share * factor * (network.commuters.time_away if network.commuters else 0)
    return away, np.maximum(1 - np.bincount(links.origin, away, len(network)), 0.0)
