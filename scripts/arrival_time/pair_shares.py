"""The share of pairs of cities that χ sets apart, at other growth rates."""

from itertools import product

import numpy as np
import pandas as pd

from epireach.theory.distances import chi
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    network, settings, rows = job.network(), job.settings, []
    for rate, name in product(settings["growth_rates"], settings["origins"]):
        origin = network.find(name)
        distances = np.sort(np.delete(chi(network, origin, rate), origin))
        distances = distances[np.isfinite(distances)]
        apart = np.searchsorted(distances, distances - settings["gap"]).sum()
        rows.append((rate, network.ids[origin], apart / (len(distances) * (len(distances) - 1) / 2)))
    job.write("pair_shares", pd.DataFrame(rows, columns=["growth_rate", "origin", "share_beyond"]))


if __name__ == "__main__":
    run(main)
