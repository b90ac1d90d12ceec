"""Arrows between the nodes of a diagram."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from epireach.figures.colours import INK


def arc(axes: Axes, start: Any, end: Any, gap: float, bend: float = 0.0, **options: Any) -> None:
    """An arrow that keeps `gap` points away from both of its ends."""
    defaults: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 7, "color": INK, "linewidth": 0.8}
    ends: dict[str, Any] = {"shrinkA": gap, "shrinkB": gap, "connectionstyle": f"arc3,rad={bend}"}
    axes.add_patch(FancyArrowPatch(tuple(start), tuple(end), **(defaults | ends | options)))
