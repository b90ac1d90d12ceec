"""Simulate some of the outbreaks on the user's network."""

import pandas as pd

from epireach.engines.contact.outbreaks import run_outbreaks
from epireach.studies.contact_network.graph_tables import graph_from_tables
from epireach.studies.contact_network.own_network import own_engine
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    engine = own_engine(graph_from_tables(job.read("nodes"), job.read("arcs")), job.settings["outbreak"])
    outbreaks, times_reached = run_outbreaks(engine, job.settings["seed"], range(*job.settings["chunk"]))
    job.write("outbreaks", outbreaks)
    job.write("reached", pd.DataFrame({"times_reached": times_reached}))


if __name__ == "__main__":
    run(main)
