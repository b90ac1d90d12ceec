"""The chance of a global outbreak, simulated and exact."""

from epireach.studies.resurgence.ensembles import threshold_curve, threshold_table
from epireach.studies.resurgence.settings import Threshold
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings = Threshold(**job.settings["threshold"])
    job.write("threshold", threshold_table(settings, job.settings["seed"]))
    job.write("threshold_curve", threshold_curve(settings))


if __name__ == "__main__":
    run(main)
