"""Score the forecast among commuters, and three rivals, against COVID-19 in Italy's provinces."""

import logging

from epireach.files.networks.network_tables import read_network
from epireach.files.surveillance.first_cases import read_first_cases
from epireach.files.tables.given import Given, Options
from epireach.studies.arrival_time.italy import province_table, score_table
from epireach.workflow.jobs.job import Job, run

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    network, warnings = read_network(job.path("user_places"), None, Options(), commuters=job.path("user_commuters"))
    dated = read_first_cases(
        Given(job.path("user_first_cases"), shared=Options(columns={"date": "tenth_case"})), network
    )
    for message in (*warnings, *dated.warnings):
        log.warning("Warning: %s", message)
    provinces = province_table(network, dated, job.settings)
    job.write("italy", provinces)
    job.write("italy_scores", score_table(provinces, job.settings["seed"]))


if __name__ == "__main__":
    run(main)
