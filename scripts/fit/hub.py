"""The baseline's forecast, for a hub."""

import logging

from epireach.config.fit import Hub
from epireach.files.atomic import write_text
from epireach.files.spreadsheet import csv_text
from epireach.scenarios.fit.hub import hub_table, hub_warnings
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    plan = job_plan(job, realisations=job.settings["realisations"])
    fit = job.read("fit") if plan.posterior else None
    hub = Hub(**job.settings["hub"])
    table = hub_table(plan, hub, job.settings["seed"], fit)
    for message in hub_warnings(plan, hub, table):
        log.warning("Warning: %s", message)
    write_text(job.outputs["hub"], csv_text(table))


if __name__ == "__main__":
    run(main)
