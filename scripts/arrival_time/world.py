"""One chunk of the arrivals from one origin."""

import math
from collections.abc import Iterator

import pyarrow as pa

from epireach.engines.metapopulation.inputs import arrival_days
from epireach.files.ensembles import arrival_rows
from epireach.sampling.streams import stream_keys
from epireach.studies.arrival_time.logistic import spread
from epireach.workflow.jobs.job import Job, run

BATCH = 250


def arrivals(job: Job) -> Iterator[pa.Table]:
    settings, network = job.settings, job.network()
    origin, step_days = network.find(*settings["origins"]), settings["step_days"]
    chunk, steps = range(*settings["chunk"]), math.ceil(settings["max_days"] / step_days)
    for first in range(0, len(chunk), BATCH):
        numbers = chunk[first : first + BATCH]
        keys = stream_keys(settings["seed"], f"arrival_time/world/{network.ids[origin]}", numbers)
        reached, _ = spread(network, origin, settings["growth_rate"], keys, steps, step_days, settings["large_count"])
        yield arrival_rows(arrival_days(reached, step_days), numbers, network.ids, origin=network.ids[origin])


if __name__ == "__main__":
    run(lambda job: job.write_parts("arrivals", arrivals(job)))
