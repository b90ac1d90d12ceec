"""The recursion for q_n as a cobweb plot."""

import numpy as np

from epireach.figures.colours import BLUE, GREY, INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.contact_network.wave_theory import next_survival, ultimate_survival
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    waves, k = job.read("waves"), job.parameters("waves")["branching"]["contacts"]
    figure, axes = panels(1, 2, height=3.8)
    x = np.linspace(0, 1, 200)
    for panel, letter, (p, rows) in zip(axes, "ab", waves.groupby("probability", sort=False), strict=True):
        corners, limit = np.repeat(rows["survival_theory"].to_numpy(), 2), ultimate_survival(k, p)
        panel.plot(x, x, color=GREY, linewidth=0.8, label="y = x")
        panel.plot(x, next_survival(x, k, p), color=BLUE, label="y = f(x) = $1 - (1 - px)^k$")
        panel.plot(corners[:-1], corners[1:], color=VERMILION, linewidth=0.9, label="$q_0 = 1,\\ q_1,\\ q_2$, …")
        panel.plot(limit, limit, "o", color=INK, clip_on=False, zorder=4, label=f"q* = {limit:.3g}")
        panel.set(xlim=(0, 1.02), ylim=(0, 1.02), aspect="equal", xlabel="x = $q_{n-1}$", ylabel="y = $q_n$")
        panel.set_title(f"({letter}) p = {p:g}, $R_0$ = {k * p:g}")
        panel.legend(loc="upper left")
    caption = (
        f"Theory for k = {k}, with no data. The slope of f at 0 is R0. Above 1, f crosses the diagonal at "
        "q* > 0, where the iteration from 1 stops; below 1, the iteration runs down to 0."
    )
    return Drawing(figure, "Why the threshold is at R0 = 1", caption)


if __name__ == "__main__":
    run_figure(draw)
