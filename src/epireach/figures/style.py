"""One look for all figures: simulation as points, theory as lines, colours safe for colour-blind readers."""

from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from epireach.estimates import Z95
from epireach.figures.colours import COLOURS

MARKERS = ("o", "s", "^", "D", "v", "P")


def use_style() -> None:
    """Set the style from Matplotlib's own defaults, so that no matplotlibrc can change a figure."""
    mpl.rcdefaults()
    mpl.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 10,
            "figure.dpi": 150,
            "font.size": 9,
            "legend.fontsize": 8,
            "legend.frameon": False,
            "lines.linewidth": 1.4,
            "lines.markersize": 4,
            "pdf.fonttype": 42,
            "svg.hashsalt": "epireach",
        }
    )


def panels(
    rows: int = 1, columns: int = 1, width: float = 7.5, height: float = 3.4, **options: Any
) -> tuple[Figure, list[Any]]:
    """A figure (size in inches) and a flat list of its axes."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def points(axes: Axes, x: ArrayLike, y: ArrayLike, standard_error: ArrayLike, **options: Any) -> None:
    """Simulated values with their 95% intervals."""
    defaults: dict[str, Any] = {"marker": "o", "linestyle": "none", "elinewidth": 0.7}
    axes.errorbar(x, y, yerr=Z95 * np.asarray(standard_error), **(defaults | options))


def panel_grid(count: int, columns: int, row_height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """So many panels, in as many rows as they need."""
    rows, columns = -(-count // columns), min(columns, count)
    figure, axes = panels(rows, columns, height=rows * row_height + 0.3, **options)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]
