"""The checks that the paper mentions and does not show: stochastic growth, recovery, and another network."""

import math

import numpy as np
import pandas as pd

from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.inputs import arrival_days
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.network import Network
from epireach.sampling.streams import stream_keys
from epireach.studies.arrival_time.logistic import spread
from epireach.studies.arrival_time.statistics import arrival_summary
from epireach.theory.distances import chi
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    settings, world = job.settings, job.network()
    rate, step_days, large_count = settings["growth_rate"], settings["step_days"], settings["large_count"]
    steps, recovery = math.ceil(settings["max_days"] / step_days), settings["recovery_rate"]
    net_rate = math.expm1(rate * step_days) / step_days  # so that all grow by e^(λτ) in a step
    models = {"stochastic": preset("SI", net_rate), "sir": preset("SIR", net_rate + recovery, recovery_rate=recovery)}
    synthetic = Network.from_frames(job.read("synthetic_places"), job.read("synthetic_flows"))
    tables = []
    for check in (*models, "synthetic"):
        keys = stream_keys(settings["seed"], f"arrival_time/checks/{check}", range(settings["realisations"]))
        if check in models:
            network, origin = world, world.find(settings["origin"])
            cases = (np.arange(len(world)) == origin).astype(np.int64)
            options = {"large_count": large_count, "until_all_reached": True}
            reached = simulate(models[check], world, cases, keys, steps, step_days, **options).arrival_step
        else:
            network, origin = synthetic, synthetic.find("C0")
            reached, _ = spread(synthetic, origin, rate, keys, steps, step_days, large_count)
        labels = pd.DataFrame({"check": check, "place": network.ids, "chi": chi(network, origin, rate)})
        tables.append(labels.join(arrival_summary(arrival_days(reached, step_days))).drop(origin))
    job.write("checks", pd.concat(tables))


if __name__ == "__main__":
    run(main)
