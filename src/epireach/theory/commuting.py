"""What commuters imply where every place is large."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from epireach.networks.network import Network
from epireach.networks.presence import time_shares


def presence(network: Network, factor: NDArray[np.float64] | float = 1.0) -> csr_array:
    """P[home, place]: the share of a resident's time that is spent there."""
    (away, at_home), links = time_shares(network, factor), network.commuting
    return csr_array(
        csr_array((away, (links.origin, links.destination)), shape=(len(network),) * 2) + diags_array(at_home)
    )


def attack_ratios(network: Network, r0: NDArray[np.float64] | float) -> NDArray[np.float64]:
    """Of each place's residents in a major outbreak that reaches them, where `r0` may differ with where people are.

    z_i = 1 − exp(−Σ_j P_ij R0_j Σ_k P_kj N_k z_k / N*_j), by iteration from above.
    """
    shares, ratios = presence(network), np.ones(len(network))
    present = np.maximum(shares.T @ network.population, 1.0)
    for _ in range(100_000):
        before, ratios = ratios, -np.expm1(-(shares @ (r0 * (shares.T @ (network.population * ratios)) / present)))
        if np.abs(before - ratios).max() < 1e-12:
            break
    return ratios
