"""Places and the people who move or commute between them."""

import logging
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epireach.networks.names import OTHER_NAMES, Found, Gazetteer

names_log = logging.getLogger("epireach.names")


class Commuters(NamedTuple):
    """People who live in `origin`, and spend a part of their time in `destination`. Ends are positions of places."""

    origin: NDArray[np.int32]
    destination: NDArray[np.int32]
    travellers: NDArray[np.float64]  # people
    time_away: float = 1 / 3
    generated_by: str = ""  # in words, where a model made them


class Residents(NamedTuple):
    """Each place's people, by group."""

    people: NDArray[np.float64]  # [group, place]; they need not be whole
    commute: NDArray[np.bool_]  # for each group, whether the commuters come from it


def _sorted_links(
    places: int, origin: ArrayLike, destination: ArrayLike, travellers: ArrayLike
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]:
    """Repeated links are added up."""
    pair, flow = (
        np.asarray(origin, np.int64) * places + np.asarray(destination, np.int32),
        np.asarray(travellers, float),
    )
    # Sorted by size too: a sum of floats depends on its order.
    by_pair = np.lexsort((flow, pair)) if (np.diff(pair) <= 0).any() else slice(None)
    pair, flow = pair[by_pair], flow[by_pair]
    firsts = np.flatnonzero(np.diff(pair, prepend=-1))
    start, end = (side.astype(np.int32) for side in np.divmod(pair[firsts], places))
    return start, end, np.add.reduceat(flow, firsts)


@dataclass(frozen=True, eq=False)
class Network:
    """Places are sorted by id and links by their ends, so the order of an input's rows changes no result."""

    places: pd.DataFrame  # id and population; perhaps name, country, latitude and longitude
    origin: NDArray[np.int32]  # of each link, as a position in `places`
    destination: NDArray[np.int32]
    travellers: NDArray[np.float64]  # people per day
    commuters: Commuters | None = None
    other_names: pd.Series | None = field(default=None, kw_only=True, repr=False)  # see networks/names.py
    by_group: Residents | None = None  # a scenario's `groups` add them
    places_table: object = None  # as the user gave it, for the reader of any columns by group

    @classmethod
    def from_links(
        cls, places: pd.DataFrame, origin: ArrayLike, destination: ArrayLike, travellers: ArrayLike
    ) -> "Network":
        """From links whose ends are positions in `places`. Repeated links are added up."""
        order = np.argsort(places["id"].to_numpy(dtype=object), kind="stable")
        position = np.argsort(order)
        ends = position[np.asarray(origin, np.int32)], position[np.asarray(destination, np.int32)]
        places = places.iloc[order].reset_index(drop=True)
        other_names = places.pop(OTHER_NAMES) if OTHER_NAMES in places else None
        return cls(places, *_sorted_links(len(places), *ends, travellers), other_names=other_names)

    @classmethod
    def from_frames(cls, places: pd.DataFrame, flows: pd.DataFrame) -> "Network":
        """From tables that are known to be sound."""
        ids = pd.Index(places["id"])
        ends = (ids.get_indexer(flows["origin"]), ids.get_indexer(flows["destination"]))
        return cls.from_links(places, *ends, flows["travellers"])

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def ids(self) -> pd.Index:
        return pd.Index(self.places["id"])

    @cached_property
    def population(self) -> NDArray[np.int64]:
        return self.places["population"].to_numpy(np.int64)

    @cached_property
    def residents(self) -> Residents:
        """By group, or as one group."""
        return self.by_group or Residents(self.population[None].astype(float), np.ones(1, bool))

    @cached_property
    def may_commute(self) -> NDArray[np.float64]:
        """Each place's people in the groups that commute."""
        return self.residents.people[self.residents.commute].sum(axis=0)

    @property
    def travel_rate(self) -> NDArray[np.float64]:
        """For each link, the rate per day at which one person in its origin takes it."""
        return self.travellers / np.maximum(self.population[self.origin], 1)

    @property
    def outflow(self) -> NDArray[np.float64]:
        """People who leave each place per day."""
        return np.bincount(self.origin, self.travellers, len(self)).astype(float)

    @property
    def inflow(self) -> NDArray[np.float64]:
        return np.bincount(self.destination, self.travellers, len(self)).astype(float)

    @property
    def flows(self) -> pd.DataFrame:
        origin, destination = (pd.Categorical.from_codes(end, self.ids) for end in (self.origin, self.destination))
        return pd.DataFrame({"origin": origin, "destination": destination, "travellers": self.travellers})

    def with_commuters(self, commuters: Commuters) -> "Network":
        """They may be in any order, and repeat. Those who work at home, and empty links, are left out."""
        is_away = np.not_equal(commuters.origin, commuters.destination) & np.greater(commuters.travellers, 0)
        links = _sorted_links(len(self), *(np.asarray(column)[is_away] for column in commuters[:3]))
        return replace(self, commuters=Commuters(*links, *commuters[3:]))

    @cached_property
    def commuting(self) -> "Network":
        """The same places, with the commuters for their flows: for counts, tables and distances."""
        none = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)
        return Network(self.places, *(self.commuters[:3] if self.commuters else none))

    def with_travellers(self, travellers: NDArray[np.float64]) -> "Network":
        return replace(self, travellers=travellers)

    def label(self, place: int) -> str:
        """'Lagos (LOS)', or the id alone where there is no other name."""
        row = self.places.iloc[place]
        name = row.get("name", "")
        return f"{name} ({row['id']})" if name and name != row["id"] else str(row["id"])

    def find(self, text: str) -> int:
        """The position of the place with this id or name. What a doubtful name was taken for is logged, once."""
        if text in self.ids:
            return int(self.ids.get_loc(text))
        if text not in self._found:
            found = self._found[text] = self.gazetteer.find(text)
            if found.note:
                names_log.warning("%s: %s", "Warning" if found.has_rivals else "Note", found.note)
        return self._found[text].place

    @cached_property
    def _found(self) -> dict[str, Found]:
        return {}

    @property
    def gazetteer(self) -> Gazetteer:
        return Gazetteer(self.places, self.other_names)

    @property
    def stored_places(self) -> pd.DataFrame:
        """With the other names, as `from_frames` takes them back."""
        return self.places if self.other_names is None else self.places.assign(**{OTHER_NAMES: self.other_names})
