"""Reaction-diffusion final sizes for each model, first case, rate and termination threshold."""

from itertools import product

import pandas as pd

from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.deterministic import endings
from epireach.networks.generators import with_mobility
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings, graph, rows = job.settings, job.network(), []
    cases, thresholds = graph.places.first_cases.to_numpy(), settings["thresholds"]
    for (name, rates), mobility in product(settings["models"].items(), settings["mobility_rates"]):
        network = with_mobility(graph, settings["mean_population"], mobility, per_link=True)
        starts = settings.get("compared_starts", [rates.get("first_cases_in", "I")])
        for start, transmission in product(starts, settings["transmission_rates"]):
            model = preset(name, transmission, **rates | {"first_cases_in": start})
            point = {
                "model": name,
                "first_cases_in": start,
                "transmission_rate": transmission,
                "mobility_rate": mobility,
            }
            ends = endings(model, network, cases, thresholds, settings["max_days"])
            rows += [point | {"threshold": low} | end._asdict() for low, end in zip(thresholds, ends, strict=True)]
    table = pd.DataFrame(rows)
    job.write("sizes", table.assign(cut_off=table.stopped_by == "days"))


if __name__ == "__main__":
    run(main)
