"""The network that a config names, read outside any job."""

from collections.abc import Mapping

from epireach.config.root import CommonConfig
from epireach.config.scenarios import Scenario
from epireach.files.built_in.networks import cached_network
from epireach.files.built_in.towns import describe_towns
from epireach.files.networks.network_tables import ReadNetwork, read_keyed_network
from epireach.networks.descriptions import DESCRIPTIONS


def named_network(config: CommonConfig, name: str) -> ReadNetwork:
    return ReadNetwork(cached_network(name, config.networks.section(name).model_dump(), config.mirror), [])


def scenario_network(config: CommonConfig, scenario: Scenario, written: Mapping[str, str]) -> ReadNetwork:
    """`written` has each table's path as the config writes it."""
    own = scenario.network
    if isinstance(own, str):
        return named_network(config, own)
    return read_keyed_network(own.keys, own.files, scenario.journey_days, written)


def network_name(scenario: Scenario) -> str:
    own = scenario.network
    if isinstance(own, str):
        return DESCRIPTIONS[own]
    names = [file.name for file in own.files.values()]
    if own.country is not None:
        names.insert(0, describe_towns(own.country))
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
