"""Join the outbreaks on the user's network, and give each node's risk."""

import logging

import numpy as np

from epireach.engines.contact.outbreaks import risk_table
from epireach.files.parquet import read_result
from epireach.workflow.jobs.job import Job, run

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    nodes, outbreaks = job.read("nodes"), job.read("outbreaks")
    chunks = (read_result(path)["times_reached"].to_numpy() for path in job.inputs["reached"])
    times_reached = sum(chunks, np.zeros(len(nodes), np.int64))
    if capped := outbreaks["capped"].sum():
        log.warning(
            "Warning: %d of %d outbreaks were still going at step %d, and are marked as capped. To follow "
            "them further, raise contact_network.own_network.outbreak.max_steps.",
            *(capped, len(outbreaks), outbreaks["end_step"].max()),
        )
    job.write("own_outbreaks", outbreaks)
    risk = risk_table(nodes["node"], times_reached, len(outbreaks))
    job.write("own_risk", risk.assign(neighbours=nodes["neighbours"]))


if __name__ == "__main__":
    run(main)
