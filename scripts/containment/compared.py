"""Simulate the cities that the structured one is compared with."""

import pandas as pd

from epireach.studies.containment.outbreaks import window_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings, tables = job.settings, []
    for factors in settings["cities"]:
        layout = settings["layout"] | {key: settings["layout"][key] * factor for key, factor in factors.items()}
        name = f"{layout['places']:,} places and move_rate {layout['move_rate']:g}"
        tables.append(window_table(name, layout, settings, range(settings["realisations"])))
    job.write("compared_windows", pd.concat(tables))


if __name__ == "__main__":
    run(main)
