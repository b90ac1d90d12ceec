"""Ingest Hong Kong's weekly outbreaks."""

from epireach.files.built_in.datasets import dataset
from epireach.files.built_in.downloads import fetch
from epireach.studies.contact_network.surveillance import weekly_outbreaks
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("surveillance", weekly_outbreaks(fetch(dataset("flux_data.csv"), job.mirror)))


if __name__ == "__main__":
    run(main)
