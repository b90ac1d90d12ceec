"""The share of Fig. 3's outbreaks with much travel that outlast their first days, from many short runs."""

import pandas as pd

from epireach.studies.final_size.monte_carlo import final_sizes, grid_points
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    graph, settings, rows = job.network(), job.settings, []
    for name, rates in settings["models"].items():
        short = settings | {"models": {name: rates}, "chunk": [0, settings["realisations"]]}
        runs = [final_sizes(graph, short, point) for point in grid_points(settings["grid"])]
        if runs:
            ends = pd.concat(runs).end_day
            rows.append((name, ends.max(), len(ends), (ends == ends.max()).sum()))
    job.write("take_off", pd.DataFrame(rows, columns=["model", "day", "realisations", "lasted"]))


if __name__ == "__main__":
    run(main)
