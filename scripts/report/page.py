"""The studies' page: the claims, then each figure with its caption."""

from epireach.files.atomic import write_text
from epireach.report.studies import studies_page
from epireach.workflow.job import Job, run


def main(job: Job) -> None:
    figures = list(zip(job.inputs["figures"], job.inputs["captions"], strict=True))
    comparison = job.read("comparison") if "comparison" in job.inputs else None
    write_text(job.outputs["report"], studies_page(job.read("claims"), figures, comparison, job.settings["seed"]))


if __name__ == "__main__":
    run(main)
