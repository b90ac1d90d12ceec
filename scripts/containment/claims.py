"""Check the paper's claims."""

from epireach.studies.claims import claims_table
from epireach.studies.containment.city_claims import city_claims, well_mixed_claim
from epireach.studies.containment.claims import formula_claims, half_uptake_claims, regime_claims
from epireach.studies.containment.settings import Masks, Outbreak
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings = job.parameters("city_windows")
    mask, outbreak = Masks(**settings["masks"]), Outbreak(**settings["outbreak"])
    claims = [
        *formula_claims(job.read("factors"), job.read("products")),
        *half_uptake_claims(mask),
        *city_claims(job.read("city_windows"), job.read("compared_windows"), outbreak, mask),
        well_mixed_claim(job.read("well_mixed"), mask),
        *regime_claims(job.read("regimes")),
    ]
    job.write("claims", claims_table(claims))


if __name__ == "__main__":
    run(main)
