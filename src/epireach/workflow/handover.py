"""What a cluster's nodes get from the process that submits their jobs.

A node reads the Snakefile anew. Its scheduler may not export the environment, and the config may have been edited
while the job waited. So it reads neither: it reads a file in the working folder, which its command line names.
"""

import hashlib
import os
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epireach.config.loading import validate
from epireach.errors import InputError
from epireach.files.atomic import replacing
from epireach.locations import CACHE_VARIABLE
from epireach.workflow.config import Config, LoadedConfig
from epireach.workflow.snakemake_internals import add_config_flag
from epireach.workflow.wiring import DUE_INPUTS

_KEY = "epireach_handover"
_FOLDER = Path(".snakemake/epireach")
_VARIABLES = (CACHE_VARIABLE, "XDG_CACHE_HOME", "MPLCONFIGDIR")


def _name(content: bytes) -> str:
    return f"handover-{hashlib.sha256(content).hexdigest()}"


def hand_over(workflow: Any, loaded: LoadedConfig) -> None:
    """Store the config, the caches' places and the inputs that are due, once the jobs have been planned."""
    variables = {name: os.environ[name] for name in _VARIABLES if name in os.environ}
    content = pickle.dumps((loaded.raw, variables, DUE_INPUTS))
    with replacing(_FOLDER / _name(content)) as scratch:
        scratch.write_bytes(content)
    add_config_flag(workflow, _KEY, _name(content))


def take_over(flags: Mapping[str, Any]) -> LoadedConfig:
    """The submitting process's config, on a node. `flags` are the values after --config."""
    path = _FOLDER / str(flags.get(_KEY, "handover"))
    if not path.is_file() or _name(content := path.read_bytes()) != path.name:  # so only that process's is unpickled
        raise InputError(
            f"This node cannot read the run's config in {path.absolute()}. The working folder must be on a file "
            "system that the nodes share, and .snakemake/ must stay in it while jobs run."
        )
    raw, variables, due_inputs = pickle.loads(content)
    for name, value in variables.items():
        os.environ.setdefault(name, value)
    DUE_INPUTS.update(due_inputs)
    return LoadedConfig(validate(Config, raw), raw)
