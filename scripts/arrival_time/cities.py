"""Each city's mean arrival day beside its distances, and how well χ orders pairs of cities."""

import logging

import numpy as np
import pandas as pd

from epireach.files.ensembles import read_days
from epireach.studies.arrival_time.methods import distance_table
from epireach.studies.arrival_time.pairs import pairs_table
from epireach.studies.arrival_time.statistics import arrival_summary
from epireach.theory.distances import chi_lengths
from epireach.workflow.jobs.job import Job, run

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    network, settings = job.network(), job.settings
    origins, rate = {name: network.find(name) for name in settings["origins"]}, settings["growth_rate"]
    distances, cities, pairs = distance_table(network, [*origins.values()], rate), [], []
    for name, origin in origins.items():
        days = np.vstack(list(read_days(job.inputs[f"from_{name}"], len(network))))
        table = distances[distances.origin == network.ids[origin]].reset_index(drop=True)
        cities.append(table.join([arrival_summary(days), network.places[["name", "latitude", "longitude"]]]))
        others = np.arange(len(network)) != origin
        pairs.append(pairs_table(table.chi.to_numpy()[others], days[:, others], **settings["pairs"]))
        pairs[-1].insert(0, "origin", network.ids[origin])
    floored = int((chi_lengths(network, rate) < 0).sum())
    log.info("%d link(s) have a negative length in Eq. 6, and count as 0.", floored)
    job.write("cities", pd.concat(cities), floored_links=floored)
    job.write("pairs", pd.concat(pairs))


if __name__ == "__main__":
    run(main)
