"""Finding the places that another table names: by id, by name or by row."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError, suggestion
from epireach.files.networks.places import FIRST_ROW, Places
from epireach.files.tables.given import Given
from epireach.networks.network import Network
from epireach.networks.spelling import fold_names

UNKNOWN, AMBIGUOUS = -1, -2


def _in_full(found: re.Match[str]) -> str:
    return f"{value:.0f}" if (value := float(found[0])).is_integer() else found[0]


def _loose(labels: pd.Index, by_name: bool) -> pd.Index:
    """Without what R and spreadsheets do to a label: an X before a digit, dots for signs, zeros lost or added."""
    text = labels.str.normalize("NFKC")
    if text.str.contains(r"\d[eE]\+\d").any():  # as NumPy writes a row's number
        text = text.str.replace(r"^\d(\.\d+)?[eE]\+\d\d?$", _in_full, regex=True)
    text = text.str.replace(r"^X(\d)", r"\1", regex=True).str.replace(r"^(\d+)\.0+$", r"\1", regex=True)
    text = text.str.replace(r"^0+(.)", r"\1", regex=True).str.replace(r"[-\s,'()/&]", ".", regex=True)
    return pd.Index(fold_names(text.to_series())) if by_name else text


def _finder(keys: pd.Index, positions: NDArray[np.intp]) -> Callable[[pd.Index], NDArray[np.intp]]:
    is_first = ~keys.duplicated() & (keys != "")
    values = np.append(np.where(keys.duplicated(keep=False), AMBIGUOUS, positions)[is_first], UNKNOWN)
    distinct = keys[is_first]
    return lambda labels: values[distinct.get_indexer(labels)]


class PlaceLabels:
    def __init__(self, places: Places, ids: str | None) -> None:
        self.places, self.kind = places, ids or "id"
        if self.kind in FIRST_ROW:
            self._positions = places.by_row
            self.keys = pd.Index(np.arange(len(places.by_row)) + FIRST_ROW[self.kind]).astype("str")
        else:
            self._positions = np.arange(len(places.frame))
            self.keys = pd.Index(places.frame.get(self.kind, places.frame["id"]))
        self._find_exactly = _finder(self.keys, self._positions)

    @cached_property
    def _loose_keys(self) -> pd.Index:
        return _loose(self.keys, self.kind == "name")

    @cached_property
    def _find_loosely(self) -> Callable[[pd.Index], NDArray[np.intp]]:
        return _finder(self._loose_keys, self._positions)

    def find(self, labels: pd.Index) -> NDArray[np.intp]:
        """Each one's position among the places, or UNKNOWN or AMBIGUOUS."""
        labels = labels.astype("str")
        found = self._find_exactly(labels)
        if (lost := found == UNKNOWN).any():  # first without the X alone, where 01 and 1 are both places
            found[lost] = self._find_exactly(labels[lost].str.replace(r"^X(\d)", r"\1", regex=True))
        if (lost := found == UNKNOWN).any():
            found[lost] = self._find_loosely(_loose(labels[lost], self.kind == "name"))
        return found

    def respelt(self, labels: pd.Index, found: NDArray[np.intp]) -> str | None:
        """A note of the labels that were not found as they are written."""
        changed = np.flatnonzero((found >= 0) & ~labels.isin(self.keys))
        if not changed.size or self.kind in FIRST_ROW:
            return None
        return (
            f"{labels[changed[0]]!r} is taken for the place {self.keys[found[changed[0]]]!r}. {changed.size:,} "
            f"{self.kind}(s) differ from the places' only by leading zeros, R's X and dots, or the like."
        )

    def complaint(self, label: str, labels: pd.Index, given: Given) -> str:
        """About one of the table's `labels` that was not found, with the key that would find it."""
        what = {"id": "an id", "name": "a name"}.get(self.kind, f"a row, counted from {self.kind[-1]},")
        start, found = f"{label[:60]!r} is not {what} in the table of places.", self.find(labels)
        if self.find(pd.Index([label]))[0] == AMBIGUOUS:
            if self.kind == "name":
                return f"{label[:60]!r} is the name of several places. Give them different names, or use ids."
            twins = self.keys[self._loose_keys == _loose(pd.Index([label]), False)[0]]
            return f"{start} Did you mean {' or '.join(map(repr, twins[:3]))}? Ids are text, so zeros count."
        kinds = [*self.places.frame.columns.intersection(["id", "name"]), *FIRST_ROW]
        scores = {kind: PlaceLabels(self.places, kind).find(labels) >= 0 for kind in kinds}
        best = max(score.sum() for score in scores.values())
        better = [kind for kind, score in scores.items() if score.sum() == best > (found >= 0).sum()]
        if better and (best == len(labels) or (better[0] not in FIRST_ROW and best > 2 * (found >= 0).sum())):
            rest = {"outside": "drop"} if best < len(labels) else {}
            kinds = better if better[0] in FIRST_ROW else better[:1]
            fixes = " or ".join(given.fix(ids=kind, **rest) for kind in kinds)
            way = "row" if kinds[0] in FIRST_ROW else kinds[0]
            return f"{start} The table seems to give places by {way}: write {fixes}."
        if (found < 0).all():
            return (
                f"{start} Nor is any other: the places' are such as {self.keys[0]!r}. Check that both tables' "
                "`columns` name the same kind of id."
            )
        hint = suggestion(label, self.keys) if self.kind not in FIRST_ROW else ""
        return (
            f"{start}{hint} Correct it or add the place. To leave out the links of the {(found < 0).sum():,} unknown "
            f"one(s), write {given.fix(outside='drop')}."
        )


def find_place(network: Network, place: str, labels: PlaceLabels, respelt: list[str]) -> int:
    """By id or name as everywhere, unless `ids` says which, and then as the links' places are found."""
    if labels.kind == "id":
        with suppress(InputError):
            return network.find(place)
    if (found := labels.find(pd.Index([place])))[0] == AMBIGUOUS:
        raise InputError(f"{place!r} may be any of several places. Give the id of one, as the places have it.")
    if found[0] < 0:
        return network.find(place)
    if place not in labels.keys:
        respelt.append(f"{place!r} is taken for {network.label(int(found[0]))}")
    return int(found[0])
