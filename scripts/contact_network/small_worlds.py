"""Rings with more and more long-range links."""

import numpy as np

from epireach.figures.arcs import arc
from epireach.figures.colours import BLUE, GREY, INK
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.contact_network.plots import read_pictures
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    worlds = {name: picture for name, picture in read_pictures(job).items() if name.startswith("small_world/")}
    figure, axes = panels(1, len(worlds), height=2.8)
    for panel, (name, world) in zip(axes, worlds.items(), strict=True):
        places = world.nodes[["x", "y"]].to_numpy()
        for source, target in world.arcs.query("source < target")[["source", "target"]].to_numpy():
            around = (target - source + len(places) // 2) % len(places) - len(places) // 2
            look = {"color": GREY, "bend": 0.5 * np.sign(around) * (abs(around) - 1)}
            if abs(around) > 2:
                look = {"color": BLUE}
            arc(panel, places[source], places[target], 0, arrowstyle="-", **look)
        panel.scatter(*places.T, 36, "white", edgecolors=INK, linewidths=0.8, zorder=3)
        panel.set_title(f"c = {name.partition('/')[2]}", loc="center")
        panel.set_aspect("equal")
        panel.set_axis_off()
    caption = (
        "Simulated Watts-Strogatz networks of 24 nodes. Each starts with links to its four nearest "
        "neighbours (grey), and a share c of the links is moved at random, which makes most of those "
        "long-range (blue)."
    )
    return Drawing(figure, "Small-world contact networks", caption)


if __name__ == "__main__":
    run_figure(draw)
