"""Fig. 2: reaction-diffusion final sizes under Condition 1."""

from epireach.figures.drawing import Drawing
from epireach.studies.final_size.plots import attack_surfaces, cut_off_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    table = job.read("reaction_diffusion")
    places = job.read("places")
    (degree,) = places.population[places.first_cases > 0]  # until a network is peopled, this column holds degrees
    return Drawing(
        attack_surfaces(table, job.parameters("reaction_diffusion")["models"]),
        "Fig. 2. Final sizes by reaction-diffusion",
        f"Eqs. 1 and 2, solved on the simulated network of Fig. 1 until the number infected is below "
        f"{table.threshold[0]:g} (Condition 1). Here w is the rate on each link, as the paper prints it. The first "
        f"case is in a random patch, of degree {degree} where the mean is {places.population.mean():.1f}; just above "
        f"a threshold, the result at small w depends on that choice.{cut_off_note(table)}",
    )


if __name__ == "__main__":
    run_figure(draw)
