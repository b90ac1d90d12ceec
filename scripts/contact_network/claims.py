"""Check the slides' statements."""

from epireach.studies.claims import claims_table
from epireach.studies.contact_network.claims import (
    ancestor_claim,
    branching_claims,
    channel_bound_claim,
    channel_claim,
    concurrency_claim,
    partnership_claim,
    same_coins_claims,
    sis_claim,
    surveillance_claims,
    synchronisation_claim,
    timing_claim,
)
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    claims = [
        *branching_claims(job.read("waves"), job.parameters("waves")["branching"]),
        channel_claim(job.read("channel"), job.parameters("channel")["channel"]),
        channel_bound_claim(job.read("channel"), job.parameters("channel")["channel"]),
        *same_coins_claims(job.read("same_coins")),
        sis_claim(job.read("sis_lifetime"), job.parameters("sis_lifetime")["sis_lifetime"]),
        synchronisation_claim(job.read("synchronisation")),
        partnership_claim(job.read("picture_infections")),
        concurrency_claim(job.read("concurrency")),
        ancestor_claim(job.read("ancestor_times"), job.parameters("ancestor_times")["genealogy"]),
        *surveillance_claims(job.read("surveillance") if "surveillance" in job.inputs else None),
        timing_claim(job.read("recorded") if "recorded" in job.inputs else None),
    ]
    job.write("claims", claims_table(claims))


if __name__ == "__main__":
    run(main)
