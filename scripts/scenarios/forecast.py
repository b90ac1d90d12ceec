"""One variant's forecast."""

from epireach.scenarios.arrival_forecast import variant_forecast
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan


def main(job: Job) -> None:
    plan = job_plan(job, realisations=0)
    (variant,) = plan.question.variants
    job.write("forecast", variant_forecast(plan, variant, job.threads))


if __name__ == "__main__":
    run(main)
