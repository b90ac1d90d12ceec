"""Ingest one of SocioPatterns' contact lists."""

from epireach.files.built_in.datasets import dataset
from epireach.files.built_in.downloads import fetch
from epireach.files.networks.contact_lists import read_contacts
from epireach.studies.contact_network.graph_tables import graph_tables
from epireach.workflow.jobs.job import Job, run

CONTACT_SECONDS = 20


def main(job: Job) -> None:
    path = fetch(dataset(job.settings["file"]), job.mirror)
    nodes, arcs = graph_tables(read_contacts(path, CONTACT_SECONDS))
    job.write("nodes", nodes)
    job.write("arcs", arcs)


if __name__ == "__main__":
    run(main)
