"""Join a fit's chains, take them further if they have not converged, and write its tables."""

import logging

from epireach.config.fit import Sampler
from epireach.scenarios.fit.steps import Fit
from epireach.workflow.jobs.fit_files import draws_table, read_chains, read_tuning
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    settings = job.settings
    fit = Fit(job_plan(job, realisations=0), job.read("cases"), Sampler(**settings["sampler"]), settings["seed"])
    fitted = fit.finish(read_tuning(job), read_chains(job))
    for message in fitted.warnings:
        log.warning("Warning: %s", message)
    notes = {"warnings": fitted.warnings, "evaluations": fitted.evaluations, "particles": fitted.particles}
    job.write("draws", draws_table(fitted.draws))
    job.write("posterior", fitted.posterior, **notes)
    job.write("diagnostics", fitted.diagnostics, **notes)
    job.write("fit", fitted.fit, **notes)


if __name__ == "__main__":
    run(main)
