"""A network's links, laid out for the travel kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.engines.metapopulation.movement.binomial_splits import MOST_TRAVELLERS, BinomialSplits, build_splits
from epireach.engines.metapopulation.movement.inflows import Inflows, build_inflows
from epireach.errors import InputError
from epireach.networks.network import Network
from epireach.sampling.alias import binomial_tables, build_alias
from epireach.sampling.draws import hazards_of

# From a place that loses more of its people in a step, travel is always exact: its flows are far from
# Poisson, and rounding them could take more people than there are.
_BULK_LEAVING_LIMIT = 0.1


class Departures(NamedTuple):
    """For each place."""

    probability: NDArray[np.float64]  # that one person leaves it
    hazard: NDArray[np.float64]  # −ln(1 − that)
    table: NDArray[np.uint32]  # binomial, if the probabilities are alike; else empty


class Routes(NamedTuple):
    """The open links, by origin. Indices are unsigned, which spares the kernels a test for negative ones."""

    origin: NDArray[np.uint32]
    destination: NDArray[np.uint32]
    probability: NDArray[np.float64]  # that one person takes the link in one step
    # For each link: a threshold in the high 32 bits, its alias in the low. Empty if places split evenly.
    alias: NDArray[np.uint64]
    links: NDArray[np.uint64]  # for each place: its first link in the high 32 bits, their number in the low
    leaving: NDArray[np.float64]  # for each place, the sum of its links' probabilities
    departures: Departures  # with that probability
    bulk_from: NDArray[np.float64]  # for each place, the count from which its people move in bulk
    has_bulk: bool  # whether any count can be so large
    inflows: Inflows
    splits: BinomialSplits


def leaving_probability(
    network: Network, probability: NDArray[np.float64], within: str = "one step"
) -> NDArray[np.float64]:
    """For each place, from each link's probability per step."""
    leaving = np.bincount(network.origin, probability, len(network)).astype(float)
    if leaving.max() > 1 + 1e-9:
        raise InputError(
            f"In {within}, {leaving.max():.3g} times the population of {network.label(int(leaving.argmax()))} "
            "would leave it. Lower its flows or, if they are meant, give a short `step_days`."
        )
    return np.minimum(leaving, 1.0)


def departures(probability: NDArray[np.float64], may_have_table: bool) -> Departures:
    table, _ = binomial_tables(probability[: 1 if may_have_table and np.ptp(probability) < 1e-14 else 0])
    return Departures(probability, hazards_of(probability), table)


def build_routes(network: Network, probability: NDArray[np.float64], large_count: int | None) -> Routes:
    """From each link's probability per step. A closed link is left out, so that nobody can cross it."""
    leaving = leaving_probability(network, probability)
    is_open, places = probability > 0, len(network)
    origin, destination, probability = (
        network.origin[is_open].view(np.uint32),
        network.destination[is_open].view(np.uint32),
        probability[is_open],
    )
    degree = np.bincount(origin, minlength=places)
    starts = np.concatenate([[0], np.cumsum(degree)])
    keep, other = build_alias(probability, starts)
    alias = np.clip(keep * 2**32, 0, 2**32 - 1).astype(np.uint64) << 32 | other.astype(np.uint64)
    bulk_from = np.where(leaving <= _BULK_LEAVING_LIMIT, float(large_count or np.inf), np.inf)
    people = network.population.sum()
    has_bulk = bool((bulk_from <= people).any())
    is_even = bool((keep > 1 - 1e-12).all())
    return Routes(
        origin=origin,
        destination=destination,
        probability=probability,
        alias=alias[:0] if is_even else alias,
        links=(starts[:-1] << 32 | degree).astype(np.uint64),
        leaving=leaving,
        departures=departures(leaving, people < MOST_TRAVELLERS),
        bulk_from=bulk_from,
        has_bulk=has_bulk,
        inflows=build_inflows(places, origin, destination, probability),
        splits=build_splits(
            degree, destination, probability, is_even, np.minimum(network.population, bulk_from) * leaving
        ),
    )
