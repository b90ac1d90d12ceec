"""SIR, step by step."""

import numpy as np

from epireach.figures.drawing import Drawing
from epireach.studies.contact_network.plots import read_pictures, step_by_step
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    picture = read_pictures(job)["sir"]
    caption = (
        f"A simulated run on a directed network of our own, from y and z, with p = {picture.probability:g} "
        "and one infectious step. It is the first realisation that infects seven nodes and ends at step 5."
    )
    return Drawing(step_by_step(picture, 2, 3, 5, np.inf, "removed"), "The SIR model", caption)


if __name__ == "__main__":
    run_figure(draw)
