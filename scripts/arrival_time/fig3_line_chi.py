"""Fig. 3: mean arrival times on random lines against χ."""

from itertools import cycle

from epireach.figures.colours import COLOURS, GREY
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.studies.arrival_time.plots import CHI, MEAN_TIME
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    table, settings = job.read("line_sets"), job.parameters("line_sets")
    rate = settings["line"]["growth_rate"]
    figure, (axes,) = panels(width=5.5, height=4.2)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=1, label=r"$\lambda\langle t\rangle=\chi$")
    for (city, rows), colour, marker in zip(table.groupby("city"), cycle(COLOURS), cycle(MARKERS)):
        look = {"color": colour, "marker": marker, "markersize": 3, "label": f"City {city}"}
        points(axes, rows.chi, rate * rows.mean_day, rate * rows.mean_day_se, **look)
    axes.set(xlabel=CHI, ylabel=MEAN_TIME)
    axes.legend()
    return Drawing(
        figure,
        "Fig. 3. Mean arrival time on a line against χ",
        f"{settings['sets']} random lines of {settings['cities']} cities, from city 0, at λ = {rate:g} a day. Each "
        f"point is the mean of {settings['ensembles']['realisations']:,} realisations, with its 95% interval. "
        "Simulated data.",
    )


if __name__ == "__main__":
    run_figure(draw)
