"""The charts of a scenario's page, as embedded SVG."""

import io
from collections.abc import Iterator
from itertools import product
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, PercentFormatter

from epireach.figures.glyphs import missing_letters
from epireach.figures.style import COLOURS, panels, use_style
from epireach.report.pages import data_address


def _variants(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    looks = list(product(["-", "--", ":", "-."], COLOURS))
    for number, (name, rows) in enumerate(table.groupby("variant", sort=False)):
        style, colour = looks[number % len(looks)]
        yield name if len(name) < 40 else f"{name[:38]}…", rows, {"color": colour, "linestyle": style}


def _embedded(figure: Figure, keys: list[tuple[Any, str]]) -> str:
    # Text stays text, for the browser's fonts, and a user's $ is no formula.
    with mpl.rc_context({"svg.fonttype": "none", "text.parse_math": False}), missing_letters():
        handles, names = zip(*keys, strict=True)
        figure.legend(handles, [f" {name}" for name in names], loc="outside lower center", ncols=4)
        figure.set_figheight(figure.get_figheight() + 0.2 * (len(keys) // 4))
        figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return data_address(buffer.getvalue(), "svg+xml")


def curves_chart(curves: pd.DataFrame) -> str:
    use_style()
    figure, axes = panels(1, 2, width=9, height=3.5)
    keys = []
    for name, rows, look in _variants(curves):
        for panel, column in zip(axes, ("infected_now", "infected"), strict=True):
            band = rows[f"{column}_p05"], rows[f"{column}_p95"]
            panel.fill_between(rows.day, *band, color=look["color"], alpha=0.18, linewidth=0)
            (line,) = panel.plot(rows.day, rows[f"{column}_p50"], **look)
        keys.append((line, name))
    last = curves.day[curves.infected_now_p95 >= 1].max()
    for panel, label in zip(axes, ("Infected at the time (people)", "Infections so far"), strict=True):
        panel.set(xlabel="Day", ylabel=label, ylim=(0, None), xlim=(0, min(1.1 * last + 1, curves.day.max())))
        panel.yaxis.set_major_formatter(EngFormatter())
    return _embedded(figure, keys)


def sizes_chart(sizes: pd.DataFrame) -> str:
    use_style()
    figure, (axes,) = panels(width=9, height=3)
    keys = [
        (axes.stairs(rows.share, [*rows.low, rows.high.iloc[-1]], linewidth=1.4, **look), name)
        for name, rows, look in _variants(sizes)
    ]
    axes.set(xscale="log", xlabel="Infections in the whole run", ylabel="Share of runs")
    axes.set_xlim(sizes.low[sizes.share > 0].min() / 1.5, 1.5 * sizes.high.max())
    axes.xaxis.set_major_formatter(EngFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return _embedded(figure, keys)
