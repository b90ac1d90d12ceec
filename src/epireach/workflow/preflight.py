"""The checks of a config that need its networks, made before any job starts."""

import logging
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress

from epireach.config.loading import locate
from epireach.config.scenarios import Scenario
from epireach.errors import InputError, SettingError
from epireach.files.networks.network_tables import ReadNetwork
from epireach.files.tables.given import TABLES
from epireach.scenarios.fit.checks import checked_data
from epireach.scenarios.inputs.networks import scenario_network
from epireach.scenarios.inputs.reading import read_tables
from epireach.scenarios.inputs.sources import Sources
from epireach.scenarios.planning.factors import factor_doubts
from epireach.scenarios.planning.limits import checked_plan
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.warnings import flow_doubts
from epireach.workflow.config import STUDIES, LoadedConfig


@contextmanager
def _located(loaded: LoadedConfig, *key: str | int) -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise InputError(f"{locate(loaded.raw, (*key, *error.key))}: {error.complaint}") from None
    except InputError as error:
        raise InputError(f"{locate(loaded.raw, key)}: {error}") from None


def _written_paths(loaded: LoadedConfig, name: str) -> dict[str, str]:
    network = loaded.raw["scenarios"][name]["network"]
    tables = {role: network.get(role) for role in TABLES} if isinstance(network, Mapping) else {}
    return {role: str(table.get("file") if isinstance(table, Mapping) else table) for role, table in tables.items()}


def check_scenario(loaded: LoadedConfig, name: str) -> tuple[Plan, ReadNetwork]:
    return read_scenario(loaded, name)[:2]


def read_scenario(loaded: LoadedConfig, name: str) -> tuple[Plan, ReadNetwork, list[tuple[str, str]]]:
    """With what was read of a fit's counts, as topics and their words."""
    scenario = (loaded.config.scenarios or {})[name]
    try:
        read = scenario_network(loaded.config, scenario, _written_paths(loaded, name))
    except SettingError:
        with _located(loaded, "scenarios", name, "network"):
            raise
    with _located(loaded, "scenarios", name):
        raw = loaded.raw["scenarios"][name]
        question, warnings = read_tables(scenario, read.network, loaded.config.mirror, raw)
        plan = checked_plan(question, read.network)
        data = checked_data(plan, scenario, Sources(plan.network, scenario.start_date, scenario.days, raw=raw))
        return plan, read.with_more(warnings + (data.warnings if data else [])), data.facts if data else []


def scenario_doubts(name: str, scenario: Scenario, plan: Plan, read: ReadNetwork) -> list[str]:
    doubts = [*read.doubts, *flow_doubts(plan, scenario.is_one_way), *factor_doubts(plan.question)]
    return [f"Scenario {name}: {doubt}" for doubt in doubts]


def check_study(loaded: LoadedConfig, name: str) -> str | None:
    """What the study understood of the user's files, if it has any."""
    if not (check := STUDIES[name].check):
        return None
    try:
        return check.run(getattr(loaded.config, name), loaded.config)
    except SettingError:
        with _located(loaded, name):
            raise


@contextmanager
def _without_readers_warnings() -> Iterator[None]:
    reader = logging.getLogger("epireach.files.tables.text")
    reader.disabled = True  # the job that reads the files gives them
    try:
        yield
    finally:
        reader.disabled = False


def early_check(loaded: LoadedConfig, name: str) -> tuple[Plan, list[str]] | None:
    """With its doubts. None if the scenario fails its checks, which is an error only where its jobs are wanted."""
    with suppress(InputError), _without_readers_warnings():
        plan, read = check_scenario(loaded, name)
        return plan, scenario_doubts(name, (loaded.config.scenarios or {})[name], plan, read)
    return None


def check_before_jobs(loaded: LoadedConfig, scenarios: Collection[str], studies: Collection[str]) -> None:
    with _without_readers_warnings():
        for name in studies:
            check_study(loaded, name)
        for name in scenarios:
            check_scenario(loaded, name)
