"""The places and groups that a table of counts names."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import suggestion
from epireach.files.group_tables import label_position
from epireach.files.networks.place_labels import AMBIGUOUS, UNKNOWN, PlaceLabels
from epireach.files.networks.places import Places
from epireach.networks.ages import can_merge, first_ages, membership
from epireach.networks.network import Network

EVERY = -1  # as a place or a group: all of them together
NO_GROUP = -2
_TOTAL = re.compile(
    r"(grand )?totals?|sum|all( ages| groups| persons| sexes)?|overall|both|(ins)?gesamt|totale|tous|0+ ?\+", re.I
)


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


class PlaceFinder:
    """By id and then by name, unless `ids` says which."""

    def __init__(self, network: Network, ids: str | None) -> None:
        self._network, self._ids = network, ids

    @cached_property
    def _kinds(self) -> list[PlaceLabels]:
        """The last reads the ids as if they were names, and so in any case."""
        frame, rows = self._network.places, np.arange(len(self._network))
        own = PlaceLabels(Places(frame, rows, []), self._ids)
        names = [frame] * ("name" in frame) + [frame[["id"]]]
        return [own] if self._ids else [own, *(PlaceLabels(Places(each, rows, []), "name") for each in names)]

    def find(self, labels: Sequence[str] | pd.Index, any_case: bool = True) -> NDArray[np.intp]:
        """Each one's position, or UNKNOWN or AMBIGUOUS. Without `any_case`, an id must have its own."""
        index = pd.Index(labels, dtype="str")
        found = self._kinds[0].find(index)
        for names in self._kinds[1 : None if any_case else -1]:
            if (lost := found < 0).any():
                by_name = names.find(index[lost])
                found[lost] = np.where(by_name == UNKNOWN, found[lost], by_name)
        return found

    def complaint(self, label: str) -> str:
        if self.find([label])[0] == AMBIGUOUS:
            return f"{label[:60]!r} may be any of several places. Give the id of one, as the places have it."
        hint = suggestion(label, [*self._network.ids, *self._network.places.get("name", ())])
        return f"there is no place {label[:60]!r} in the network.{hint}"


def _plain_band(label: str) -> str:
    """Without RKI's letters, as in A05-A14, and with "<5" as a band."""
    label = re.sub(r"\bA(\d)", r"\1", label)
    return re.sub(r"(?i)^(?:<|under) ?(\d+)", lambda found: f"0-{int(found[1]) - 1}", label)


def find_groups(labels: Sequence[str] | pd.Index, groups: Sequence[str]) -> NDArray[np.intp]:
    """Each one's position, or EVERY or NO_GROUP. Narrow bands of age that make up the groups' fall to those."""
    found = np.array([NO_GROUP if (own := label_position(x, groups)) is None else own for x in labels], np.intp)
    found[np.array([not label or is_total(label) for label in labels], bool) & (found == NO_GROUP)] = EVERY
    is_band = np.array([bool(re.search(r"\d", label)) for label in labels], bool) & (found != EVERY)
    if (found[is_band] == NO_GROUP).any():
        ages = first_ages([_plain_band(labels[int(i)]) for i in np.flatnonzero(is_band)])
        bands = first_ages(groups)
        # Single years, as in a line list, need not have every age at which a group begins.
        are_years = (
            ages and np.gcd.reduce(ages) == 1 and all(labels[int(i)].isdecimal() for i in np.flatnonzero(is_band))
        )
        if ages and bands and (can_merge(ages, bands) or (are_years and min(bands) <= min(ages))):
            found[is_band] = membership(ages, bands).argmax(axis=0)
    return found
