"""Simulate two cities, one random line with its averaged forms, or many random lines."""

from epireach.studies.arrival_time.lines import (
    Ensembles,
    invariance_table,
    line_gaps_table,
    line_sets_table,
    two_cities_table,
)
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings = job.settings
    ensembles = Ensembles(settings["seed"], **settings["ensembles"])
    if "two_cities" in job.outputs:
        job.write("two_cities", two_cities_table(ensembles, **settings["two_cities"]))
    if "line" in job.outputs:
        job.write("line", invariance_table(ensembles, settings["line"], settings["target_city"]))
    if "line_gaps" in job.outputs:
        job.write("line_gaps", line_gaps_table(ensembles, settings["line"], settings["target_city"], settings["sets"]))
    if "line_sets" in job.outputs:
        job.write("line_sets", line_sets_table(ensembles, settings["line"], settings["cities"], settings["sets"]))


if __name__ == "__main__":
    run(main)
