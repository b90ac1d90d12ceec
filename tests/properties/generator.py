"""Random whole scenarios, each from its seed.

To add a key, write it in its section below, and teach it to `tests/reference/scenario_*.py` if it changes the
epidemic. A value from `number` or `share` is then also tried as a prior, and at the ends of its range.
"""

import datetime
import math
import random
from itertools import permutations

import numpy as np
import pandas as pd

from tests.properties.case import Case, Number, WholeNumber, evenly_allocated, parts, plain, replaced
from tests.reference.scenario_model import PERIOD_DAYS, PRESETS, infected_compartments, written_out
from tests.reference.scenario_runs import Runs

PLACES, GROUPS, SETTINGS = ["A", "B", "C", "D"], ["young", "adult", "old"], ["home", "school", "work"]
# By how much a place's 20 to 120 people are multiplied. Gillespie's method can follow the first two; the means of the
# third are those of the differential equations.
SMALL, MEDIUM, LARGE = 1, 10, 100_000


def generate(seed):
    return _Generator(seed).case()


class Draws:
    """Random choices of a scenario's parts."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def sometimes(self, probability=0.5):
        return self.random.random() < probability

    def one_of(self, *choices):
        return self.random.choice(choices)

    def some_of(self, choices):
        """At least one."""
        return self.random.sample(list(choices), self.random.randint(1, len(choices)))

    def optional(self, probability=0.5, **keys):
        """Each of these keys, with that probability."""
        return {key: value for key, value in keys.items() if self.sometimes(probability)}

    def uniform(self, low, high):
        return float(f"{self.random.uniform(low, high):.4g}")

    def number(self, low, high, ends=(), may_have_prior=True, at_an_end=0.15):
        """With the probability `at_an_end`, it is one of the `ends` itself."""
        if ends and self.sometimes(at_an_end):
            return Number(self.one_of(*ends), ends=ends, may_have_prior=False)
        return Number(self.uniform(low, high), low, high, ends, may_have_prior)

    def share(self, low=0.05, high=0.95):
        return self.number(low, high, ends=(0, 1))

    def whole(self, low, high):
        return WholeNumber(self.random.randint(low, high), low, high)

    def prior(self, number):
        """One within the number's range."""
        if isinstance(number, WholeNumber):
            return {"between": [number.low, number.high]}
        if number.low < number / 1.3 and number * 1.3 < number.high and self.sometimes():
            return {"mean": float(number), "sd": round(number * 0.05, 6)}
        return {"between": [round((number.low + number) / 2, 6), round((number + number.high) / 2, 6)]}


class _Generator(Draws):
    def __init__(self, seed):
        super().__init__(seed)
        self.seed, self.is_deterministic, self.is_fitted = seed, self.sometimes(0.4), self.sometimes(0.1)
        self.step_days = self.one_of(0.25, 0.3, 0.5, 1, 1, 2) if self.sometimes(0.35) else None
        self.scale = SMALL if self.is_fitted and not self.is_deterministic else self.one_of(SMALL, SMALL, MEDIUM, LARGE)
        needs_many_cases = self.scale == LARGE and not (self.is_deterministic or self.step_days)
        self.case_scale = LARGE // 10 if needs_many_cases or (self.scale == LARGE and self.sometimes()) else 1
        self.has_hub = self.sometimes(0.4 if self.is_fitted else 0.12)
        self.days = self.random.randint(36, 42) if self.has_hub else self.random.randint(15, 35)
        self.days += self.one_of(0, 0, 0, 0.4)
        self.start_date = None
        if self.has_hub or self.sometimes(0.3):
            self.start_date = datetime.date(2027, 1, 1) + datetime.timedelta(self.random.randrange(730))
        self.places = PLACES[: self.one_of(1, 2, 2, 3, 3, 4)]
        self.groups = GROUPS[: self.one_of(2, 2, 3)] if self.sometimes() else []
        self.settings, self.links, self.commuting = [], [], self.some_of(self.groups or ["all"])
        self.filters_masks = self.sometimes(0.2)

    def case(self):
        scenario = {"network": self.network(), "model": self.model(), "days": self.days}
        scenario |= {"groups": self.group_keys()} if self.groups else {}
        scenario |= self.conditions()
        scenario |= {"outcomes": self.outcomes()} if self.sometimes(0.6) else {}
        scenario |= {"measures": self.measures(scenario)} if self.sometimes(0.6) else {}
        scenario["variants"] = {name: self.measures(scenario) for name in ["first", "second"][: self.one_of(1, 1, 2)]}
        scenario |= self.running()
        numbers = {path: part for path, part in parts(scenario) if isinstance(part, Number)}
        fixed = plain(scenario)
        priors = {path: self.prior(numbers[path]) for path in self.uncertain(numbers)}
        given = replaced(fixed, priors)
        # Runs that draw their own numbers are made one by one, which is slow.
        given |= {"network": fixed["network"], "realisations": 5 if priors else 40} | self.fit_and_hub(fixed)
        return Case(self.seed, given, fixed, {path: number.ends for path, number in numbers.items() if number.ends})

    def by_group(self, draw):
        return {name: draw() for name in self.groups} if self.groups and self.sometimes(0.3) else draw()

    def date(self, day):
        return (self.start_date + datetime.timedelta(day)).isoformat()

    def time(self, prefix, low, high):
        """The key `day`, `from_day` and so on, or its twin for a date."""
        day = self.random.randint(math.ceil(low), max(math.floor(high), math.ceil(low)))
        if self.start_date and self.sometimes(0.6):
            return {f"{prefix}date": self.date(day)}
        return {f"{prefix}day": day + self.one_of(0, 0, 0.5, 0.37)}

    def window(self, may_end=True):
        """It holds a whole step or more, and may outlast the run."""
        middle = self.random.randint(1, int(self.days * 0.6))
        keys = self.time("from_", 0, middle) if self.sometimes(0.75) else {}
        return keys | (self.time("to_", middle + 3, self.days + 5) if may_end and self.sometimes(0.6) else {})

    def network(self):
        count, names = len(self.places), self.groups or ["all"]
        self.shares = dict(zip(names, self.one_of(*permutations([[1], [0.3, 0.7], [0.2, 0.3, 0.5]][len(names) - 1])),
                               strict=True))  # fmt: skip
        sizes = np.array([10 * self.random.randint(2, 12) for _ in self.places])
        people = {name: (sizes * share).round().astype(int) for name, share in self.shares.items()}
        self.has_columns = bool(self.groups) and self.sometimes()
        if self.has_columns:
            people = {name: np.array([self.random.randint(5, 45) for _ in self.places]) for name in names}
        table = pd.DataFrame({"id": self.places, "population": sum(people.values()) * self.scale})
        table["country"] = [self.one_of("FR", "DE") for _ in self.places]
        if self.has_columns:
            table = table.assign(**{name: own * self.scale for name, own in people.items()})
        if self.sometimes():
            table["latitude"] = [self.uniform(-45, 45) for _ in self.places]
            table["longitude"] = [self.uniform(-90, 90) for _ in self.places]
        self.table, network = table, {"places": table}
        if count > 1 and self.sometimes(0.7):
            network |= self.optional(0.25, both_ways=True, period=self.one_of(*PERIOD_DAYS))
            each_day = table.population.min() * 0.04 * PERIOD_DAYS[network.get("period", "day")]
            network["flows"] = self.link_table(each_day, network.get("both_ways"))
        if count > 1 and self.sometimes(0.5):
            eligible = sum(people[name] for name in self.commuting) * self.scale
            if "latitude" in table and self.sometimes(0.4):
                share = self.uniform(0.05, 0.3) * (eligible / table.population).min()
                network["commuters"] = {"model": "radiation", "share": round(float(share), 4)}
            else:
                network["commuters"] = self.link_table(eligible.min() * 0.1)
            network |= self.optional(time_away=self.number(0.1, 0.9, ends=(0, 1), may_have_prior=False))
        return network

    def link_table(self, most, one_way=False):
        pairs = self.some_of([pair for pair in permutations(self.places, 2) if pair[0] < pair[1] or not one_way])
        self.links += pairs
        rows = [(*pair, self.uniform(most / 10, most)) for pair in pairs]
        return pd.DataFrame(rows, columns=["origin", "destination", "travellers"])

    def duration(self, stages=1, exits=1):
        """Long enough that no step's probabilities add up to over 1."""
        shortest = max(1.0, 1.05 * stages * exits * (self.step_days or 0))
        return self.by_group(lambda: self.number(shortest, shortest + 5))

    def model(self):
        model = self.preset() if self.sometimes(0.6) else self.own_model()
        if model.get("preset") == "SI" or self.sometimes(0.2):
            model["transmission_rate"] = self.number(0.2, 0.9, ends=(0,), at_an_end=0)
        else:
            model["r0"] = self.number(0.8, 4, ends=(0,), at_an_end=0)
        if self.sometimes(0.25):
            share, cause = (lambda: self.number(0.1, 0.4)), (lambda: self.number(0.5, 0.9, ends=(1,)))
            model["superspreaders"] = {"share": self.by_group(share), "cause": self.by_group(cause)}
        infected = sorted(infected_compartments(written_out(model)))
        return model | self.optional(0.3, first_cases_in=self.one_of(*infected))

    def preset(self):
        model = {"preset": self.one_of(*PRESETS, "SIR", "SEIR")}
        for name in PRESETS[model["preset"]]:
            stages = self.optional(0.3, **{f"{name}_stages": self.whole(1, 3)})
            model |= {f"{name}_days": self.duration(3 if stages else 1)} | stages
        return model

    def own_model(self):
        """A latent period and two courses of illness, perhaps with deaths, relapse, waning or people who shield."""
        recovered = self.one_of("R", "recovered")
        pairs = [("E", "mild"), ("E", "severe"), ("mild", recovered), ("severe", recovered)]
        extras = [("severe", "dead"), ("mild", "severe"), ("severe", "mild"), (recovered, "well"), ("mild", "well")]
        pairs += [pair for pair in extras if self.sometimes(0.25)]
        shielding = [{"from": "well", "to": "shielded", "rate": self.number(0.005, 0.03, ends=(0,))}]
        transitions = []
        for source in dict.fromkeys(source for source, _ in pairs):
            stages, targets = self.one_of(1, 1, 2), [target for start, target in pairs if start == source]
            for target in targets:
                days = self.duration(stages, len(targets))
                speed = {"days": days}
                if isinstance(days, Number) and self.sometimes(0.3):
                    speed = {"rate": self.number(1 / days.high, 1 / days.low)}
                has_stages = stages > 1 and self.sometimes(0.8)
                transitions.append({"from": source, "to": target} | speed | ({"stages": stages} if has_stages else {}))
        transitions += shielding if self.sometimes(0.2) else []
        later = list(dict.fromkeys(change["to"] for change in transitions))
        weights = {name: self.by_group(lambda: self.number(0.3, 1.5)) for name in ("mild", "severe")}
        model = {"compartments": ["well", "E", *(name for name in later if name != "well")], "transitions": transitions}
        if self.sometimes(0.3):
            model["compartments"][1:] = self.random.sample(model["compartments"][1:], len(model["compartments"]) - 1)
            model["infected_into"] = "E"
        model["infectious"] = weights if self.sometimes() else ["mild", "severe"]
        return model | self.optional(immobile=self.some_of(model["compartments"][1:])[:2])

    def group_keys(self):
        def matrix():
            return [[self.uniform(0.2, 8) for _ in self.groups] for _ in self.groups]

        def factors():
            # The first group keeps its factor, so that a chain of infections is always possible.
            return {name: self.number(0.3, 2, ends=(0,)) for name in self.some_of(self.groups[1:])}

        keys = {"shares": list(self.groups) if self.has_columns else dict(self.shares)}
        if self.sometimes(0.6):
            self.settings = SETTINGS[: self.one_of(2, 3)]
            keys["contacts"] = {name: matrix() for name in self.settings}
        else:
            keys |= self.optional(0.7, contacts=matrix())
        keys |= self.optional(0.4, susceptibility=factors(), infectiousness=factors())
        return keys | ({"commuting": self.commuting} if len(self.commuting) < len(self.groups) else {})

    def cases(self):
        return self.whole(self.case_scale, 4 * self.case_scale)

    def conditions(self):
        keys = {"start_date": self.start_date.isoformat()} if self.start_date else {}
        if self.sometimes(0.45):
            keys["imports"] = [self.one_import() for _ in range(self.one_of(1, 2))]
        if "imports" not in keys or self.is_fitted or self.sometimes(0.7):
            keys["initial_cases"] = {name: self.cases() for name in self.some_of(self.places)[:2]}
        if self.sometimes(0.4):
            kind, names = self.one_of(("places", self.places), ("groups", self.groups))
            listed = {kind: {name: self.share(0.05, 0.6) for name in self.some_of(names)}} if names else None
            keys["immune"] = self.share(0.05, 0.5)
            if listed and self.sometimes(0.7):
                keys["immune"] = listed | self.optional(others=keys["immune"])
        if self.sometimes(0.35):
            keys["seasonality"] = {"amplitude": self.share(0.1, 0.8)} | self.time("peak_", -60, 300)
        return keys

    def one_import(self):
        place = {"place": self.one_of(*self.places)}
        if self.sometimes():
            day = self.one_of({"day": 0}, {"day": self.number(0, 10)}, *[self.time("", 0, self.days)] * 3)
            return place | {"cases": self.cases()} | day
        return place | {"per_day": self.number(0.05 * self.case_scale, 0.5 * self.case_scale, (0,))} | self.window()

    def outcomes(self):
        def wait(name):
            keys = {f"{name}_days": self.by_group(lambda: self.number(0.6, 8))}
            return keys | self.optional(**{f"{name}_sd": self.by_group(lambda: self.number(0.5, 4, ends=(0,)))})

        return {
            name: {"share": self.by_group(lambda: self.share(0.1, 0.8))}
            | (wait("delay") if self.sometimes(0.8) else {})
            | (wait("stay") if self.sometimes() else {})
            for name in self.some_of(["reported", "hospital", "deaths"])
        }

    def measures(self, scenario):
        """Only the first may raise travel, so that no place sends more people than it has."""
        return [self.measure(scenario, 1.5 if number == 0 else 1) for number in range(self.one_of(1, 1, 2, 3))]

    def measure(self, scenario, most_travel):
        kinds = ["transmission", "transmission", "vaccinate", "vaccinate", "masks", "app", *["travel"] * 2]
        kinds = list(dict.fromkeys(self.random.sample(kinds, self.one_of(1, 1, 1, 2))))
        measure = {}
        if "travel" in kinds:
            measure["travel"] = self.number(0.05, most_travel, ends=(0, 1))
        if "transmission" in kinds:
            measure["transmission"] = self.number(0.1, 1.6, ends=(0, 1))
        if "vaccinate" in kinds:
            measure |= {"vaccinate": self.share()} | self.optional(0.4, efficacy=self.share(0.4))
        if "masks" in kinds:
            measure["masks"] = self.share()
            measure |= self.optional(0.4, mask_inward=self.share(), mask_outward=self.share(), mask_model="filter")
        if "app" in kinds:
            measure["app"] = self.share()
        measure |= self.where(kinds) | self.whom(measure)
        if self.sometimes(0.35):
            return measure | self.window(may_end="vaccinate" not in kinds) | {"when": self.trigger(scenario, measure)}
        return measure | self.window()

    def where(self, kinds):
        keys = {}
        if kinds == ["travel"] and self.links and self.sometimes(0.3):
            direction = self.one_of("all", "out", "in")
            links = [list(pair)[:: -1 if direction == "in" else 1] for pair in self.some_of(sorted(set(self.links)))]
            return {"links": links} | ({"direction": direction} if direction != "all" else {})
        keys |= self.optional(0.4, places=self.some_of(self.places))
        keys |= self.optional(0.15, countries=[self.one_of(*self.table.country)])
        if keys and "travel" in kinds:
            keys |= self.optional(0.7, direction=self.one_of("all", "crossing", "in", "out"))
        return keys

    def whom(self, measure):
        keys, is_filter = {}, self.filters_masks or measure.get("mask_model") == "filter"
        if self.groups and "vaccinate" in measure and self.sometimes(0.2):
            return {"allocation": "optimal"}
        if self.groups and not {"travel", "app"} & {*measure} and (is_filter or "masks" not in measure):
            keys |= self.optional(groups=self.some_of(self.groups))
        if self.settings and not {"travel", "vaccinate"} & {*measure}:
            keys |= self.optional(settings=self.some_of(self.settings))
        return keys

    def trigger(self, scenario, measure):
        model, outcomes = written_out(scenario["model"]), scenario.get("outcomes", {})
        quantity = self.one_of("infections", self.one_of(*model["compartments"][1:]), *outcomes)
        can_fall = {change["from"] for change in model["transitions"]}
        can_fall |= {name for name, keys in outcomes.items() if "stay_days" in keys}
        can_fall |= {"infections"} if model["transitions"] else set()
        trigger = {} if quantity == "infections" and self.sometimes() else {"quantity": quantity}
        people = self.table.population.mean() * len(measure.get("places", self.places))
        trigger |= self.optional(0.3, per=self.one_of(1000, 100_000))
        trigger["above"] = self.uniform(0.01, 0.12) * trigger.get("per", people)
        trigger["above"] = float(f"{trigger['above']:.4g}") if self.sometimes() else math.ceil(trigger["above"])
        if quantity in can_fall and self.sometimes(0.7):
            trigger["until_below"] = self.one_of(trigger["above"], round(trigger["above"] * self.uniform(0.3, 1), 3))
        return trigger

    def running(self):
        """The keys that say how it is run and reported."""
        keys = {"step_days": self.step_days} if self.step_days else {}
        keys |= {"mask_model": "filter"} if self.filters_masks else {}
        if self.is_deterministic:
            keys["engine"] = self.one_of("deterministic", "deterministic", "reaction_diffusion")
            keys |= self.optional(0.25, stop_below=self.uniform(0.2, 0.9) * self.case_scale)
        else:
            counts = [100, 300, 5000] + ([None] if self.step_days or self.scale != LARGE else [])
            keys |= self.optional(0.3, engine="stochastic") | self.optional(large_count=self.one_of(*counts))
        record = self.one_of("all", {"places": "all"}, *[{"places": self.some_of(self.places)}] * 4)
        threshold = self.random.randint(5, 30) * self.scale
        return keys | self.optional(0.4, record=record, take_off_cases=threshold) | self.optional(0.1, chunk_size=7)

    def uncertain(self, numbers):
        """The paths of those that get a prior. A fit always has one for the transmission."""
        paths = [path for path, number in numbers.items() if number.may_have_prior]
        if self.is_fitted:
            transmission = next(path for path in paths if path[-1] in ("r0", "transmission_rate"))
            return list(dict.fromkeys([transmission, self.one_of(*paths)]))
        return self.random.sample(paths, min(self.one_of(1, 2, 4), len(paths))) if self.sometimes(0.35) else []

    def fit_and_hub(self, fixed):
        keys, last_day = {}, self.random.randint(7, 12)
        quantities = ["infections", *fixed.get("outcomes", {})]
        if self.has_hub:
            last_day = 7 + (5 - self.start_date.weekday()) % 7  # the Saturday of the first whole week
            targets = {f"wk inc {name}": name for name in self.some_of(quantities)}
            keys["hub"] = {"reference_date": self.date(last_day), "targets": targets} | self.optional(total="US")
        if self.is_fitted:
            truth = Runs(
                evenly_allocated(fixed), rng=None if self.is_deterministic else np.random.default_rng(self.seed)
            )
            listed = [self.series(fixed, truth, name, last_day) for name in self.some_of(quantities)[:2]]
            keys["fit"] = listed if len(listed) > 1 else listed[0]
            keys["sampler"] = {"effective_draws": 50, "evaluations": 500}  # the least: no property needs convergence
        return keys

    def series(self, fixed, truth, quantity, last_day):
        """Noisy counts of the reference's outbreak, every other day. The last two may be held out."""
        has_number_now = quantity == "infections" or "stay_days" in fixed["outcomes"][quantity]
        keys = {"quantity": quantity, "kind": self.one_of("new", "cumulative", *["now"] * has_number_now)}
        keys |= self.optional(0.4, **({"from_date": self.date(2)} if self.start_date else {"from_day": 3}))
        keys |= self.optional(0.3, place=self.one_of(*self.places), noise=self.one_of("poisson", "negative_binomial"))
        keys |= self.optional(0.3, group=self.one_of(*self.groups)) if self.groups else {}
        days = np.arange(2, last_day, 2)
        if self.sometimes():
            days = np.arange(2, days[-1] + 5, 2)
            is_dated = self.start_date and self.sometimes()
            keys |= {"until_date": self.date(int(days[-3]))} if is_dated else {"until_day": int(days[-3])}
        counts = (truth.now if keys["kind"] == "now" else truth.so_far)[:, 0, truth.quantities.index(quantity)]
        counts = counts[:, [self.groups.index(keys["group"])] if "group" in keys else slice(None)]
        counts = counts[..., [self.places.index(keys["place"])] if "place" in keys else slice(None)].sum(axis=(1, 2))
        means = counts[days] if keys["kind"] == "now" else counts[days] - counts[days - 2]
        counts = np.random.default_rng(self.seed).poisson(means.clip(0))
        counts = counts.cumsum() if keys["kind"] == "cumulative" else counts
        return keys | {"data": pd.DataFrame({"day": days, "count": counts})}
