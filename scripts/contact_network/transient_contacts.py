"""Edges with time windows, and who can reach whom."""

import numpy as np

from epireach.figures.colours import BLUE, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.contact_network.plots import draw_network, read_pictures
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

TITLES = {"serial": "(a) Serial", "reversed": "(b) Serial, in reverse", "concurrent": "(c) Concurrent"}


def draw(job: Job) -> Drawing:
    pictures = read_pictures(job)
    figure, axes = panels(3, 3, height=5.4, height_ratios=(1, 1.2, 1.5))
    for column, (name, title) in enumerate(TITLES.items()):
        network, timeline, reach = axes[column::3]
        from_u = pictures[f"{name}/u"]
        labels = from_u.nodes["label"]
        draw_network(network, from_u, from_u.ever_infected(), from_u.passed_on(), arrows=False)
        network.set_title(title)
        edges = from_u.arcs.query("source < target").sort_values(["source", "target"])
        couples = [f"{labels[i]}–{labels[j]}" for i, j in edges[["source", "target"]].to_numpy()]
        timeline.barh(couples, edges["end"] - edges["start"] + 1, 0.55, edges["start"] - 0.5, color=BLUE)
        timeline.set(xlim=(-0.5, 16.5), xticks=range(0, 17, 4), xlabel="Step", ylim=(len(edges) - 0.5, -0.5))
        reached = np.array([pictures[f"{name}/{label}"].ever_infected() for label in labels]) == "infectious"
        np.fill_diagonal(reached, False)
        reach.scatter(*np.nonzero(reached.T), 150, VERMILION, marker="s")
        reach.scatter(*np.nonzero(~reached.T & ~np.eye(len(labels), dtype=bool)), 150, "#EEEEEE", marker="s")
        reach.set_xticks(range(len(labels)), labels)
        reach.set_yticks(range(len(labels)), labels)
        reach.set(xlim=(-0.6, len(labels) - 0.4), ylim=(len(labels) - 0.4, -0.6), aspect="equal")
        reach.set(ylabel="First case", xlabel=f"Can reach: {reached.sum()} of {reached.size - len(labels)} pairs")
    caption = (
        "An example of our own: the same four partnerships, each of four steps, in three orders. Top: whom "
        "u can infect. Middle: the windows. Bottom: all time-respecting paths, from the engine at p = 1 "
        "with no recovery. In series, a path of two or more partnerships is open one way at most. Overlap "
        "opens it both ways, if the windows leave a step for each link."
    )
    return Drawing(figure, "Transient contacts", caption)


if __name__ == "__main__":
    run_figure(draw)
