"""What commuters imply where every place is large."""

import numpy as np

from epireach.theory.commuting import presence


def attack_ratios(network, r0):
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
