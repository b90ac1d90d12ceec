"""What each city of an air network is called. The sources often name the suburb in which its airport lies."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epireach.networks.geography import kilometres
from epireach.networks.names import Kind, Name, pack
from epireach.networks.spelling import name_key

_SERVES_KM = 60
_METROPOLIS = 1_000_000  # people: an airport at a village that is this near to one serves it
_WIDELY_KNOWN = 250_000  # people: a town's names in other languages are kept from here up
_UNLISTED = 15_000  # the most people of a town that GeoNames' list lacks
_FAME = 3  # a capital's or a hub's weight among namesakes, so that Santiago is Chile's and Barcelona Spain's
_HUB = 20_000  # passengers a day, in and out
# Busy airports for which no rule finds the usual name. Model-labelled.
_USUAL_NAMES = {
    "AAT": "Altay",
    "AKU": "Aksu",
    "BDL": "Hartford",
    "BEG": "Belgrade",
    "CEB": "Cebu",
    "CFU": "Corfu",
    "DGO": "Durango",
    "DJE": "Djerba",
    "DME": "Moscow Domodedovo",
    "GIG": "Rio de Janeiro",
    "GOI": "Goa",
    "HTN": "Hotan",
    "JMJ": "Lancang",
    "KCA": "Kuqa",
    "KNH": "Kinmen",
    "LGK": "Langkawi",
    "LSC": "La Serena",
    "MED": "Medina",
    "MLA": "Malta",
    "MLH": "Basel-Mulhouse",
    "NRT": "Tokyo Narita",
    "OVD": "Asturias",
    "PEN": "Penang",
    "PKX": "Beijing Daxing",
    "PTP": "Pointe-à-Pitre",
    "RHO": "Rhodes",
    "SAG": "Shirdi",
    "TCZ": "Tengchong",
    "TFU": "Chengdu Tianfu",
    "TGZ": "Tuxtla Gutiérrez",
    "VCE": "Venice",
    "YIN": "Yining",
    "YYT": "St. John's",
}


class Town(NamedTuple):
    name: str
    people: int
    km: float  # from the city's busiest airport
    others: list[str]

    def is_called(self, name: str) -> bool:
        return name in self.others or name_key(name) == name_key(self.name)


def town_names(name: str, others: list[str], people: int) -> list[Name]:
    """GeoNames mixes airports' codes and machine transliterations, in lower case, with a town's other names."""
    kept = (other for other in others if not (other.isascii() and (other.islower() or other.isupper())))
    return [Name(other, Kind.OTHER, people) for other in (name, *kept)]


def _parts(label: str) -> list[str]:
    """'Toulouse/Blagnac' and 'Palu-Celebes Island' hold two names each."""
    parts = re.split(r"\s*[/,()]\s*|-(?=[\w ]+ Island$)", label)
    return [re.sub(r" Island$", "", part) for part in parts if part]


def _served_town(airport: Any, towns: list[Town]) -> tuple[Town | None, Town | None]:
    """The town that the source names, and the one that the airport serves. `towns` are largest first."""
    near = [town for town in towns if town.km <= _SERVES_KM]
    labels = [airport.name, *_parts(airport.name)[:1]]
    named = next((town for label in labels for town in near if name_key(town.name) == name_key(label)), None)
    named = named or next((town for label in labels for town in near if label in town.others), None)
    words = f" {name_key(f'{airport.name} {airport.title} {airport.area}')} "
    hinted = next((town for town in near if airport.Index in town.others or f" {name_key(town.name)} " in words), None)
    if hinted and (not named or hinted.people > 2 * named.people):
        return named, hinted
    return named, named or next((town for town in near[:1] if town.people >= _METROPOLIS), None)


def _name(airport: Any, named: Town | None, served: Town | None, largest: Town) -> str:
    first, *rest = _parts(airport.name) or [largest.name]
    if airport.Index in _USUAL_NAMES:
        return _USUAL_NAMES[airport.Index]
    if not served or (airport.name.endswith(" Island") and not rest):
        return first
    # GeoNames' name is the English one unless it has accents: Florence, but Köln.
    is_usual = not served.name.isascii() or name_key(served.name).startswith(name_key(first))
    return first if served is named and is_usual else served.name


def _told_apart(cities: pd.DataFrame, names: pd.Series) -> pd.Series:
    """A second city with the name of a larger one nearby takes that of its airport: London Stansted."""
    names = names.copy()
    for _, same in cities.sort_values("population", ascending=False).groupby([names.map(name_key), "country"]):
        if len(same) > 1:
            for code in same.index[np.tril(kilometres(same, same) <= 2.5 * _SERVES_KM, -1).any(axis=1)]:
                title = " ".join(re.sub(r"\b(International|Airport)\b|/", " ", same.title[code]).split()) or code
                names[code] = title if f"{name_key(names[code])} " in name_key(title) else f"{names[code]} {title}"
    return names


def name_cities(cities: pd.DataFrame, airports: pd.DataFrame, towns: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """Each city's name, and all its names packed.

    `cities` are rows of `airports`, with their `passengers`. `airports` have the source's `name` for their town, their
    own `title`, and the `area` and `area_code` of a city with several. They and `towns` have their `city`.
    """
    by_city: dict[str, list[Town]] = {}
    for town in towns.sort_values(["listed", "name"], ascending=False).itertuples():
        by_city.setdefault(town.city, []).append(Town(town.name, town.listed, town.km, town.other_names))
    found = {airport.Index: _served_town(airport, by_city[airport.Index]) for airport in cities.itertuples()}
    plain = [_name(airport, *found[airport.Index], by_city[airport.Index][0]) for airport in cities.itertuples()]
    names = _told_apart(cities, pd.Series(plain, cities.index))
    merged: dict[str, list[Any]] = {}
    for airport in airports.itertuples():
        merged.setdefault(airport.city, []).append(airport)
    capitals = towns[towns.capital != ""].groupby("city").capital.first()

    packed = []
    for city, usual in zip(cities.itertuples(), plain, strict=True):
        own, (named, served) = by_city[city.Index], found[city.Index]
        # An island or a region has all the city's people.
        is_region = city.Index in _USUAL_NAMES or city.name.endswith(" Island")
        people = round(city.population) if is_region else served.people if served else _UNLISTED
        is_famous = city.passengers > _HUB or name_key(capitals.get(city.Index, "")) == name_key(usual)
        people *= _FAME if is_famous else 1
        earlier = city.name or own[0].name
        is_same = name_key(earlier) == name_key(usual) == name_key(names[city.Index])
        known = [
            Name(names[city.Index], Kind.OWN, people),
            Name(earlier, Kind.EARLIER, people if is_same else named.people if named else _UNLISTED),
        ]
        if served and served.is_called(names[city.Index]):
            known.append(Name(served.name, Kind.OWN, served.people))
        for town in own:
            if town is served:
                known += town_names(town.name, town.others, town.people)
            else:
                others = town.others if town.people >= _WIDELY_KNOWN else []
                known += (name._replace(kind=Kind.TOWN) for name in town_names(town.name, others, town.people))
        if city.Index in capitals:
            known.append(Name(capitals[city.Index], Kind.TOWN, _UNLISTED))
        for airport in merged[city.Index]:
            known += (Name(part, Kind.TOWN, _UNLISTED) for part in (airport.name, *_parts(airport.name)) if part)
            known += (Name(code, Kind.AIRPORT, people) for code in (airport.Index, airport.area_code) if code)
        packed.append(pack(known))
    return names, packed
