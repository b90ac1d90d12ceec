"""A map of mean arrival days."""

from matplotlib.collections import PolyCollection

from epireach.figures.colours import INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.files.networks.outlines import country_shapes
from epireach.studies.arrival_time.plots import origin_name, world_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    cities, settings = job.read("cities"), job.parameters("cities")
    cities = cities[cities.origin == cities.origin[0]].sort_values("mean_day", ascending=False, kind="stable")
    figure, (axes,) = panels(width=8.5, height=3.7)
    low, high = cities.mean_day.quantile([0.005, 0.99])
    rings = [ring for shape in country_shapes() for ring in shape.rings]
    axes.add_collection(PolyCollection(rings, facecolors="#f1f0ea", edgecolors="#b4b4ae", linewidths=0.3))
    dots = axes.scatter(cities.longitude, cities.latitude, c=cities.mean_day, s=7, linewidths=0, vmin=low, vmax=high)
    origin = cities[cities.place == cities.origin]
    axes.plot(origin.longitude, origin.latitude, "*", color=VERMILION, markersize=11, markeredgecolor=INK, mew=0.5)
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)", aspect="equal", title=f"From {origin_name(cities)}")
    axes.set(xlim=(-180, 180), ylim=(-60, 85))
    figure.colorbar(dots, label="Mean arrival day", extend="both", shrink=0.8, pad=0.01)
    return Drawing(
        figure,
        "When each city is reached",
        f"Means of {settings['realisations']:,} realisations, from one case at the star. {world_note(settings)} "
        "Outlines: Natural Earth.",
    )


if __name__ == "__main__":
    run_figure(draw)
