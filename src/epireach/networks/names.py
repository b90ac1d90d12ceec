"""Finding a place by what people call it: an id, a name, "name, country", or one of its other names."""

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from epireach.errors import InputError, suggestion
from epireach.networks.spelling import fold_names, name_key

OTHER_NAMES = "other_names"  # the column that holds them in a stored table of places
FAR_LARGER = 5
_WORTH_A_WORD = 1 / 20  # of the people of the place that is taken


class Kind(IntEnum):
    OWN = 0
    EARLIER = 1  # the name in the traffic's source, which earlier releases used
    OTHER = 2  # in another language or age
    TOWN = 3  # of a town whose people are counted in the place
    AIRPORT = 4  # a code


class Name(NamedTuple):
    text: str
    kind: Kind
    people: int  # of the town that bears it


class Found(NamedTuple):
    place: int
    note: str = ""  # what the text was taken for, where that is not plain
    has_rivals: bool = False


def _spelling(name: str) -> str:
    return f"={name.casefold()}"


def pack(names: Iterable[Name]) -> str:
    """One place's names as one cell, in which a key can be sought without reading the rest."""
    ranked = sorted(names, key=lambda name: (name.kind, -name.people))
    keyed = [(name_key(text), kind, people) for text, kind, people in ranked]
    keyed += [(_spelling(text), kind, people) for text, kind, people in ranked if kind == Kind.EARLIER]
    return "".join(dict.fromkeys(f"\n{key}\t{kind:d}\t{people}" for key, kind, people in keyed))


def _bearers(packed: pd.Series, key: str) -> dict[int, list[Name]]:
    start, found = f"\n{key}\t", {}
    for place in np.flatnonzero(packed.str.contains(start, regex=False)):
        entries = re.findall(rf"{re.escape(start)}(\d)\t(\d+)", packed.iloc[place])
        found[int(place)] = [Name(key, Kind(int(kind)), int(people)) for kind, people in entries]
    return found


def _by_spelling(packed: pd.Series, name: str) -> dict[int, list[Name]]:
    """The source tells 'St. George' from 'St George', and stored configs rely on it."""
    bearers, spelt = _bearers(packed, name_key(name)), _bearers(packed, _spelling(name))
    earlier = [place for place, names in bearers.items() if any(name.kind == Kind.EARLIER for name in names)]
    for place in earlier if len(spelt) == 1 else ():
        if place not in spelt:
            bearers[place] = [name._replace(kind=max(name.kind, Kind.OTHER)) for name in bearers[place]]
    return bearers


def _choose(bearers: dict[int, list[Name]]) -> list[int]:
    """One place, or those among which only the user can choose. A city's own name outranks other names and towns."""

    def having(*kinds: Kind) -> dict[int, int]:
        sizes = {place: [name.people for name in names if name.kind in kinds] for place, names in bearers.items()}
        return {place: max(people) for place, people in sizes.items() if people}

    sizes = having(Kind.OWN, Kind.EARLIER) or having(*Kind)
    near = sorted((place for place in sizes if FAR_LARGER * sizes[place] > max(sizes.values())), key=sizes.__getitem__)
    for preferred in (having(Kind.EARLIER), having(Kind.OWN)):
        if len(preferred) == 1 and preferred.keys() <= set(near):
            return list(preferred)
    return near[::-1] or list(sizes)


class Gazetteer(NamedTuple):
    places: pd.DataFrame
    other_names: pd.Series | None  # from `pack`. A user's own places have none, and their namesakes are refused

    def find(self, text: str) -> Found:
        if (same_id := np.flatnonzero(self.places["id"] == text)).size:
            return Found(int(same_id[0]))
        if found := self._among(text, text, np.ones(len(self.places), bool)):
            return found
        commas = [match.start() for match in re.finditer(",", text)] if "country" in self.places else []
        for comma in commas:  # a country's name may hold one too
            name, country = text[:comma].strip(), text[comma + 1 :].strip()
            if found := self._among(text, name, self._in_country(country)):
                return found
        raise InputError(f"there is no place {text!r} in the network.{self._hint(text)}")

    def _in_country(self, country: str) -> np.ndarray:
        from epireach.networks.countries import in_country  # slow to import

        return in_country(self.places["country"], country, or_namesake=True)

    def _describe(self, place: int) -> str:
        row = self.places.iloc[place]
        return f"{row['name']} ({', '.join(filter(None, [row['id'], row.get('country')]))})"

    def _matches(self, name: str) -> dict[int, list[Name]]:
        if self.other_names is not None:
            return _by_spelling(self.other_names, name)
        if not name or "name" not in self.places:
            return {}
        same = fold_names(self.places["name"]) == fold_names(pd.Series([name]))[0]
        return {int(place): [Name(name, Kind.OWN, 0)] for place in np.flatnonzero(same)}

    def _among(self, text: str, name: str, allowed: np.ndarray) -> Found | None:
        bearers = {place: names for place, names in self._matches(name).items() if allowed[place]}
        if name.isupper():  # RIO is a code, and Rio a name
            codes = {place: names[-1:] for place, names in bearers.items() if names[-1].kind == Kind.AIRPORT}
            is_a_citys_name = any(names[0].kind <= Kind.EARLIER for names in bearers.values())
            bearers = bearers if is_a_citys_name else codes or bearers
        if not bearers:
            return None
        place, *others = chosen = _choose(bearers)
        if others:
            countries = self.places.get("country", pd.Series("", self.places.index))
            choices = ", ".join(f"{self.places['id'].iloc[i]} {countries.iloc[i]}".strip() for i in chosen[:8])
            is_enough = bool(countries.iloc[place]) and (countries.iloc[chosen] == countries.iloc[place]).sum() == 1
            by_country = f", or its country, as in '{name}, {countries.iloc[place]}'" if is_enough else ""
            raise InputError(f"{len(chosen)} places are called {text!r}: {choices}. Give the id of one{by_country}.")
        return self._explained(text, place, bearers)

    def _explained(self, text: str, place: int, bearers: dict[int, list[Name]]) -> Found:
        kind, people = bearers[place][0].kind, {i: max(name.people for name in names) for i, names in bearers.items()}
        rivals = [
            other
            for other in sorted(bearers, key=lambda other: -people[other])
            if other != place
            and (bearers[other][0].kind <= Kind.EARLIER or people[other] > _WORTH_A_WORD * people[place])
        ]
        if kind == Kind.OWN and not rivals:
            return Found(place)
        why = {Kind.TOWN: ", in which that town is counted", Kind.AIRPORT: ", with all its airports"}.get(kind, "")
        note = f"{text!r} is taken for {self._describe(place)}{why}."
        if rivals:
            named = (
                f"{'a town counted in ' * (bearers[other][0].kind == Kind.TOWN)}{self._describe(other)}"
                for other in rivals[:3]
            )
            more = f" or {len(rivals) - 3} more" * (len(rivals) > 3)
            note += f" It does not stand for {' or '.join(named)}{more}: to name one, give its id."
        return Found(place, note, bool(rivals))

    def _hint(self, text: str) -> str:
        name, comma, country = text.partition(",")
        if comma and "country" in self.places and (elsewhere := list(self._matches(name.strip()))):
            choices = ", ".join(map(self._describe, elsewhere[:8]))
            return f" None called {name.strip()!r} is in a country {country.strip()!r}, but there is {choices}."
        own = [*self.places["id"], *self.places.get("name", ())]
        return suggestion(text, own) or suggestion(name, own) or " Give a place's id or name."
