"""Read a scenario's own places and flows."""

import logging

from epireach.files.network_tables import Options, read_network
from epireach.workflow.job import Job, run

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    network, warnings = read_network(
        job.path("user_places"), job.path("user_flows"), Options(**job.settings["reading"])
    )
    for message in warnings:
        log.warning("Warning: %s", message)
    job.write_network(network, warnings=warnings)


if __name__ == "__main__":
    run(main)
