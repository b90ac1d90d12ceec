"""Check what Gautreau, Barrat and Barthélemy claim."""

from epireach.studies.arrival_time.claims import (
    hub_claim,
    invariance_claim,
    line_claims,
    pair_claims,
    ranking_claims,
    two_city_claims,
    world_claims,
)
from epireach.studies.claims import claims_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    world = job.parameters("cities")
    claims = [
        *two_city_claims(job.read("moments")),
        invariance_claim(job.read("line_gaps")),
        *line_claims(job.read("line"), job.read("line_sets"), job.parameters("line")["line"]["growth_rate"]),
        *world_claims(job.read("cities"), job.read("checks"), world["growth_rate"]),
        hub_claim(job.read("hubs")),
        *pair_claims(job.read("pairs"), job.read("pair_shares"), world["pairs"]["gap"]),
        *ranking_claims(job.read("pairs")),
    ]
    job.write("claims", claims_table(claims))


if __name__ == "__main__":
    run(main)
