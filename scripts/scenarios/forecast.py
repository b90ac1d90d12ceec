"""One variant's forecast."""

from epireach.config.scenarios import Question
from epireach.scenarios.forecast import variant_forecast
from epireach.scenarios.plan import Plan
from epireach.workflow.job import Job, run


def main(job: Job) -> None:
    plan = Plan(Question(**job.settings["question"], realisations=0), job.network())
    (variant,) = plan.question.variants
    job.write("forecast", variant_forecast(plan, variant, job.threads))


if __name__ == "__main__":
    run(main)
