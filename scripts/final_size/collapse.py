"""Sharpen the means of Fig. 3 until each gap between its curves is known to be under or over the limit."""

from functools import partial
from typing import Any

import pandas as pd

from epireach.networks.network import Network
from epireach.studies.final_size.collapse import gap_quantile, refined_means, short_run_day
from epireach.studies.final_size.monte_carlo import final_sizes, grid_points
from epireach.workflow.jobs.job import Job, run


def simulate(graph: Network, settings: dict[str, Any], point: dict[str, Any], runs: range, short: bool) -> pd.DataFrame:
    days = settings["short_days"] if short else settings["max_days"]
    return final_sizes(
        graph, settings | {"chunk": [runs.start, runs.stop], "max_days": min(days, settings["max_days"])}, point
    )


def main(job: Job) -> None:
    settings, graph, runs, tables = job.settings, job.network(), job.read("scaling_runs"), []
    grid, models = settings["grid"], settings["models"]
    quantile = gap_quantile(len(grid["mean_populations"]), len(grid["travellers"]) * len(models))
    first = dict(iter(runs.groupby(["model", "mean_population", "travellers"])))
    for name, rates in models.items():
        more = partial(simulate, graph, settings | {"models": {name: rates}})
        for travellers in grid["travellers"]:
            points = grid_points(grid | {"travellers": [travellers]})
            starts = [(point, first[name, point["mean_population"], travellers]) for point in points]
            tables.append(refined_means(starts, short_run_day(settings), settings["max_realisations"], quantile, more))
            tables[-1].insert(0, "model", name)
    job.write("collapse", pd.concat(tables))


if __name__ == "__main__":
    run(main)
