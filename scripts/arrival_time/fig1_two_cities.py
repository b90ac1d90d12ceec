"""Fig. 1: the arrival time in a second city."""

import numpy as np

from epireach.figures.colours import BLUE, INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.arrival_time.plots import density_points
from epireach.studies.arrival_time.two_cities import gumbel_density, normalised_density
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    runs, settings = job.read("two_cities"), job.parameters("two_cities")
    rate, ensembles = settings["two_cities"]["growth_rate"], settings["ensembles"]
    figure, (main,) = panels(width=6.5, height=4.2)
    for number, (ratio, table) in enumerate(runs.groupby("travel_ratio")):
        axes = main.inset_axes((0.09, 0.57, 0.3, 0.36)) if number else main
        times = np.linspace(0, max(-np.log(ratio), 0) + 2.6, 200)
        axes.plot(times / rate, rate * gumbel_density(times, ratio), color=INK, label="Eq. 4 (Gumbel)")
        on_positive = rate * normalised_density(times, ratio)
        axes.plot(times / rate, on_positive, "--", color=VERMILION, label="Eq. 4, normalised on $t \\geq 0$")
        look = {"color": BLUE, "markersize": 2.5 if number else 4, "label": "Simulation"}
        density_points(axes, table.day, ensembles["step_days"], 14 if number else 22, table.day, **look)
        axes.set(title=rf"$w/(N\lambda)$ = {ratio:g}", xlim=(0, None), ylim=(0, None if number else 0.6 * rate))
        axes.tick_params(labelsize=7 if number else 9)
    main.set(xlabel="Arrival time $t_1$ (days)", ylabel="Probability density (per day)")
    main.legend(loc="upper right")
    return Drawing(
        figure,
        "Fig. 1. Arrival in a second city",
        f"{ensembles['realisations']:,} realisations at λ = {rate:g} a day, with 95% intervals. The inset shows the "
        "same quantities with more travel, so that the part of the Gumbel law before day 0 matters. Simulated data.",
    )


if __name__ == "__main__":
    run_figure(draw)
