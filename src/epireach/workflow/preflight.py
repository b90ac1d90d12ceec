"""The checks of a config that need its networks, made before any job starts."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from epireach.config.loading import LoadedConfig, locate
from epireach.errors import InputError, SettingError
from epireach.files.contact_lists import read_contacts, read_edges
from epireach.files.network_tables import ReadNetwork
from epireach.scenarios.networks import named_network, scenario_network
from epireach.scenarios.plan import Plan
from epireach.studies.contact_network.own_network import own_engine


@contextmanager
def _located(loaded: LoadedConfig, *key: str | int) -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise InputError(f"{locate(loaded.raw, (*key, *error.key))}: {error.complaint}") from None
    except InputError as error:
        raise InputError(f"{locate(loaded.raw, key)}: {error}") from None


def check_origins(loaded: LoadedConfig) -> None:
    study = loaded.config.arrival_time
    network, seen = named_network(loaded.config, study.world.network).network, set()
    for number, name in enumerate(study.world.origins):
        with _located(loaded, "arrival_time", "world", "origins", number):
            if (origin := network.find(name)) in seen:
                raise InputError(f"{network.label(origin)} is listed twice. Remove one.")
            seen.add(origin)


def check_scenario(loaded: LoadedConfig, name: str) -> tuple[Plan, ReadNetwork]:
    scenario = (loaded.config.scenarios or {})[name]
    read = scenario_network(loaded.config, scenario)
    with _located(loaded, "scenarios", name):
        return Plan(scenario, read.network), read


def check_own_contacts(loaded: LoadedConfig) -> str | None:
    """What the user's contact network holds, if the config names one."""
    own = loaded.config.contact_network.own_network
    if own.edges:
        graph = read_edges(own.edges, **own.reading)
    elif own.contacts:
        graph = read_contacts(own.contacts, own.step_length, **own.reading)
    else:
        return None
    own_engine(graph, own.outbreak.model_dump())
    return f"{own.edges or own.contacts}: {graph.size:,} nodes and {len(graph.targets):,} directed contacts."


def check_before_jobs(loaded: LoadedConfig, scenarios: Collection[str], has_world: bool) -> None:
    reader = logging.getLogger("epireach.files.text")
    reader.disabled = True  # the job that reads the files gives their warnings
    try:
        if has_world:
            check_origins(loaded)
        for name in scenarios:
            check_scenario(loaded, name)
    finally:
        reader.disabled = False
