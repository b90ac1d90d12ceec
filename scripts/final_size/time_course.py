"""The number of infected people over time in the reaction-diffusion SHIR model."""

import math

import numpy as np
import pandas as pd

from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.deterministic import solve
from epireach.networks.generators import with_mobility
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings, graph, courses = job.settings, job.network(), []
    shown = settings["time_course"]
    network = with_mobility(graph, settings["mean_population"], settings["mobility_rate"], per_link=True)
    steps = math.ceil(shown["days"] / shown["step_days"])
    for transmission in shown["transmission_rates"]:
        model = preset("SHIR", transmission, **settings["shir"])
        history = solve(model, network, graph.places.first_cases.to_numpy(), steps, shown["step_days"]).history[0]
        infected = history[:, [model.index(name) for name in model.infected]].sum(axis=1)
        days = np.arange(steps + 1) * shown["step_days"]
        courses.append(pd.DataFrame({"transmission_rate": transmission, "day": days, "infected": infected}))
    job.write("time_course", pd.concat(courses))


if __name__ == "__main__":
    run(main)
