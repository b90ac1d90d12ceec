"""SIS, step by step."""

from epireach.figures.drawing import Drawing
from epireach.studies.contact_network.plots import read_pictures, step_by_step
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    picture = read_pictures(job)["sis"]
    caption = (
        f"A simulated run on a directed network of our own, with p = {picture.probability:g} and one "
        "infectious step. It is the first realisation with the slides' history: v, then u and w, then u, "
        "then v. In step 1, u recovers and is at once infected again."
    )
    return Drawing(step_by_step(picture, 1, 5, 1.9, 0, size=16, margin=0.2), "The SIS model", caption)


if __name__ == "__main__":
    run_figure(draw)
