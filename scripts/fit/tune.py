"""Read the data that a scenario is fitted to, and tune its chains."""

import logging

from epireach.config.fit import FitKeys, Sampler
from epireach.config.uncertain import key_path
from epireach.files.tables.given import LeadingWarning
from epireach.scenarios.fit.observations import read_observations
from epireach.scenarios.fit.steps import Fit
from epireach.scenarios.inputs.sources import Sources
from epireach.workflow.jobs.fit_files import tuning_table
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan
from epireach.workflow.reruns.recipes import USER_FILE

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    plan, fit = job_plan(job, realisations=0), job.settings["series"]

    def with_file(series: dict[str, dict[str, object]], *key: str | int) -> dict[str, object]:
        return {**series, "data": series["data"] | {"file": job.path(USER_FILE + key_path(key))}}

    listed = [with_file(own, "fit", n) for n, own in enumerate(fit)] if isinstance(fit, list) else with_file(fit, "fit")
    sources = Sources(plan.network, plan.question.start_date, plan.question.days, **job.settings["hub"])
    data = read_observations(plan, FitKeys.model_validate({"fit": listed}).series, sources)
    rows, warnings = data.rows, data.warnings
    for message in warnings:
        log.warning("Warning: %s", message)
    doubts = [message for message in warnings if isinstance(message, LeadingWarning)]
    job.write("cases", rows, warnings=warnings, doubts=doubts, facts=data.facts)
    job.write("tuning", tuning_table(Fit(plan, rows, Sampler(**job.settings["sampler"]), job.settings["seed"]).tune()))


if __name__ == "__main__":
    run(main)
