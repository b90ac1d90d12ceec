"""Simulate a chunk of one virtual city's outbreaks, and keep each one's window of early growth."""

import pandas as pd

from epireach.studies.containment.city import design
from epireach.studies.containment.city_engine import Measures, random_city, simulate_city, well_mixed_city
from epireach.studies.containment.formulas import SHARES
from epireach.studies.containment.growth import growth_windows
from epireach.studies.containment.settings import Uptake
from epireach.workflow.job import Job, run


def main(job: Job) -> None:
    seed, mask, outbreak = job.settings["seed"], job.settings["masks"], dict(job.settings["outbreak"])
    agents, from_day, from_cases = (outbreak.pop(key) for key in ("agents", "from_day", "from_cases"))
    if "layout" in job.settings:
        name, city = "structured", random_city(agents, **job.settings["layout"], seed=seed)
    else:
        name, city = "well_mixed", well_mixed_city(agents)
    rows, realisations = design(Uptake(**job.settings["uptake"])), range(*job.settings["chunk"])
    measures = [Measures._make([*shares, mask["inward"], mask["outward"]]) for shares in rows[SHARES].to_numpy()]
    outbreaks = simulate_city(city, measures, realisations, **outbreak, seed=seed, stage=f"containment/{name}")
    results = growth_windows(outbreaks, from_day, from_cases)._asdict() | {"capped": outbreaks.capped}
    table = pd.DataFrame({"city": name, "realisation": realisations}).merge(rows, how="cross")
    job.write("windows", table.assign(**{column: values.ravel() for column, values in results.items()}))


if __name__ == "__main__":
    run(main)
