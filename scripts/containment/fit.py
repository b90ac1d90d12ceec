"""Fit the reproductive numbers of both virtual cities."""

import pandas as pd

from epireach.studies.containment.city import city_table
from epireach.studies.containment.settings import Masks
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings = job.parameters("structured")
    recovery_rate, mask = settings["outbreak"]["recovery_rate"], Masks(**settings["masks"])
    windows = {city: job.read(city) for city in ("structured", "well_mixed")}
    realisations = {city: table.realisation.nunique() for city, table in windows.items()}
    fits = pd.concat(city_table(table, recovery_rate, mask).assign(city=city) for city, table in windows.items())
    job.write("city", fits, realisations=realisations)
    job.write_parts("city_windows", windows.values(), realisations=realisations)


if __name__ == "__main__":
    run(main)
