"""Run the small worked examples."""

from itertools import chain

from epireach.studies.contact_network.pictures import example_pictures, picture_tables, tree_pictures
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    seed = job.settings["seed"]
    trees = tree_pictures(seed, job.settings["contacts"], job.settings["trees"])
    nodes, arcs, infections = picture_tables(chain(trees, example_pictures(seed)))
    job.write("picture_nodes", nodes)
    job.write("picture_arcs", arcs)
    job.write("picture_infections", infections)


if __name__ == "__main__":
    run(main)
