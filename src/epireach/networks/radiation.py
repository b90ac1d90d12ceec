"""Commuters from populations and coordinates alone: the radiation model (Simini et al., 2012).

Of the commuters from a place of m people, the share m n / ((m + s)(m + s + n)) go to a place of n people, where s
people live in places that are nearer. So the share m / (m + s) go beyond the nearest s people.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from epireach.errors import InputError, require_fraction
from epireach.networks.geography import unit_vectors
from epireach.networks.network import Commuters, Network

_MOST_FOR_ALL_PAIRS = 1000  # places
_MOST_LINKS = 20_000_000
_CELLS_AT_ONCE = 500_000


def _links(
    network: Network, far_share: float
) -> Iterator[tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]]:
    """Origins, destinations, and each link's share of its origin's commuters. The search widens where it must."""
    from scipy.spatial import KDTree  # slow to import

    points, people = unit_vectors(network.places), network.population.astype(float)
    tree, pending, nearest = KDTree(points), np.flatnonzero(people), 16
    while pending.size:
        nearest, unfinished = min(4 * nearest, len(network)), []
        for origins in np.array_split(pending, min(pending.size, pending.size * nearest // _CELLS_AT_ONCE + 1)):
            others = tree.query(points[origins], nearest)[1].reshape(len(origins), -1)
            own, theirs = people[origins, None], people[others] * (others != origins[:, None])
            within = own + theirs.cumsum(axis=1)
            is_done = (own[:, 0] <= far_share * within[:, -1]) | (nearest == len(network))
            beyond = own / (within - theirs)
            shares = beyond * theirs / within * (beyond > far_share) * is_done[:, None]
            row, column = shares.nonzero()
            yield (
                origins[row].astype(np.int32),
                others[row, column].astype(np.int32),
                shares[row, column] / shares.sum(axis=1)[row],
            )
            unfinished.append(origins[~is_done])
        pending = np.concatenate(unfinished)


def with_radiation(network: Network, share: float, time_away: float, far_share: float | None = None) -> Network:
    """`share` of each place's residents work elsewhere.

    The farthest `far_share` of them get no links, and go to nearer places instead. That leaves a place about
    1/`far_share` links. By default it is none for a small network, and at most a hundredth.
    """
    if far_share is None:
        far_share = 0 if len(network) <= _MOST_FOR_ALL_PAIRS else min(len(network) / _MOST_FOR_ALL_PAIRS**2, 0.01)
    require_fraction("share", share)
    located = network.places.reindex(columns=["latitude", "longitude"]).notna().all(axis=1)
    if not located.all():
        lacking = f"{network.label(int(located.argmin()))} has none" if located.any() else "the places have none"
        raise InputError(
            f"the radiation model needs each place's `latitude` and `longitude`, and {lacking}. Add them, or give a "
            "table of commuters."
        )
    parts, count = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))], 0
    for part in _links(network, far_share):
        parts.append(part)
        if (count := count + len(part[0])) > _MOST_LINKS:
            raise InputError(
                f"the radiation model would make over {_MOST_LINKS:,} links, which is the limit. Merge small places."
            )
    origin, destination, shares = (np.concatenate(column) for column in zip(*parts, strict=True))
    del parts
    words = f"the radiation model, with {100 * share:g}% of residents working elsewhere"
    return network.with_commuters(
        Commuters(origin, destination, share * network.population[origin] * shares, time_away, words)
    )
