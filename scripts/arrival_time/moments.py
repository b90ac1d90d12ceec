"""The mean and the spread of arrival in a second city, from enough realisations to judge them."""

from epireach.studies.arrival_time.lines import Ensembles, two_cities_table
from epireach.studies.arrival_time.two_cities import moments_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings = job.settings
    runs = two_cities_table(Ensembles(settings["seed"], **settings["ensembles"]), **settings["two_cities"])
    job.write("moments", moments_table(runs, settings["two_cities"]["growth_rate"]))


if __name__ == "__main__":
    run(main)
