"""Pictures of small contact networks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epireach.figures.arcs import arc
from epireach.figures.colours import GREY, INK, VERMILION
from epireach.figures.style import panels, points
from epireach.studies.tables import Tables

FILLS = {"susceptible": "white", "infectious": VERMILION, "removed": "#BBBBBB"}


@dataclass
class Picture:
    nodes: pd.DataFrame
    arcs: pd.DataFrame
    infections: pd.DataFrame

    @property
    def probability(self) -> float:
        return float(self.arcs["probability"].iloc[0])

    def passed_on(self, step: int | None = None) -> np.ndarray:
        """The arcs that brought an infection: in `step`, or ever."""
        cases = self.infections if step is None else self.infections[self.infections["step"] == step]
        pairs = set(zip(cases["infector"], cases["node"], strict=True))
        return np.array([pair in pairs for pair in zip(self.arcs["source"], self.arcs["target"], strict=True)])

    def ever_infected(self) -> list[str]:
        infected = set(self.infections["node"])
        return ["infectious" if node in infected else "susceptible" for node in range(len(self.nodes))]

    def states(self, step: int, immune_steps: float) -> list[str]:
        states = ["susceptible"] * len(self.nodes)
        for node, since, recovery in self.infections[["node", "step", "recovery_step"]].to_numpy():
            if since <= step and (recovery < 0 or step < recovery):
                states[node] = "infectious"
            elif 0 <= recovery <= step < recovery + immune_steps:
                states[node] = "removed"
        return states


def read_pictures(job: Tables) -> dict[str, Picture]:
    tables = [job.read(f"picture_{part}") for part in ("nodes", "arcs", "infections")]
    return {
        name: Picture(*(table[table["picture"] == name].reset_index(drop=True) for table in tables))
        for name in tables[0]["picture"].unique()
    }


def draw_network(
    axes: Axes,
    picture: Picture,
    states: Sequence[str],
    bold: Any = False,
    *,
    size: float = 14,
    arrows: bool = True,
    labels: bool = True,
    dashed: bool = False,
    margin: float = 0.14,
) -> None:
    """Nodes of `size` points. `bold` marks arcs; the others are grey, and `dashed` if blocked."""
    places = picture.nodes[["x", "y"]].to_numpy()
    pairs = list(zip(picture.arcs["source"], picture.arcs["target"], strict=True))
    for (source, target), is_bold in zip(pairs, np.broadcast_to(bold, len(pairs)), strict=True):
        look: dict[str, Any] = {"color": VERMILION, "linewidth": 1.5, "zorder": 2} if is_bold else {"color": GREY}
        if dashed and not is_bold:
            look["linestyle"] = (0, (2, 2))
        if arrows or is_bold:
            bend = 0.15 if arrows and (target, source) in pairs else 0
            look["arrowstyle"] = "-|>" if size > 8 else "-"
            arc(axes, places[source], places[target], size / 2, bend, **look)
        elif source < target:
            axes.plot(*places[[source, target]].T, linewidth=0.8, zorder=1, **look)
    fills = [FILLS[state] for state in states]
    x, y = places.T
    axes.scatter(x, y, s=size**2, c=fills, edgecolors=INK, linewidths=min(size / 15, 0.8), zorder=3, clip_on=False)
    for place, label, state in zip(places, picture.nodes["label"], states, strict=True) if labels else ():
        colour = "white" if state == "infectious" else INK
        axes.annotate(label, place, ha="center", va="center_baseline", color=colour, fontsize=8, zorder=4)
    axes.margins(margin)
    axes.set_axis_off()


def add_key(figure: Figure, states: dict[str, str], bold: str, blocked: str = "") -> None:
    """A legend below the figure. `states` gives each one's wording."""
    node: dict[str, Any] = {"marker": "o", "linestyle": "none", "color": INK, "markersize": 8, "mew": 0.8}
    handles = [Line2D([], [], markerfacecolor=FILLS[state], label=text, **node) for state, text in states.items()]
    handles.append(Line2D([], [], color=VERMILION, label=bold))
    if blocked:
        handles.append(Line2D([], [], color=GREY, linewidth=0.8, linestyle=(0, (2, 2)), label=blocked))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))


def step_by_step(
    picture: Picture,
    rows: int,
    columns: int,
    height: float,
    immune_steps: float,
    removed: str = "",
    **look: Any,
) -> Figure:
    figure, axes = panels(rows, columns, height=height)
    for step, panel in enumerate(axes):
        draw_network(panel, picture, picture.states(step, immune_steps), picture.passed_on(step), **look)
        panel.set_title(f"Step {step}", loc="center")
        panel.set_aspect("equal")
    states = {"susceptible": "susceptible", "infectious": "infectious"} | ({"removed": removed} if removed else {})
    add_key(figure, states, "has just passed the disease on")
    return figure


def draw_agreement(axes: Axes, same_coins: pd.DataFrame, view: str) -> str:
    """Plot a static view's cases against the engine's, and return a sentence on how often they agree."""
    runs = same_coins[same_coins["view"] == view]
    axes.axline((0, 0), slope=1, color=INK, linewidth=0.8, label="equal")
    points(axes, runs["engine_cases"], runs["view_cases"], 0, markersize=3, alpha=0.6, label="a realisation")
    axes.legend()
    return f"The cases are the very same in {(runs['in_one_only'] == 0).sum():,} of {len(runs):,} realisations."
