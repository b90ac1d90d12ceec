"""Read and check the user's contact network."""

from epireach.files.networks.contact_lists import read_contacts, read_edges
from epireach.studies.contact_network.graph_tables import graph_tables
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    if "user_edges" in job.inputs:
        graph = read_edges(job.path("user_edges"), **job.settings["reading"])
    else:
        graph = read_contacts(job.path("user_contacts"), job.settings["step_length"], **job.settings["reading"])
    nodes, arcs = graph_tables(graph)
    job.write("nodes", nodes)
    job.write("arcs", arcs)


if __name__ == "__main__":
    run(main)
