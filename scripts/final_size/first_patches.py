"""Reaction-diffusion final sizes with the first case in the smallest patch, and in the largest."""

from itertools import product

import numpy as np
import pandas as pd

from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.deterministic import endings
from epireach.networks.generators import with_mobility
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings, graph, rows = job.settings, job.network(), []
    patches = {"smallest": graph.population.argmin(), "largest": graph.population.argmax()}
    for mobility, (size, patch) in product(settings["mobility_rates"], patches.items()):
        network = with_mobility(graph, settings["mean_population"], mobility, per_link=True)
        cases = (np.arange(len(graph)) == patch).astype(float)
        for name, transmission in product(settings["models"], settings["transmission_rates"]):
            model = preset(name, transmission, **settings["models"][name])
            (end,) = endings(model, network, cases, [settings["threshold"]], settings["max_days"])
            rows.append((size, network.population[patch], name, transmission, mobility, end.attack_ratio))
    columns = ["patch", "population", "model", "transmission_rate", "mobility_rate", "attack_ratio"]
    job.write("first_patches", pd.DataFrame(rows, columns=columns))


if __name__ == "__main__":
    run(main)
