"""Ingest a built-in network."""

from epireach.files.built_in.networks import cached_network
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write_network(cached_network(job.settings["network"], job.settings["rules"], job.mirror))


if __name__ == "__main__":
    run(main)
