"""One chunk of one model's Monte Carlo final sizes, on the grid of Fig. 1 or that of Fig. 3."""

import pandas as pd

from epireach.studies.final_size.monte_carlo import final_sizes, grid_points
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    graph = job.network()
    job.write(
        "runs",
        pd.concat(final_sizes(graph, job.settings, point) for point in grid_points(job.settings["grid"])),
    )


if __name__ == "__main__":
    run(main)
