"""A scenario's people, disease and measures as plain arrays, written from the docs' description of each key.

It shares no code with the product. It takes a scenario with no priors, whose tables are DataFrames.
"""

import datetime
import math
from itertools import product
from typing import NamedTuple

import numpy as np

# Each preset's compartments, and the duration that leads from each one after S to the next, or from the last to S.
PRESETS = {
    "SI": [],
    "SIS": ["infectious"],
    "SIR": ["infectious"],
    "SIRS": ["infectious", "immune"],
    "SEIR": ["latent", "infectious"],
    "SHIR": ["latent", "infectious"],
}
PERIOD_DAYS = {"day": 1, "week": 7, "month": 365 / 12, "year": 365}
TROPIC_DEGREES = 23.44


def of_group(value, group):
    return value[group] if isinstance(value, dict) else value


def day_of(scenario, section, prefix="", default=None):
    """The section's `day`, `from_day` and so on, whether it is written as a day or as a date."""
    if date := section.get(f"{prefix}date"):
        return (datetime.date.fromisoformat(date) - datetime.date.fromisoformat(scenario["start_date"])).days
    return section.get(f"{prefix}day", default)


def written_out(model):
    """A model with `compartments`, `infectious` and `transitions`, even if it was given as a preset."""
    if "preset" not in model:
        weights = model["infectious"]
        return model | {"infectious": weights if isinstance(weights, dict) else dict.fromkeys(weights, 1)}
    name = model["preset"]
    transitions = [
        {"from": source, "to": target, "days": model[f"{key}_days"], "stages": model.get(f"{key}_stages", 1)}
        for source, target, key in zip(name[1:], name[2:], PRESETS[name], strict=False)
    ]
    return {"first_cases_in": "I"} | model | {
        "compartments": list(dict.fromkeys(name)),
        "transitions": transitions,
        "infectious": {"H": 1, "I": 1} if name == "SHIR" else {"I": 1},
        "immobile": ["I"] if name == "SHIR" else [],
    }  # fmt: skip


def infected_compartments(model):
    """Those of a written-out model that are infectious, or lead to one that is."""
    infected = set(model["infectious"])
    for _ in model["compartments"]:
        infected |= {change["from"] for change in model["transitions"] if change["to"] in infected}
    return infected


class Population:
    """The places, their groups and the links between them."""

    def __init__(self, scenario):
        network, groups = scenario["network"], scenario.get("groups", {})
        self.table = table = network["places"]
        self.ids, self.size = list(table.id), table.population.to_numpy(float)
        shares = groups.get("shares", {"all": 1})
        self.groups = list(shares)
        self.people = np.array(  # [group, place]
            [table[name] if isinstance(shares, list) else shares[name] * self.size for name in shares], float
        ).round(6)
        self.commutes = np.isin(self.groups, groups.get("commuting", self.groups))
        flows = self._matrix(network.get("flows")) / PERIOD_DAYS[network.get("period", "day")]
        self.travel_rate = (flows + flows.T if network.get("both_ways") else flows) / self.size[:, None]  # [from, to]
        commuters = network.get("commuters")
        commuters = self._radiation(commuters["share"]) if isinstance(commuters, dict) else self._matrix(commuters)
        may_commute = self.people[self.commutes].sum(axis=0)
        self.time_away = network.get("time_away", 1 / 3) * commuters / may_commute[:, None]  # [home, work]

    def _matrix(self, links):
        matrix = np.zeros((len(self.ids), len(self.ids)))
        for origin, destination, travellers in () if links is None else links.itertuples(index=False):
            matrix[self.ids.index(origin), self.ids.index(destination)] = travellers
        return matrix

    def _radiation(self, share):
        north, east = np.radians(self.table.latitude.to_numpy()), np.radians(self.table.longitude.to_numpy())
        points = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]).T
        distance, weights = np.linalg.norm(points[:, None] - points, axis=2), np.zeros((len(points), len(points)))
        for home, work in np.argwhere(distance > 0):
            m, n = self.size[home], self.size[work]
            s = self.size[distance[home] < distance[home, work]].sum() - m
            weights[home, work] = m * n / ((m + s) * (m + s + n))
        return share * self.size[:, None] * weights / weights.sum(axis=1, keepdims=True)

    def named_places(self, measure):
        if "places" not in measure and "countries" not in measure:
            return np.ones(len(self.ids), bool)
        in_countries = self.table.country.isin(measure["countries"]).to_numpy() if "countries" in measure else False
        return np.isin(self.ids, measure.get("places", [])) | in_countries

    def named_groups(self, measure):
        return np.isin(self.groups, measure.get("groups", self.groups))

    def named_links(self, measure):
        """[from, to]: whether a measure's `travel` acts on the link."""
        direction = measure.get("direction", "all")
        if "links" in measure:
            listed = np.array([[[start, end] in measure["links"] for end in self.ids] for start in self.ids])
            return {"out": listed, "in": listed.T}.get(direction, listed | listed.T)
        leaves, enters = self.named_places(measure)[:, None], self.named_places(measure)[None, :]
        inward, outward = enters & ~leaves, leaves & ~enters
        return {"all": leaves | enters, "crossing": inward | outward, "in": inward, "out": outward}[direction]

    def immune_shares(self, immune):
        """[group, place]."""
        if not isinstance(immune, dict):
            return np.full(self.people.shape, float(immune))
        others = immune.get("others", 0)
        if "places" in immune:
            return np.ones(self.people.shape) * [immune["places"].get(name, others) for name in self.ids]
        return np.ones(self.people.shape) * [[immune["groups"].get(name, others)] for name in self.groups]

    def amplitudes(self, amplitude):
        latitude = self.table.latitude.to_numpy() if "latitude" in self.table else np.full(len(self.ids), 90)
        return amplitude * np.clip(latitude / TROPIC_DEGREES, -1, 1)


class Status(NamedTuple):
    """All that tells one person in a place from another."""

    compartment: str
    group: int
    history: str = "never infected"  # or ordinary, superspreader or recovered
    stage: int = 0


class Disease:
    """Every `Status` that a person can have, with the transitions between them."""

    def __init__(self, scenario, population):
        self._model = model = written_out(scenario["model"])
        self._groups, names = population.groups, model["compartments"]
        self.susceptible, self.infected = names[0], infected_compartments(model)
        self.infected_into = model.get("infected_into", names[1])
        self.first_cases_in = model.get("first_cases_in", next(name for name in names if name in model["infectious"]))
        self.immune_in = "R" if "R" in names else "immune"
        self.statuses, self.transitions = [], []  # the second holds source, target and rate per day
        for group in range(len(self._groups)):
            cases = [*self.new_cases(self.infected_into, group), *self.new_cases(self.first_cases_in, group)]
            for status in [*(Status(name, group) for name in (names[0], self.immune_in, "vaccinated")), *cases]:
                self._add(status)
        self.weights = np.array([self._weight(status) for status in self.statuses])
        self.is_infected = np.array([status.compartment in self.infected for status in self.statuses])
        self.is_mobile = np.array([status.compartment not in model.get("immobile", ()) for status in self.statuses])
        self.reinfects = any(change["to"] == self.susceptible for change in model["transitions"])
        self.settings, self.contacts = self._contacts(scenario.get("groups", {}), population)
        self.transmission_rate = model.get("transmission_rate")
        if self.transmission_rate is None:
            self.transmission_rate = model["r0"] / self._unit_reproduction_number(population)

    def _spreaders(self, group):
        """For each kind of case, its share of the cases and its share of the infections."""
        if not (keys := self._model.get("superspreaders")):
            return {"ordinary": (1, 1)}
        share, cause = (of_group(keys[key], self._groups[group]) for key in ("share", "cause"))
        return {"ordinary": (1 - share, 1 - cause), "superspreader": (share, cause)}

    def new_cases(self, compartment, group):
        """The share of a group's new cases that has each status."""
        return {Status(compartment, group, kind): share for kind, (share, _) in self._spreaders(group).items()}

    def _weight(self, status):
        if status.compartment not in self._model["infectious"]:
            return 0.0
        share, cause = self._spreaders(status.group)[status.history]
        return of_group(self._model["infectious"][status.compartment], self._groups[status.group]) * cause / share

    def _add(self, status):
        """With all that it leads to."""
        if status in self.statuses:
            return
        self.statuses.append(status)
        name = self._groups[status.group]
        for change in (change for change in self._model["transitions"] if change["from"] == status.compartment):
            rate = 1 / of_group(change["days"], name) if "days" in change else of_group(change["rate"], name)
            stages = change.get("stages", 1)
            if status.stage + 1 < stages:
                target = status._replace(stage=status.stage + 1)
            elif change["to"] == self.susceptible:
                target = Status(self.susceptible, status.group)
            else:
                recovers = status.compartment in self.infected and change["to"] not in self.infected
                target = Status(change["to"], status.group, "recovered" if recovers else status.history)
            self.transitions.append((status, target, rate * stages))
            self._add(target)

    def _contacts(self, keys, population):
        """The settings' names, and their mixing as [setting, a, b], scaled to a leading eigenvalue of 1."""
        f = population.people.sum(axis=1) / population.people.sum()
        given = keys.get("contacts", [f] * len(f))
        given = given if isinstance(given, dict) else {"all": given}
        meetings = f[:, None] * np.array([*given.values()], float)
        reciprocal = (meetings + meetings.swapaxes(1, 2)) / (2 * f[:, None])
        susceptibility, infectiousness = (
            np.array([keys.get(key, {}).get(name, 1) for name in self._groups])
            for key in ("susceptibility", "infectiousness")
        )
        mixing = susceptibility[:, None] * reciprocal / f * infectiousness
        return list(given), mixing / np.abs(np.linalg.eigvals(f[:, None] * mixing.sum(axis=0))).max()

    def _unit_reproduction_number(self, population):
        """The leading eigenvalue of the next-generation matrix, at a transmission rate of 1."""
        infected = [status for status in self.statuses if status.compartment in self.infected]
        leaving = np.zeros((len(infected), len(infected)))
        for source, target, rate in (row for row in self.transitions if row[0] in infected):
            leaving[infected.index(source), infected.index(source)] += rate
            if target in infected:
                leaving[infected.index(source), infected.index(target)] -= rate
        lifetime = dict(zip(infected, np.linalg.solve(leaving, self.weights[self.is_infected]), strict=True))
        by_group = [
            sum(share * lifetime[status] for status, share in self.new_cases(self.infected_into, group).items())
            for group in range(len(self._groups))
        ]
        f = population.people.sum(axis=1) / population.people.sum()
        return np.abs(np.linalg.eigvals(f[:, None] * self.contacts.sum(axis=0) * by_group)).max()


def contact_factors(scenario, measure, population, settings):
    """[setting, a, b, place]: what a measure leaves of the transmission from group b to group a."""
    named, places = population.named_groups(measure), population.named_places(measure)
    masks, app = measure.get("masks", 0), measure.get("app", 0)
    inward, outward = measure.get("mask_inward", 0.5), measure.get("mask_outward", 0.5)
    factors = np.ones((len(settings), len(named), len(named), len(places)))
    for (number, setting), a, b in product(enumerate(settings), range(len(named)), range(len(named))):
        factor = measure.get("transmission", 1) if named[a] or named[b] else 1
        factor *= (1 - app + math.sqrt((1 - app) ** 2 + 4 * app * (1 - app))) / 2
        if measure.get("mask_model", scenario.get("mask_model")) == "filter":
            factor *= (1 - named[a] * masks * (1 - inward)) * (1 - named[b] * masks * (1 - outward))
        else:
            factor *= (1 - masks + math.sqrt((1 - masks) ** 2 + 4 * masks * (1 - masks) * inward * outward)) / 2
        if setting in measure.get("settings", settings):
            factors[number, a, b, places] = factor
    return factors
