"""What the Snakefile does before any job: find the config and check it."""

import os
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from epireach.config.loading import merge
from epireach.errors import one_clear_message
from epireach.workflow.config import LoadedConfig, load_config

# `epireach run` names the config here, so that Snakemake's own YAML reader never sees it.
CONFIG_VARIABLE = "EPIREACH_CONFIG"


def _nulls(value: Any) -> Any:
    """`--config key=null` arrives as text."""
    if isinstance(value, Mapping):
        return {key: _nulls(item) for key, item in value.items()}
    return None if value in ("null", "~") else value


def workflow_config(workflow: Any, given: Mapping[str, Any]) -> LoadedConfig:
    """The config of this run, where `given` is Snakemake's reading of it.

    That reading has lost the lines, the folders that paths are relative to, and ids such as NO and 010. So
    the files are read again, unless a parent workflow has handed this one, as a module, something else.
    """
    files = list(dict.fromkeys(Path(file).absolute() for file in workflow.configfiles))
    # Files from the command line override those that a parent's Snakefile names.
    files.sort(key=lambda file: file in workflow.overwrite_configfiles)
    from_flags = workflow.config_settings.config or {}
    as_snakemake_read = [yaml.safe_load(file.read_bytes()) or {} for file in files]
    is_from_files = reduce(merge, [*as_snakemake_read, from_flags], dict[str, Any]()) == given
    from_cli = [Path(os.environ[CONFIG_VARIABLE])] if os.environ.get(CONFIG_VARIABLE) else []
    with one_clear_message():
        return load_config(*from_cli, *([*files, _nulls(from_flags)] if is_from_files else [given]))
