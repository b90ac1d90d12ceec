"""`epireach run`: become Snakemake, on the packaged workflow."""

import os
import sys
from argparse import Namespace
from pathlib import Path

import platformdirs

from epireach.locations import WORKFLOW, is_writable
from epireach.workflow.config import load_config
from epireach.workflow.folder import check_room
from epireach.workflow.startup import CONFIG_VARIABLE


def main(arguments: Namespace) -> None:
    folder, config, environment = arguments.directory.absolute(), arguments.config, dict(os.environ)
    if config is None and (folder / "config.yaml").is_file():
        config = folder / "config.yaml"
    if config is not None:
        load_config(config)  # so that a mistake leaves no trace in the folder
        environment[CONFIG_VARIABLE] = str(config.absolute())
    check_room([folder / ".snakemake"])
    if not is_writable(platformdirs.user_cache_path("snakemake")):  # a read-only home
        cache = str(folder / ".snakemake" / "cache")
        environment |= {"XDG_CACHE_HOME": cache, "MPLCONFIGDIR": cache}
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--quiet",
        "rules",
        "host",
        "--snakefile",
        Path(WORKFLOW, "Snakefile"),
    ]
    command += ["--cores", arguments.cores, "--directory", folder, *arguments.for_snakemake]
    os.execve(sys.executable, [*map(str, command)], environment)
