"""What the Snakefile does before any job: find the config and check it."""

import os
from collections.abc import Iterator, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from epireach.config.loading import locate, merge
from epireach.config.yaml_text import from_file, read_yaml
from epireach.errors import InputError, one_clear_message, suggestion
from epireach.workflow.config import Config, LoadedConfig, load_config
from epireach.workflow.handover import take_over

# `epireach run` names the config here, so that Snakemake's own YAML reader never sees it. Only the main process
# reads the variable: see `handover`.
CONFIG_VARIABLE = "EPIREACH_CONFIG"


def _nulls(value: Any) -> Any:
    """`--config key=null` arrives as text."""
    if isinstance(value, Mapping):
        return {key: _nulls(item) for key, item in value.items()}
    return None if value in ("null", "~") else value


def _both_readings(file: Path, is_parents: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    """Snakemake's and ours."""
    from snakemake.common.configfile import load_configfile  # slow to import, unless Snakemake is running

    theirs = load_configfile(file)
    try:
        is_template = b"__use_yte__" in file.read_bytes()
        return theirs, from_file(theirs, file) if is_template else read_yaml(file)
    except InputError:
        if not is_parents:
            raise
        return theirs, from_file(theirs, file)  # our limits are not the parent's


def _sections(theirs: Mapping[str, Any], ours: Mapping[str, Any]) -> Iterator[tuple[Mapping[str, Any], Any]]:
    yield theirs, ours
    for key, value in theirs.items():
        if isinstance(value, Mapping) and isinstance(ours.get(key), Mapping):
            yield from _sections(value, ours[key])


def _as_written(given: Any, theirs: Any, ours: Any) -> Any:
    """Our reading of each part of `given` that a parent workflow has not changed."""
    if given == theirs:
        return ours
    if not all(isinstance(reading, Mapping) for reading in (given, theirs, ours)):
        return given
    keys = {key: key for key in ours if key in theirs}
    return {
        keys.get(key, key): _as_written(value, theirs[key], ours[key]) if key in keys else value
        for key, value in given.items()
    }


def _own_keys(shared: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Of a config that we share with a parent, with a doubt about each other key that looks like one of ours."""
    doubts = [
        f"{locate(shared, [key])}: epireach leaves this key to the parent workflow.{hint}"
        for key in shared
        if key not in Config.model_fields and (hint := suggestion(str(key), Config.model_fields))
    ]
    return {key: value for key, value in shared.items() if key in Config.model_fields}, doubts


def is_within_parent(workflow: Any) -> bool:
    """Whether another Snakefile has included ours, or uses it as a module. It holds only while ours is being read."""
    return len(workflow.included_stack) > 1


def workflow_config(workflow: Any, given: Mapping[str, Any]) -> LoadedConfig:
    """The config of this run, where `given` is Snakemake's reading of it, or what a parent workflow made of that.

    That reading has lost the lines, the folders that paths are relative to, and ids such as NO and 010. So
    the files are read again.
    """
    has_parent = is_within_parent(workflow)
    files = list(dict.fromkeys(Path(file).absolute() for file in workflow.configfiles))
    # Files from the command line override those that a parent's Snakefile names.
    files.sort(key=lambda file: file in workflow.overwrite_configfiles)
    from_flags = workflow.config_settings.config or {}
    from_cli = [Path(os.environ[CONFIG_VARIABLE])] if os.environ.get(CONFIG_VARIABLE) else []
    with one_clear_message():
        if workflow.remote_exec and not has_parent:
            return take_over(from_flags)
        readings = [*(_both_readings(file, has_parent) for file in files), (from_flags, _nulls(from_flags))]
        theirs, ours = (reduce(merge, layers, dict[str, Any]()) for layers in zip(*readings, strict=True))
        if not has_parent:
            return load_config(*from_cli, _as_written(given, theirs, ours))._replace(files=(*from_cli, *files))

        def likeness(section: tuple[Mapping[str, Any], Any]) -> int:
            return sum(1 + (section[0][key] == given[key]) for key in given if key in section[0])

        own, doubts = _own_keys(_as_written(given, *max(_sections(theirs, ours), key=likeness)))
        loaded = load_config(*from_cli, own)
        return loaded._replace(doubts=(*doubts, *loaded.doubts), files=(*from_cli, *files))
