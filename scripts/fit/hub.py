"""The baseline's forecast, for a hub."""

from epireach.config.fit import Hub
from epireach.files.atomic import write_text
from epireach.files.spreadsheet import csv_text
from epireach.scenarios.fit.hub import hub_table
from epireach.workflow.job import Job, run
from epireach.workflow.job_question import job_plan


def main(job: Job) -> None:
    plan = job_plan(job, realisations=job.settings["realisations"])
    fit = job.read("fit") if plan.posterior else None
    write_text(job.outputs["hub"], csv_text(hub_table(plan, Hub(**job.settings["hub"]), job.settings["seed"], fit)))


if __name__ == "__main__":
    run(main)
