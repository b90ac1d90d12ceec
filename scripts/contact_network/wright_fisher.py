"""Simulate genealogies forwards and backwards."""

from epireach.studies.contact_network.genealogy import ancestor_distribution, ancestor_times, pedigree_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    seed, settings = job.settings["seed"], job.settings["genealogy"]
    job.write("ancestor_times", ancestor_times(seed, **settings))
    job.write("ancestor_distribution", ancestor_distribution(seed, **settings))
    job.write("pedigree", pedigree_table(seed, settings["population"], settings["sample"]))


if __name__ == "__main__":
    run(main)
