"""The forecast and five distances, each against the same ensemble."""

from epireach.figures.colours import BLUE, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.arrival_time.method_names import METHODS
from epireach.studies.arrival_time.plots import origin_name, world_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    cities, settings = job.read("cities").assign(forecast=job.read("forecast").mean_day), job.parameters("cities")
    cities, rate = cities[cities.origin == cities.origin[0]], settings["growth_rate"]
    others = cities[cities.place != cities.origin]
    in_days = {
        "forecast": ("Mean arrival (days)", 1),
        "chi": ("χ/λ (days)", rate),
        "random_walk": ("Random-walk distance/λ (days)", rate),
    }
    units = {"effective": "Effective distance", "hops": "Flights", "kilometres": "Great-circle distance (km)"}
    figure, axes = panels(2, 3, width=8.5, height=5.6, sharey=True)
    for panel, method in zip(axes, [*in_days, *units], strict=True):
        label, scale = in_days.get(method) or (units[method], 1)
        look = {"color": VERMILION if method == "forecast" else BLUE, "markersize": 2, "alpha": 0.5}
        panel.plot(others[method] / scale, others.mean_day, ".", rasterized=True, **look)
        panel.set(title=f"{METHODS[method]}: r = {others[method].corr(others.mean_day):.3f}", xlabel=label)
        if method in in_days:
            panel.axline((0, 0), slope=1, color=GREY, linewidth=1)
    figure.supylabel("Simulated mean arrival (days)", fontsize=9)
    return Drawing(
        figure,
        "Six ways to tell when a city is reached",
        f"Each dot is a city, reached from {origin_name(cities)}; r is Pearson's correlation. The upper three give a "
        f"day, and would be exact on the line. {world_note(settings)}",
    )


if __name__ == "__main__":
    run_figure(draw)
