"""How much later than χ the first cities are reached from each hub, at each growth rate."""

from itertools import product

import pandas as pd

from epireach.sampling.streams import stream_keys
from epireach.studies.arrival_time.hubs import find_hubs, first_cities_lag
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    network, settings, rows = job.network(), job.settings, []
    for origin, rate in product(find_hubs(network), settings["growth_rates"]):
        stage = f"arrival_time/hubs/{network.ids[origin]}/{rate!r}"
        keys = stream_keys(settings["seed"], stage, range(settings["realisations"]))
        lag = first_cities_lag(
            network, origin, rate, keys, settings["step_days"], settings["max_days"], settings["large_count"]
        )
        rows.append((network.ids[origin], rate, *lag))
    job.write("hubs", pd.DataFrame(rows, columns=["origin", "growth_rate", "lag", "lag_se"]))


if __name__ == "__main__":
    run(main)
