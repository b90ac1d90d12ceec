"""A scenario's groups on its network."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.config.groups import ALL, Groups
from epireach.errors import InputError
from epireach.networks.network import Network


class Population(NamedTuple):
    groups: tuple[str, ...]
    people: NDArray[np.float64]  # [group, place]; each place's add up to its population
    contacts: dict[str, NDArray[np.float64]]  # by setting, as they were given: a row for each group's one person


def population(groups: Groups, network: Network) -> Population:
    """With no contacts given, everybody meets everybody alike."""
    if not (groups.is_read and groups.numbers):
        raise InputError("the groups' tables have not been read. Pass the question through `read_tables` first.")
    names, shares = tuple(groups.numbers), np.array([*groups.numbers.values()])
    local = np.array(groups.place_shares) if groups.place_shares else shares[:, None]
    if groups.place_shares and local.shape != (len(names), len(network)):
        raise InputError("`place_shares` needs a row for each group, with a share for each place. Remove that key.")
    contacts = {
        setting: np.array([[rows[a][b] for b in names] for a in names]) for setting, rows in groups.matrices.items()
    }
    people = local / local.sum(axis=0) * network.population
    return Population(names, people, contacts or {ALL: np.tile(shares, (len(names), 1))})
