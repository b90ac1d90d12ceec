"""A scenario's network: read from its own tables, generated, or copied from a built-in one."""

import logging

from epireach.files.networks.network_tables import ReadNetwork, read_keyed_network
from epireach.files.tables.given import TABLES
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.reruns.recipes import USER_FILE

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    files = {role: job.path(USER_FILE + role) for role in TABLES if USER_FILE + role in job.inputs}
    keys = job.settings["reading"]
    read = ReadNetwork(job.network(), []) if keys is None else read_keyed_network(keys, files)
    for message in read.warnings:  # the doubts have led the run's output already
        log.log(logging.INFO if message in read.doubts else logging.WARNING, "Warning: %s", message)
    job.write_network(read.network, doubts=read.doubts, warnings=read.warnings)


if __name__ == "__main__":
    run(main)
