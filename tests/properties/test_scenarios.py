"""A few random scenarios, held to every property. `make properties` runs many."""

from functools import cache

import pytest

from tests.properties.catalogue import PROPERTIES
from tests.properties.generator import generate

SEEDS = range(4)
case_of = cache(generate)  # so that the properties share a scenario's runs


@pytest.mark.parametrize("name", PROPERTIES)
@pytest.mark.parametrize("seed", [pytest.param(seed, marks=pytest.mark.xdist_group(f"case {seed}")) for seed in SEEDS])
def test_property(seed, name):
    print(case_of(seed))  # pytest shows it if the test fails
    PROPERTIES[name](case_of(seed))
