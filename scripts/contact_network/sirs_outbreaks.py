"""Simulate SIRS on small worlds."""

from epireach.studies.contact_network.synchronisation import synchronisation
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    order, series = synchronisation(job.settings["seed"], **job.settings["synchronisation"])
    job.write("synchronisation", order)
    job.write("prevalence", series)


if __name__ == "__main__":
    run(main)
