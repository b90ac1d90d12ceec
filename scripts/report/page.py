"""The studies' page: the claims, then each figure with its caption."""

from epireach.files.atomic import write_text
from epireach.report.studies import studies_page
from epireach.workflow.job import Job, run


def main(job: Job) -> None:
    figures = list(zip(job.inputs["figures"], job.inputs["captions"], strict=True))
    tables = {
        study: table | {"rows": job.read(f"table_{study}").to_dict("records")}
        for study, table in job.settings["tables"].items()
    }
    settings = job.settings
    page = studies_page(job.read("claims"), figures, settings["sources"], tables, settings["seed"], settings["leads"])
    write_text(job.outputs["report"], page)


if __name__ == "__main__":
    run(main)
