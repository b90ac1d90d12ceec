"""Where commuters spend their time, as a matrix."""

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
