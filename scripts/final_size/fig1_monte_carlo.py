"""Fig. 1: Monte Carlo final sizes."""

from epireach.figures.drawing import Drawing
from epireach.studies.final_size.plots import attack_surfaces, cut_off_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    table, settings = job.read("monte_carlo"), job.parameters("monte_carlo")
    return Drawing(
        attack_surfaces(table, settings["models"]),
        "Fig. 1. Final sizes by Monte Carlo",
        f"The mean attack ratio of {table.realisations.min()} realisations a point, with 95% intervals, each from one "
        f"case in a random patch. Simulated data, on our own draw of the paper's scale-free network, with "
        f"{table.mean_population[0]} people a patch on average.{cut_off_note(table)}",
    )


if __name__ == "__main__":
    run_figure(draw)
