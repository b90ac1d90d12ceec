"""Ingest the AIDS tables."""

from epireach.files.built_in.datasets import dataset
from epireach.files.built_in.downloads import fetch
from epireach.studies.resurgence.aids import bundled_states, diagnoses_table, observed_states
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    if job.settings["observed"]:
        files = ("oneway.csv", "state-population.csv", "AtlasPlusTableData.csv")
        states = observed_states(*(fetch(dataset(name), job.mirror) for name in files))
    else:
        states = bundled_states(job.path("living_with_aids"), job.settings["mover_share"])
    job.write("states", states)
    series = ("us_aids", "us_aids_estimated", "uk_hiv")
    job.write("diagnoses", diagnoses_table({name: job.path(name) for name in series}))


if __name__ == "__main__":
    run(main)
