"""The studies' page: the claims, then each figure with its caption."""

from epireach.files.atomic import write_text
from epireach.report.studies import studies_page
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    studies = job.settings["studies"]
    for name, study in studies.items():
        if study["page_table"]:
            study["page_table"]["rows"] = job.read(f"table_{name}").to_dict("records")
    report = job.outputs["report"]
    write_text(report, studies_page(job.read("claims"), studies, report.parent / "figures", job.settings["seed"]))


if __name__ == "__main__":
    run(main)
