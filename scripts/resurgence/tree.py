"""Simulate the outbreak of Fig. 1 and lay it out."""

from epireach.studies.resurgence.settings import Tree
from epireach.studies.resurgence.tree import first_fitting_tree, tree_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("tree", tree_table(first_fitting_tree(Tree(**job.settings["tree"]), job.settings["seed"])))


if __name__ == "__main__":
    run(main)
