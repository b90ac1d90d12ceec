"""The first random scenario of each kind, held to every property. `make properties` runs many."""

from functools import cache

import pytest

from tests.properties.case import all_measures, parts
from tests.properties.catalogue import PROPERTIES
from tests.properties.generator import generate

# They share one fit. Each of the others would make its own, which takes several seconds.
OF_ONE_FIT = [
    "summaries_agree_with_the_runs",
    "the_text_agrees_with_the_tables",
    "a_draw_is_the_scenario_with_its_values",
]
KINDS = {
    "deterministic": {"deterministic", "continuous", "campaign", "groups", "hub"},
    "event by event": {"stochastic", "continuous", "few people", "flows", "commuters", "outcomes", "trigger"},
    "in steps": {"stochastic", "step_days", "campaign", "outcomes", "priors"},
    "large counts": {"stochastic", "continuous", "many people", "flows"},
    "fitted": {"deterministic", "fit"},
}


def _features(case):
    people, measures = case.fixed["network"]["places"].population.sum(), all_measures(case.fixed)
    found = {
        "deterministic": case.is_deterministic,
        "stochastic": not case.is_deterministic,
        "continuous": "step_days" not in case.fixed,
        "few people": people < 1000,
        "many people": people > 1_000_000,
        "campaign": any(own.get("vaccinate") and own.keys() & {"to_day", "to_date"} for own in measures),
        "trigger": any("when" in own for own in measures),
        "priors": any(path[-1:] in [("between",), ("sd",)] for path, _ in parts(case.scenario)),
    }
    return {*case.scenario, *case.scenario["network"], *(name for name, is_there in found.items() if is_there)}


@cache
def first_of(kind):
    """Kept, so that the properties share its runs."""
    cases = ((case, _features(case)) for case in map(generate, range(1000)))
    return next(case for case, own in cases if KINDS[kind] <= own and ("fit" in own) == ("fit" in KINDS[kind]))


@pytest.mark.xdist_group("properties")
@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind in KINDS for name in (OF_ONE_FIT if kind == "fitted" else PROPERTIES)]
)
def test_property(kind, name):
    print(first_of(kind))  # pytest shows it if the test fails
    PROPERTIES[name](first_of(kind))
