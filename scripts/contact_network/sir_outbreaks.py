"""Simulate SIR with fixed, geometric and staged infectious periods, and with uneven edges."""

from epireach.studies.contact_network.static import infectious_periods
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    simulated, theory = infectious_periods(job.settings["seed"], **job.settings["infectious_periods"])
    job.write("infectious_periods", simulated)
    job.write("infectious_periods_theory", theory)


if __name__ == "__main__":
    run(main)
