"""Every key of a scenario is generated, or is exempt for a reason."""

from functools import cache
from typing import get_args

from pydantic import BaseModel

from epireach.config.own_network import Columns
from epireach.config.scenarios import Scenario
from epireach.config.tables import TableKeys
from epireach.config.uncertain import Uncertain
from tests.properties.generator import generate

# These say how a table is kept, and the scenario sees only what was read. tests/files/ tries them.
TABLE_READING = (TableKeys, Columns)
_DOWNLOADS = "needs a download, and gives what `places`, `shares` and `contacts` give"
_READING = "says how the network's tables are kept"
_INTERNAL = "is what reading the groups' tables leaves; no user writes it"
EXEMPT = {
    "NetworkFiles.country": _DOWNLOADS,
    "NetworkFiles.columns": _READING,
    "NetworkFiles.encoding": _READING,
    "NetworkFiles.decimal": _READING,
    "Groups.country": _DOWNLOADS,
    "Groups.bands": "merges published or tabled ages into groups as they are read",
    "Groups.matrices": _INTERNAL,
    "Groups.place_shares": _INTERNAL,
    "Groups.source": _INTERNAL,
}


def _sections_in(annotation):
    """The config's sections that a type may hold, at any depth of lists, mappings and unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if issubclass(annotation, TABLE_READING):
            return set()
        return {Uncertain if issubclass(annotation, Uncertain) else annotation}
    return {section for part in get_args(annotation) for section in _sections_in(part)}


@cache
def _keys_of(section):
    """Each key as a user writes it, with the sections that its value may hold."""
    return {field.alias or name: _sections_in(field.annotation) for name, field in section.model_fields.items()}


def all_keys(section):
    found = {f"{section.__name__}.{key}" for key in _keys_of(section)}
    return found.union(*(all_keys(inner) for sections in _keys_of(section).values() for inner in sections))


def keys_used(value, sections):
    """Those in a value that may hold these sections. Any other key of a mapping is a name, such as a variant's."""
    for key, part in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        owners = [section for section in sections if key in _keys_of(section)]
        yield from (f"{section.__name__}.{key}" for section in owners)
        yield from keys_used(part, set().union(*(_keys_of(own)[key] for own in owners)) if owners else sections)


@cache
def generated_keys():
    return {key for seed in range(100) for key in keys_used(generate(seed).scenario, {Scenario})}


def test_each_key_is_generated_or_exempt():
    missing = all_keys(Scenario) - generated_keys() - EXEMPT.keys()
    assert not missing, f"Add {sorted(missing)} to tests/properties/generator.py, or to EXEMPT with a reason."


def test_no_exemption_is_stale():
    assert EXEMPT.keys() <= all_keys(Scenario) - generated_keys()


def test_a_new_key_at_any_depth_is_missed():
    class Vaccine(BaseModel):
        lag_days: float = 0

    class Later(BaseModel):
        vaccines: dict[str, list[Vaccine]] | None = None

    assert all_keys(Later) - {*keys_used({"vaccines": {"mrna": [{}]}}, {Later})} == {"Vaccine.lag_days"}
