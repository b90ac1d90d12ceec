"""The checks of a config that need its networks, made before any job starts."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from epireach.config.loading import locate
from epireach.errors import InputError, SettingError
from epireach.files.network_tables import ReadNetwork
from epireach.scenarios.networks import scenario_network
from epireach.scenarios.plan import Plan
from epireach.workflow.config import STUDIES, LoadedConfig


@contextmanager
def _located(loaded: LoadedConfig, *key: str | int) -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise InputError(f"{locate(loaded.raw, (*key, *error.key))}: {error.complaint}") from None
    except InputError as error:
        raise InputError(f"{locate(loaded.raw, key)}: {error}") from None


def check_scenario(loaded: LoadedConfig, name: str) -> tuple[Plan, ReadNetwork]:
    scenario = (loaded.config.scenarios or {})[name]
    read = scenario_network(loaded.config, scenario)
    with _located(loaded, "scenarios", name):
        return Plan(scenario, read.network), read


def check_study(loaded: LoadedConfig, name: str) -> str | None:
    """What the study understood of the user's files, if it has any."""
    if not (check := STUDIES[name].check):
        return None
    try:
        return check.run(getattr(loaded.config, name), loaded.config)
    except SettingError:
        with _located(loaded, name):
            raise


def check_before_jobs(loaded: LoadedConfig, scenarios: Collection[str], studies: Collection[str]) -> None:
    reader = logging.getLogger("epireach.files.text")
    reader.disabled = True  # the job that reads the files gives their warnings
    try:
        for name in studies:
            check_study(loaded, name)
        for name in scenarios:
            check_scenario(loaded, name)
    finally:
        reader.disabled = False
