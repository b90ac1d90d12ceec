"""Simulate a chunk of one virtual city's outbreaks, and keep each one's window of early growth."""

from epireach.studies.containment.outbreaks import window_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    layout = job.settings.get("layout")
    name = "structured" if layout else "well_mixed"
    job.write("windows", window_table(name, layout, job.settings, range(*job.settings["chunk"])))


if __name__ == "__main__":
    run(main)
