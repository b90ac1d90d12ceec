"""Measure how long SIS lasts on random regular graphs."""

from epireach.studies.contact_network.static import sis_lifetimes
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("sis_lifetime", sis_lifetimes(job.settings["seed"], **job.settings["sis_lifetime"]))


if __name__ == "__main__":
    run(main)
