"""Fig. 1: the type graphs of three measures, and their product."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from epireach.figures.arcs import arc
from epireach.figures.colours import INK, SKY
from epireach.figures.drawing import Drawing
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

RADIUS = 0.2
TITLES = {
    "vaccination": "$G_1$: vaccination",
    "masks": "$G_2$: masks",
    "app": "$G_3$: tracing app",
    "product": r"$G_1 \times G_2 \times G_3$",
}


def draw_type(axes: Axes, name: str, centre: np.ndarray) -> None:
    traits, (x, y) = name.split(", "), centre
    look: dict[str, Any] = {
        "facecolor": SKY if "app" in traits else "white",
        "hatch": "////" if "mask" in traits else None,
        "edgecolor": INK,
        "zorder": 3,
    }
    half = 0.85 * RADIUS
    square = Rectangle((x - half, y - half), 2 * half, 2 * half, **look)
    axes.add_patch(square if "vaccinated" in traits else Circle((x, y), RADIUS, **look))


def draw_graph(axes: Axes, pairs: pd.DataFrame, places: dict[str, np.ndarray]) -> None:
    arcs = set(pairs.loc[pairs.weight > 0, ["source", "target"]].itertuples(index=False, name=None))
    for source, target in sorted(arcs):
        start, end = places[source], places[target]
        if source == target:
            start, end = start + RADIUS * np.array([[0.9, 0.45], [0.9, -0.45]])
            arc(axes, start, end, 0, bend=-4.0, mutation_scale=8)
        elif (target, source) not in arcs or source < target:
            margin = 1.3 * RADIUS * (end - start) / np.hypot(*(end - start))
            heads = "<|-|>" if (target, source) in arcs else "-|>"
            arc(axes, start + margin, end - margin, 0, arrowstyle=heads, mutation_scale=9)
    for name, centre in places.items():
        draw_type(axes, name, centre)


def product_place(name: str) -> np.ndarray:
    """Places from which no arc passes through a node."""
    traits = name.split(", ")
    unvaccinated, vaccinated = {
        (False, False): ((0.9, 0), (-0.8, 0)),
        (True, False): ((-1.7, 1.1), (-0.2, -1.6)),
        (False, True): ((-1.7, -1.1), (-0.2, 1.6)),
        (True, True): ((1.7, -1.4), (1.7, 1.4)),
    }["mask" in traits, "app" in traits]
    return np.array(vaccinated if "vaccinated" in traits else unvaccinated)


def draw(job: Job) -> Drawing:
    figure = Figure(figsize=(7.5, 4.0), layout="constrained")
    axes = figure.subplot_mosaic([[name, "product"] for name in list(TITLES)[:3]], width_ratios=[1, 1.7])
    for name, pairs in job.read("type_graphs").groupby("graph"):
        panel, types = axes[name], pairs.source.unique()
        if name == "product":
            places = {kind: product_place(kind) for kind in types}
            panel.set(xlim=(-2.3, 2.4), ylim=(-1.95, 1.95))
        else:
            places = {kind: np.array([x, 0]) for kind, x in zip(types, (-0.75, 0.65), strict=True)}
            for kind, (x, _) in places.items():
                panel.text(x, -0.32, kind, ha="center", va="top")
            panel.set(xlim=(-1.4, 1.4), ylim=(-0.65, 0.35))
        draw_graph(panel, pairs, places)
        panel.set_title(TITLES[name], loc="center")
        panel.set_aspect("equal")
        panel.set_axis_off()
    return Drawing(
        figure,
        "Type graphs and their product",
        "Drawn from the mixing matrices of Eqs. 13, 16 and 18 and their Kronecker product, with no data. An "
        "arrow leads from a type to one that it can infect. Squares are vaccinated, hatched nodes wear a "
        "mask, and coloured nodes use the app. No arrow ends at a square: a vaccinated person can only be a "
        "patient zero.",
    )


if __name__ == "__main__":
    run_figure(draw)
