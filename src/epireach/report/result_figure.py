"""A scenario's curves and sizes as one figure."""

from itertools import cycle, product

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, PercentFormatter

from epireach.figures.colours import COLOURS
from epireach.figures.style import panels, use_style
from epireach.scenarios.simulation.ensemble import CURVE_REALISATIONS

_CURVES = {"infected_now": "Infected at the time (people)", "infected": "Infections so far"}


def _draw(curves: pd.DataFrame, final_sizes: pd.DataFrame) -> Figure:
    figure, (*over_time, sizes) = panels(1, 3, width=10, height=3.4)
    lines, names = [], []
    looks = cycle(product(["-", "--", ":", "-."], COLOURS))
    for (name, rows), (style, colour) in zip(curves.groupby("variant", sort=False), looks, strict=False):
        for panel, column in zip(over_time, _CURVES, strict=True):
            panel.fill_between(rows.day, rows[f"{column}_p05"], rows[f"{column}_p95"], color=colour, alpha=0.18, lw=0)
            panel.plot(rows.day, rows[f"{column}_p50"], color=colour, linestyle=style)
        infected = np.maximum(final_sizes.infected[final_sizes.variant == name], 1)
        lines.append(sizes.ecdf(infected, complementary=True, color=colour, linestyle=style))
        names.append(f" {name}"[:40])  # a legend hides a name that begins with _
    last = curves.day[curves.infected_now_p95 >= 1].max()
    leaves_runs_out = bool(curves.realisations.min() < min(final_sizes.realisation.nunique(), CURVE_REALISATIONS))
    for panel, label in zip(over_time, _CURVES.values(), strict=True):
        panel.set(xlabel="Day", ylabel=label, ylim=(0, None), xlim=(0, min(curves.day.max(), 1.1 * last + 1)))
        panel.yaxis.set_major_formatter(EngFormatter())
        if curves.realisations.max() > 1:
            panel.set_title(f"Median and 90% of runs{' that take off' * leaves_runs_out}")
    sizes.set(xscale="log", xlabel="Infections in the whole run", ylabel="Share of all runs with more", ylim=(0, 1.02))
    sizes.xaxis.set_major_formatter(EngFormatter())
    sizes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(lines, names, loc="outside lower center", ncols=4)
    figure.set_figheight(figure.get_figheight() + 0.2 * (len(names) // 4))
    return figure


def result_figure(curves: pd.DataFrame, final_sizes: pd.DataFrame) -> Figure:
    with mpl.rc_context():
        use_style()
        mpl.rcParams["text.parse_math"] = False  # a user's $ is no formula
        return _draw(curves, final_sizes)
