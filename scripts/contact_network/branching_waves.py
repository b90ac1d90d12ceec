"""Survival and expected cases, wave by wave."""

from matplotlib.ticker import MaxNLocator

from epireach.figures.colours import BLUE, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.studies.contact_network.wave_theory import ultimate_survival
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

SHOWN_WAVES = 20


def draw(job: Job) -> Drawing:
    waves, settings = job.read("waves"), job.parameters("waves")["branching"]
    k = settings["contacts"]
    figure, (survival, cases) = panels(1, 2)
    by_probability = waves[waves["wave"] <= SHOWN_WAVES].groupby("probability", sort=False)
    for (p, rows), colour, marker in zip(by_probability, (VERMILION, BLUE), MARKERS, strict=False):
        look = {"color": colour, "marker": marker, "label": f"p = {p:g}, $R_0$ = {k * p:g}"}
        survival.plot(rows["wave"], rows["survival_theory"], color=colour)
        points(survival, rows["wave"], rows["survival"], rows["survival_se"], **look)
        cases.plot(rows["wave"], (k * p) ** rows["wave"], color=colour)
        seen = rows[rows["cases"] > 0]
        points(cases, seen["wave"], seen["cases"], seen["cases_se"], **look)
    limit = ultimate_survival(k, settings["high_probability"])
    survival.axhline(limit, color=GREY, linestyle="--", linewidth=0.8, label=f"q* = {limit:.3f}", zorder=0)
    survival.set(title="(a) Survival", ylabel="Chance of a case in wave n, $q_n$", ylim=(0, 1.03))
    cases.set(title="(b) Expected cases", ylabel="Mean cases in wave n", yscale="log")
    survival.legend(loc="center right")
    cases.legend()
    for panel in (survival, cases):
        panel.set_xlabel("Wave n")
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 5, 10]))
    caption = (
        f"Points: {settings['realisations']:,} simulated processes with k = {k}, and 95% intervals. Lines: "
        "(a) the recursion q(n) = 1 − (1 − p q(n − 1))^k; (b) R0^n."
    )
    return Drawing(figure, "The branching process, wave by wave", caption)


if __name__ == "__main__":
    run_figure(draw)
