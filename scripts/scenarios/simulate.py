"""One chunk of one variant's realisations."""

import logging
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from epireach.scenarios.simulation.ensemble import PLACE_SUMS, batches
from epireach.scenarios.simulation.series import SeriesChunk
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan

log = logging.getLogger(__name__)

PROGRESS_SECONDS = 5


def main(job: Job) -> None:
    plan = job_plan(job, realisations=0)
    (variant,), chunk = plan.question.variants, range(*job.settings["chunk"])
    final_sizes, curves, place_sums = [], [], np.zeros((len(PLACE_SUMS), len(plan.network)))
    totals, series = [], SeriesChunk(plan, variant)

    def arrivals() -> Iterator[pa.Table]:
        reported = time.monotonic()
        for batch in batches(plan, variant, chunk, job.settings["seed"], series):
            final_sizes.append(batch.final_sizes)
            curves.append(batch.curves)
            totals.append(batch.totals)
            place_sums[:] += batch.place_sums
            yield batch.arrivals
            if time.monotonic() > reported + PROGRESS_SECONDS:
                reported, done = time.monotonic(), sum(map(len, final_sizes))
                log.warning(
                    "%s: %d of %d realisations from number %d are done.", variant, done, len(chunk), chunk.start
                )

    job.write_parts("arrivals", arrivals())
    job.write_parts("final_sizes", final_sizes)
    job.write_parts("curves", curves)
    job.write_parts("totals", totals)
    job.write_parts("series", [series.table()])
    job.write("infections", pd.DataFrame({"place": plan.network.ids, **dict(zip(PLACE_SUMS, place_sums, strict=True))}))


if __name__ == "__main__":
    run(main)
