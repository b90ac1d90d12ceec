"""Fig. 2: reaction-diffusion final sizes under Condition 1."""

from epireach.figures.drawing import Drawing
from epireach.studies.final_size.plots import attack_surfaces, cut_off_note
from epireach.workflow.figure_job import run_figure
from epireach.workflow.job import Job


def draw(job: Job) -> Drawing:
    table = job.read("reaction_diffusion")
    return Drawing(
        attack_surfaces(table, job.parameters("reaction_diffusion")["models"]),
        "Fig. 2. Final sizes by reaction-diffusion",
        f"Eqs. 1 and 2, solved on the simulated network of Fig. 1 until fewer than {table.threshold[0]:g} people are "
        f"infected (Condition 1). Here w is the rate on each link, as the paper prints it.{cut_off_note(table)}",
    )


if __name__ == "__main__":
    run_figure(draw)
