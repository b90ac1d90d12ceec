"""One of a fit's chains."""

from epireach.config.fit import Sampler
from epireach.scenarios.fit.steps import Fit
from epireach.workflow.jobs.fit_files import packed, read_tuning
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan


def main(job: Job) -> None:
    settings = job.settings
    fit = Fit(job_plan(job, realisations=0), job.read("cases"), Sampler(**settings["sampler"]), settings["seed"])
    job.write("chain", packed(fit.chain(read_tuning(job), settings["number"])._asdict()))


if __name__ == "__main__":
    run(main)
