"""One variant's forecast."""

from epireach.scenarios.forecast import variant_forecast
from epireach.scenarios.plan import Plan
from epireach.workflow.job import Job, run
from epireach.workflow.job_question import job_question


def main(job: Job) -> None:
    plan = Plan(job_question(job, realisations=0), job.network())
    (variant,) = plan.question.variants
    job.write("forecast", variant_forecast(plan, variant, job.threads))


if __name__ == "__main__":
    run(main)
