"""`epireach run`: become Snakemake, on the packaged workflow."""

import gc
import os
import sys
from argparse import Namespace
from importlib import import_module
from pathlib import Path

import platformdirs

from epireach.locations import CACHE_VARIABLE, WORKFLOW, is_writable
from epireach.workflow.reruns.code_digest import code_digest
from epireach.workflow.warm.launch import shared_imports

_AS_THE_DEFAULT_PROFILE = ["--rerun-incomplete", "--scheduler", "greedy"]


def _prepare(arguments: Namespace) -> list[str]:
    """Check the config and the folder, set the environment, and give Snakemake's command line."""
    from epireach.workflow.config import load_config
    from epireach.workflow.folder import check_room
    from epireach.workflow.startup import CONFIG_VARIABLE
    from epireach.workflow.terminal.display import DISPLAY_VARIABLE

    folder, config, environment = arguments.directory.absolute(), arguments.config, os.environ
    if config is None and (folder / "config.yaml").is_file():
        config = folder / "config.yaml"
    if config is not None:
        load_config(config)  # so that a mistake leaves no trace in the folder
        environment[CONFIG_VARIABLE] = str(config.absolute())
    if cache := environment.get(CACHE_VARIABLE):  # the jobs work in another folder
        environment[CACHE_VARIABLE] = str(Path(cache).expanduser().absolute())
    check_room([folder / ".snakemake"])
    if not is_writable(platformdirs.user_cache_path("snakemake")):  # a read-only home
        cache = str(folder / ".snakemake" / "cache")
        environment |= {"XDG_CACHE_HOME": cache, "MPLCONFIGDIR": cache}
    command = ["snakemake"]
    if not arguments.verbose:
        environment[DISPLAY_VARIABLE] = "1"
        command += ["--quiet", "rules", "host"]
    if not any(Path(own).exists() for own in ("default", "profiles/default")):
        command += ["--workflow-profile", "none", *_AS_THE_DEFAULT_PROFILE]  # which Snakemake would announce
    command += ["--snakefile", str(WORKFLOW / "Snakefile"), "--cores", arguments.cores, "--directory", str(folder)]
    return [*command, *arguments.for_snakemake]


def main(arguments: Namespace) -> None:
    gc.disable()
    with shared_imports():
        sys.argv = _prepare(arguments)
        import_module("epireach.workflow.preflight")  # with the engines, which the checks and the jobs both need
        code_digest(WORKFLOW / "scripts/scenarios/network.py")  # both need the readers' digests too
    from snakemake.cli import main as snakemake  # in this process, which has imported the config already

    gc.freeze()
    gc.enable()
    snakemake()
