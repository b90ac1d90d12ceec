"""SIRS, step by step."""

from epireach.figures.drawing import Drawing
from epireach.studies.contact_network.plots import read_pictures, step_by_step
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    picture = read_pictures(job)["sirs"]
    figure = step_by_step(picture, 2, 5, 3.6, 2, "immune for now", size=11, arrows=False, labels=False)
    caption = (
        f"A simulated run on a ring with two short cuts, with p = {picture.probability:g}, two infectious "
        "steps and two immune ones. It is the first realisation with at least three reinfections by step 9."
    )
    return Drawing(figure, "The SIRS model", caption)


if __name__ == "__main__":
    run_figure(draw)
