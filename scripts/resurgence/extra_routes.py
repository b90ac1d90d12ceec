"""Three routes to the incidence, and the error of Eq. 14."""

import math
from itertools import cycle
from string import ascii_lowercase

from matplotlib.ticker import LogLocator

from epireach.figures.colours import BLUE, INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    simulated, curves, summary = job.read("routes"), job.read("route_curves"), job.read("route_summary")
    routes = job.parameters("routes")["routes"]["panels"]
    rows = math.ceil((len(routes) + 1) / 2)
    figure, axes = panels(rows, 2, height=2.9 * rows)
    letters, described = cycle(ascii_lowercase), []
    for number, (route, panel) in enumerate(zip(routes, axes, strict=False)):
        curve, bins = curves[curves.panel == number], simulated[simulated.panel == number]
        exponential, letter = curve.series.notna().all(), next(letters)
        panel.plot(curve.time, curve.renewal, color=INK, label="Renewal equation (Eq. 2)")
        if exponential:
            panel.plot(curve.time, curve.series, "--", color=VERMILION, label="Last generation only (Eq. 14)")
        middles = (bins.start + bins.end) / 2
        points(panel, middles, bins.incidence, bins.incidence_se, color=BLUE, markersize=3, label="Simulation")
        kind = "exponential" if exponential else "tabulated" if route["histogram"] else "gamma"
        panel.set(title=rf"({letter}) $\tilde R$ = {route['reproduction']:g}, {kind} generation times")
        panel.set(xlabel="Time (mean generation times)", ylabel="New cases per generation time", ylim=(0, None))
        described.append(
            f"({letter}) R = {route['index_reproduction']:g}, D = {route['generations']}, "
            f"R_C = {summary.community_reproduction[number]:.2f}, "
            + (f"shape {route['shape']:g}, " if kind == "gamma" else "")
            + f"{route['realisations']:,} outbreaks"
            + ("; the points end where one of them reached the cap on cases." if bins.capped.any() else ".")
        )
    handles, _ = max((panel.get_legend_handles_labels() for panel in axes), key=lambda found: len(found[0]))
    figure.legend(handles=handles, loc="outside upper center", ncols=3)

    panel, letter = axes[len(routes)], next(letters)
    for (generations, errors), marker in zip(job.read("series_error").groupby("generations"), cycle(MARKERS)):
        panel.loglog(errors.reproduction, errors.error, marker=marker, markersize=3, label=f"$D$ = {generations}")
    panel.set(title=f"({letter}) The error of Eq. 14", xlabel=r"Secondary cases of a local, $\tilde R$")
    panel.set_ylabel("Largest gap / highest incidence")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    panel.legend()
    for unused in axes[len(routes) + 1 :]:
        unused.set_axis_off()
    return Drawing(
        figure,
        "Three routes to one curve",
        "The mean incidence of the simulated branching process with 95% intervals, the numerical solution "
        "of Eq. 2, and the series of Eq. 14, which exists only for exponential generation times. A panel's "
        f"points share their outbreaks, so their errors move together. {' '.join(described)} ({letter}) The "
        "largest gap between Eq. 14 and Eq. 2 over three waves at R_C = 1 and R = R̃. Eq. 14 puts all of a "
        "community's cases in its last generation, so it needs a large R̃.",
    )


if __name__ == "__main__":
    run_figure(draw)
