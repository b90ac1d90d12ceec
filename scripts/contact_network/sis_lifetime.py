"""How long SIS lasts, against p."""

from itertools import cycle

import numpy as np
from matplotlib.lines import Line2D

from epireach.figures.colours import COLOURS, GREY, INK
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    lifetimes, settings = job.read("sis_lifetime"), job.parameters("sis_lifetime")["sis_lifetime"]
    cap, degree = settings["max_steps"], settings["degree"]
    figure, (lifetime, capped) = panels(1, 2, height=3.6)
    for (size, rows), colour, marker in zip(lifetimes.groupby("nodes"), cycle(COLOURS), cycle(MARKERS)):
        look = {"color": colour, "marker": marker}
        for part, fill in ((rows[rows["capped"] == 0], colour), (rows[rows["capped"] > 0], "white")):
            points(
                lifetime,
                part["probability"],
                part["lifetime"],
                part["lifetime_se"],
                markerfacecolor=fill,
                **look,
            )
        points(capped, rows["probability"], rows["capped"], rows["capped_se"], label=f"{size:,} nodes", **look)
        r0 = np.linspace(min(degree * rows["probability"].min(), 0.5), 0.999, 200).clip(1e-3)
        certain = np.floor(np.log(size) / -np.log(r0)) + 1  # Σ min(1, N R0^t) has so many terms of 1
        bound = np.minimum(certain + size * r0**certain / (1 - r0), cap)
        lifetime.plot(r0 / degree, bound, color=colour, linewidth=1)
    for panel in (lifetime, capped):
        panel.axvline(1 / degree, color=GREY, linestyle="--", linewidth=0.8, label="p = 1/degree", zorder=0)
        panel.set_xlabel("Contagion probability p")
    lifetime.set(title="(a) Lifetime", ylabel="Mean lifetime (steps)", yscale="log")
    capped.set(title="(b) Persistence", ylabel=f"Share still going at step {cap:,}")
    capped.legend(loc="upper left")
    bound_key = Line2D([], [], color=INK, linewidth=1, label="upper bound")
    capped_key = Line2D([], [], color=INK, marker="o", mfc="white", linestyle="none", label="some runs stopped")
    lifetime.legend(handles=[bound_key, capped_key], loc="lower right")
    caption = (
        f"Points: {settings['realisations']:,} simulated runs from all infected on a random graph in which "
        f"each has {degree} neighbours, with 95% intervals. Open points include runs that were stopped at "
        f"step {cap:,}, and are lower bounds. Lines: the branching process's upper bound, the sum over t of "
        "min(1, N (p × degree)^t). The transition sharpens as the network grows."
    )
    return Drawing(figure, "The lifetime of SIS", caption)


if __name__ == "__main__":
    run_figure(draw)
