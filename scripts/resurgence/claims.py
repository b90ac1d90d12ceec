"""Check the paper's claims."""

from epireach.studies.claims import claims_table
from epireach.studies.resurgence.claims import (
    aids_claims,
    equation_claims,
    peak_claims,
    regime_claim,
    route_claims,
    threshold_claim,
)
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    claims = [
        threshold_claim(job.read("threshold")),
        *route_claims(job.read("route_summary"), job.read("routes")),
        *equation_claims(job.read("series_error")),
        regime_claim(job.read("progression")),
        *peak_claims(job.read("progression")),
        *aids_claims(job.read("states"), job.read("diagnoses"), job.parameters("states")["observed"]),
    ]
    job.write("claims", claims_table(claims))


if __name__ == "__main__":
    run(main)
