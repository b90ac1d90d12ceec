"""A scenario's groups on its network."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.config.groups import Groups
from epireach.networks.network import Network


class Population(NamedTuple):
    groups: tuple[str, ...]
    people: NDArray[np.float64]  # [group, place]; each place's add up to its population
    contacts: dict[str, NDArray[np.float64]]  # by setting, as they were given: a row for each group's one person


def population(groups: Groups, network: Network) -> Population:
    names, shares = tuple(groups.shares), np.array([*groups.shares.values()])
    contacts = {
        setting: np.array([[rows[a][b] for b in names] for a in names]) for setting, rows in groups.matrices.items()
    }
    people = np.outer(shares / shares.sum(), network.population)
    return Population(names, people, contacts or {"all": np.tile(shares, (len(names), 1))})
