"""Distances from an origin that are meant to rank places by arrival. Infinite where there is no path."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from epireach.networks.network import Network


def _shortest_paths(network: Network, origin: int, lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    used = network.travellers > 0
    # A sparse matrix would take a length of 0 for no link.
    entries = np.maximum(lengths[used], 1e-300), (network.origin[used], network.destination[used])
    return csgraph.dijkstra(csr_array(entries, shape=(len(network),) * 2), indices=origin)


def as_flows(network: Network) -> Network:
    """For the distances below: a commuter travels out and back each day."""
    links = network.commuting
    origin = np.concatenate([network.origin, links.origin, links.destination])
    destination = np.concatenate([network.destination, links.destination, links.origin])
    return Network.from_links(
        network.places, origin, destination, np.concatenate([network.travellers, *[links.travellers] * 2])
    )


def chi_lengths(network: Network, growth_rate: float) -> NDArray[np.float64]:
    """ln(Nλ/w) − γ for each link. It is negative where w/(Nλ) > 0.561."""
    with np.errstate(divide="ignore"):
        return np.log(growth_rate / network.travel_rate) - np.euler_gamma


def chi(network: Network, origin: int, growth_rate: float) -> NDArray[np.float64]:
    """Gautreau et al.'s estimate of λ × the arrival time (Eq. 6), with negative lengths counted as 0."""
    return _shortest_paths(network, origin, chi_lengths(network, growth_rate))


def hops(network: Network, origin: int) -> NDArray[np.float64]:
    return _shortest_paths(network, origin, np.ones(len(network.origin)))


def _link_shares(network: Network) -> NDArray[np.float64]:
    return network.travellers / np.maximum(network.outflow[network.origin], 1e-300)


def effective_distance(network: Network, origin: int) -> NDArray[np.float64]:
    """Brockmann and Helbing (2013): shortest paths over 1 − ln P, P being a link's share of its origin's outflow."""
    with np.errstate(divide="ignore"):
        return _shortest_paths(network, origin, 1 - np.log(_link_shares(network)))


def random_walk_distances(network: Network, growth_rate: float) -> NDArray[np.float64]:
    """Iannelli et al. (2017), for each [origin, place]: −ln E[e^(−δn)], n being a random walk's steps to get there.

    δ = ln(λ/α) − γ, where α is the share of all people who travel in a day. It inverts a dense matrix.
    """
    discount = min(network.travellers.sum() / network.population.sum() / growth_rate * np.exp(np.euler_gamma), 1 - 1e-6)
    walk = np.eye(len(network))
    walk[network.origin, network.destination] -= discount * _link_shares(network)
    visits = np.linalg.inv(walk)
    with np.errstate(divide="ignore"):
        return -np.log(np.maximum(visits, 0) / visits.diagonal())
