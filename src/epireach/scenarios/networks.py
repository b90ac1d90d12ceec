"""The network that a config names, read outside any job."""

from epireach.config.root import Config
from epireach.config.scenarios import Scenario
from epireach.files.built_in_networks import cached_network
from epireach.files.network_tables import ReadNetwork, read_network


def named_network(config: Config, name: str) -> ReadNetwork:
    return ReadNetwork(cached_network(name, config.networks.section(name).model_dump(), config.mirror), [])


def scenario_network(config: Config, scenario: Scenario) -> ReadNetwork:
    files = scenario.network
    if isinstance(files, str):
        return named_network(config, files)
    return read_network(files.places, files.flows, files, 0.0 if scenario.is_deterministic else scenario.step_days)
