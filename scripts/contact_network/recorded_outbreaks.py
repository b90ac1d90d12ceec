"""Simulate outbreaks on a recorded network, with and without its timing."""

from epireach.studies.contact_network.graph_tables import graph_from_tables
from epireach.studies.contact_network.timing import timing_ignored
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    seed, name = job.settings["seed"], job.settings["network"]
    graph = graph_from_tables(job.read("nodes"), job.read("arcs"))
    job.write("outbreaks", timing_ignored(seed, name, graph, **job.settings["recorded_contacts"]))


if __name__ == "__main__":
    run(main)
