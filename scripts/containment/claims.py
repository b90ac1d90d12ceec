"""Check the paper's claims."""

from epireach.studies.claims import claims_table
from epireach.studies.containment.city import fit_windows
from epireach.studies.containment.claims import city_claims, formula_claims, half_uptake_claims, regime_claims
from epireach.workflow.job import Job, run


def main(job: Job) -> None:
    city, windows, products = job.read("city"), job.read("city_windows"), job.read("products")
    rho = fit_windows(windows[windows.city == "structured"], job.parameters("city")["outbreak"]["recovery_rate"])
    claims = [
        *formula_claims(job.read("factors"), products),
        *half_uptake_claims(products),
        *city_claims(city[city.city == "structured"], rho.relative_to(0), city[city.city == "well_mixed"]),
        *regime_claims(job.read("regimes")),
    ]
    job.write("claims", claims_table(claims))


if __name__ == "__main__":
    run(main)
