"""Check what Kudo and Mizuno claim."""

from epireach.studies.claims import claims_table
from epireach.studies.final_size.claims import final_size_claims
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("claims", claims_table(final_size_claims(job)))


if __name__ == "__main__":
    run(main)
