"""Add outbreaks to the points of the well-mixed city that have too few cases to be judged, and fit each."""

from epireach.studies.containment.outbreaks import well_mixed_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    windows = job.read("city_windows")
    job.write("well_mixed", well_mixed_table(windows[windows.city == "well_mixed"], job.settings))


if __name__ == "__main__":
    run(main)
