"""A generated scenario: the ways to vary it, run it and show it."""

import copy
import warnings
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import yaml

import epireach

NO_RUN_REACHES = 10**12  # as `take_off_cases`: no run takes off, so the series is over all of them


class Number(float):
    """A generated number, with the range that it was drawn from.

    It `may_have_prior` within that range. `ends` are the values, such as 0 and 1 for a share, at which the results
    must be continuous; the range lies between them.
    """

    def __new__(cls, value, low=None, high=None, ends=(), may_have_prior=True):
        number = super().__new__(cls, value)
        number.low, number.high, number.ends, number.may_have_prior = low, high, ends, may_have_prior
        return number


class WholeNumber(Number):
    """A count of people or of stages."""


def parts(value, path=()):
    """Each part of a scenario at any depth, with its path."""
    yield path, value
    for key, part in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield from parts(part, (*path, key))


def plain(value):
    """A copy in which each `Number` is an ordinary one."""
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    if isinstance(value, list):
        return [plain(part) for part in value]
    return int(value) if isinstance(value, WholeNumber) else float(value) if isinstance(value, Number) else value


def replaced(scenario, values):
    """A copy with these values at their paths."""
    scenario = copy.deepcopy(scenario)
    for (*steps, last), value in values.items():
        section = scenario
        for step in steps:
            section = section[step]
        section[last] = value
    return scenario


def without(scenario, *keys):
    return {key: value for key, value in scenario.items() if key not in keys}


def evenly_allocated(scenario):
    return replaced(scenario, {path: "even" for path, _ in parts(scenario) if path[-1:] == ("allocation",)})


def all_measures(scenario):
    return [*scenario.get("measures", []), *(own for listed in scenario.get("variants", {}).values() for own in listed)]


@dataclass
class Case:
    """Both scenarios are a config's, with DataFrames for the tables."""

    seed: int
    scenario: dict  # as a user would give it
    fixed: dict  # the same with a number for each prior, and no fit or hub
    ends: dict  # by a number's path in `fixed`: the values at which the results must be continuous

    @property
    def is_deterministic(self):
        return self.scenario.get("engine", "stochastic") != "stochastic"

    @property
    def variants(self):
        return ["baseline", *self.scenario.get("variants", {})]

    def run(self, scenario, function=epireach.simulate):
        """Warnings of odd input are expected, but not those of arithmetic."""
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", UserWarning)
            is_own = scenario["network"] is self.scenario["network"]
            network = self._network if is_own else epireach.load_network(**scenario["network"])
            return function(network, seed=self.seed, **without(scenario, "network"))

    @cached_property
    def _network(self):
        return epireach.load_network(**self.scenario["network"])

    @cached_property
    def result(self):
        return self.run(self.scenario)

    @cached_property
    def full_result(self):
        """With a series for every place, over all the runs."""
        return self.run(self.scenario | {"record": "all", "take_off_cases": NO_RUN_REACHES})

    def as_files(self):
        """The text of a config.yaml and of its tables, by name."""
        tables = {path: part for path, part in parts(self.scenario) if isinstance(part, pd.DataFrame)}
        names = {path: "_".join(map(str, path)) + ".csv" for path in tables}
        config = {"seed": self.seed, "scenarios": {"generated": replaced(self.scenario, names)}}
        text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None, width=120)
        return {"config.yaml": text} | {names[path]: table.to_csv(index=False) for path, table in tables.items()}

    def __str__(self):
        """YAML, with the tables as comments."""
        config, *tables = self.as_files().items()
        return config[1] + "".join(f"# {name}: {' | '.join(text.splitlines())}\n" for name, text in tables)
