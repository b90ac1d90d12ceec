"""The attack ratio against transmission and mobility, as Figs. 1 and 2 of `final_size` both show it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from epireach.diseases.compartments import preset
from epireach.figures.colours import COLOURS, GREY
from epireach.figures.style import MARKERS, panels, points
from epireach.theory.outbreak import reproduction_number

TRANSMISSION = r"Transmission rate $\beta$ (per day)"


def threshold_rate(name: str, models: Mapping[str, Any]) -> float:
    """The transmission rate at which R0 = 1."""
    return 1 / reproduction_number(preset(name, 1.0, **models[name]))


def cut_off_note(table: pd.DataFrame) -> str:
    count = table.cut_off.sum()
    return f" {count} run(s) were cut off at the time cap, so their size is too small." if count else ""


def cell_edges(values: np.ndarray) -> np.ndarray:
    gaps = np.diff(values) if len(values) > 1 else np.array([0.1])
    return np.concatenate([[values[0] - gaps[0] / 2], (values[1:] + values[:-1]) / 2, [values[-1] + gaps[-1] / 2]])


def attack_surfaces(table: pd.DataFrame, models: Mapping[str, Any]) -> Figure:
    """A colour map for each model, above cuts through it at a few mobility rates."""
    figure, axes = panels(2, 2, height=5.8, sharex=True, sharey="row")
    for column, name in enumerate(("SIR", "SHIR")):
        rows, above, below = table[table.model == name], axes[column], axes[column + 2]
        grid = rows.pivot(index="mobility_rate", columns="transmission_rate", values="attack_ratio")
        edges = cell_edges(grid.columns.to_numpy()), 10 ** cell_edges(np.log10(grid.index.to_numpy()))
        mesh = above.pcolormesh(*edges, grid.to_numpy(), vmin=0, vmax=1, cmap="viridis", rasterized=True)
        above.set(yscale="log", title=f"({'ab'[column]}) {name}")
        shown = grid.index[np.unique(np.linspace(0, len(grid) - 1, 4).round().astype(int))]
        for i, rate in enumerate(shown):
            cut = rows[rows.mobility_rate == rate]
            style = {"color": COLOURS[i], "marker": MARKERS[i], "label": f"w = {rate:g}"}
            if "attack_ratio_se" in cut:
                points(below, cut.transmission_rate, cut.attack_ratio, cut.attack_ratio_se, markersize=3, **style)
            else:
                below.plot(
                    cut.transmission_rate,
                    cut.attack_ratio,
                    markevery=(i, 4),
                    markersize=3,
                    linewidth=1,
                    **style,
                )
        below.axvline(threshold_rate(name, models), color=GREY, linestyle=":", label="$R_0 = 1$")
        below.set(xlabel=TRANSMISSION, ylim=(-0.03, 1.03), title=f"Cuts through ({'ab'[column]})")
    axes[0].set_ylabel("Mobility rate w (per day)")
    axes[2].set_ylabel("Attack ratio")
    axes[2].legend(loc="upper left", frameon=True, framealpha=1, edgecolor="none")
    figure.colorbar(mesh, ax=axes[:2], label="Attack ratio")
    return figure
