"""Simulate serial and concurrent partnerships."""

from epireach.studies.contact_network.timing import concurrency
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("concurrency", concurrency(job.settings["seed"], **job.settings["concurrency"]))


if __name__ == "__main__":
    run(main)
