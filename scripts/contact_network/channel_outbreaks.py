"""Simulate SIR on the channel."""

from epireach.studies.contact_network.branching import channel_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("channel", channel_table(job.settings["seed"], **job.settings["channel"]))


if __name__ == "__main__":
    run(main)
