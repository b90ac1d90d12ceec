"""What the figures of arrival times share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from epireach.figures.colours import GREY, INK, VERMILION
from epireach.figures.style import points
from epireach.networks.descriptions import DESCRIPTIONS
from epireach.studies.arrival_time.statistics import day_histogram

MEAN_TIME = r"$\lambda\langle t\rangle$ (e-folding times)"
CHI = r"$\chi$ (e-folding times)"


def density_points(axes: Axes, days: pd.Series, step_days: float, bins: int, span: pd.Series, **options: Any) -> None:
    """A histogram whose bins hold whole steps, about `bins` of them over the days in `span`."""
    first, last = (span.min(), span.max()) if span.notna().any() else (0.0, 0.0)
    width = step_days * max(1, round((last - first) / bins / step_days))
    table = day_histogram(days.to_numpy(), np.arange(first - step_days / 2, last + 1.5 * width, width))
    points(axes, table.day, table.density, table.density_se, **options)


def against_chi(axes: Axes, cities: pd.DataFrame, growth_rate: float) -> None:
    """Each city, the mean of those with about the same χ, and the line on which χ would be exact."""
    times = growth_rate * cities.mean_day
    axes.plot(cities.chi, times, ".", color=VERMILION, markersize=2, alpha=0.5, label="A city", rasterized=True)
    means = pd.DataFrame({"chi": cities.chi, "time": times}).groupby(cities.chi // 1).mean()
    axes.plot(means.chi, means.time, "x", color=INK, markeredgewidth=0.8, label=r"Mean at equal $\chi$")
    axes.axline((0, 0), slope=1, color=GREY, linewidth=1, label=r"$\lambda\langle t\rangle=\chi$")


def origin_name(cities: pd.DataFrame) -> str:
    (row,) = cities[cities.place == cities.origin].itertuples()
    return f"{row.name} ({row.place})"


def world_note(settings: Mapping[str, Any]) -> str:
    return (
        f"Simulated at λ = {settings['growth_rate']:g} a day on {DESCRIPTIONS[settings['network']]}. "
        "The paper used IATA's proprietary data."
    )
