"""Simulate the mean incidence of the branching process."""

from epireach.studies.resurgence.ensembles import route_table
from epireach.studies.resurgence.settings import Routes
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("routes", route_table(Routes(**job.settings["routes"]), job.settings["seed"]))


if __name__ == "__main__":
    run(main)
