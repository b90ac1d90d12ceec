"""Ingest Hong Kong's weekly outbreaks."""

from epireach.files.datasets import dataset
from epireach.files.downloads import fetch
from epireach.studies.contact_network.surveillance import weekly_outbreaks
from epireach.workflow.job import Job, run


def main(job: Job) -> None:
    job.write("surveillance", weekly_outbreaks(fetch(dataset("flux_data.csv"), job.mirror)))


if __name__ == "__main__":
    run(main)
