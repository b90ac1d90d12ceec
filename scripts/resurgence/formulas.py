"""Evaluate Eq. 14 and solve the renewal equation."""

import pandas as pd

from epireach.studies.resurgence.formulas import progression_table, route_curves, route_summary, series_error_table
from epireach.studies.resurgence.settings import Progression, Route, SeriesError
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("progression", progression_table(Progression(**job.settings["progression"])))
    job.write("series_error", series_error_table(SeriesError(**job.settings["series_error"])))
    routes, duration = (
        list(enumerate(Route(**panel) for panel in job.settings["panels"])),
        job.settings["duration"],
    )
    job.write("route_curves", pd.concat(route_curves(route, duration).assign(panel=n) for n, route in routes))
    job.write("route_summary", pd.DataFrame({"panel": n} | route_summary(route, duration) for n, route in routes))


if __name__ == "__main__":
    run(main)
