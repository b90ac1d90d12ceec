"""Simulate the branching process, wave by wave and across its threshold."""

import pandas as pd

from epireach.studies.contact_network.branching import threshold_table, waves_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    seed, settings = job.settings["seed"], job.settings["branching"]
    extent = settings["waves"], settings["realisations"]
    probabilities = settings["high_probability"], settings["low_probability"]
    job.write("waves", pd.concat(waves_table(seed, settings["contacts"], p, *extent) for p in probabilities))
    job.write("threshold", threshold_table(seed, settings["compared_contacts"], settings["r0"], *extent))


if __name__ == "__main__":
    run(main)
