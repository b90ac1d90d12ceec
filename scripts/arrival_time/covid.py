"""Score each method against COVID-19's first reported cases."""

import pandas as pd

from epireach.errors import InputError
from epireach.files.built_in.datasets import dataset
from epireach.files.built_in.downloads import fetch
from epireach.studies.arrival_time.covid import country_table, first_reports, score_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    network, settings = job.network(), job.settings
    if settings["network"] == "synthetic":
        raise InputError("arrival_time.covid.network: real dates need real countries. Use world-air or openflights.")
    cases = pd.read_csv(fetch(dataset(*settings["downloads"]), job.mirror), keep_default_na=False)
    countries = country_table(network, network.find(settings["origin"]), settings["growth_rate"], first_reports(cases))
    job.write("covid", countries)
    job.write("covid_scores", score_table(countries, settings["seed"]))


if __name__ == "__main__":
    run(main)
