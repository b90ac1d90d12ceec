"""The network that a config names, read outside any job."""

from epireach.config.root import CommonConfig
from epireach.config.scenarios import Scenario
from epireach.files.built_in_networks import cached_network
from epireach.files.network_tables import Options, ReadNetwork, read_network


def named_network(config: CommonConfig, name: str) -> ReadNetwork:
    return ReadNetwork(cached_network(name, config.networks.section(name).model_dump(), config.mirror), [])


def scenario_network(config: CommonConfig, scenario: Scenario) -> ReadNetwork:
    files = scenario.network
    if isinstance(files, str):
        return named_network(config, files)
    return read_network(files.places, files.flows, Options(**files.options), scenario.journey_days)
