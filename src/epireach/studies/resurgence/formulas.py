"""The tables of the study `resurgence`. Times are in mean generation times, and rates per such time."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from epireach.studies.resurgence.communities import Community, series_incidence
from epireach.studies.resurgence.renewal import solve_renewal
from epireach.studies.resurgence.settings import Progression, Route, SeriesError
from epireach.theory.generation_times import GammaTime, GenerationTime, TabulatedTime

_ERROR_WAVES = 3


def progression_table(settings: Progression) -> pd.DataFrame:
    curves = []
    for generations in settings.generations:
        times = np.linspace(0, settings.waves * generations, settings.points)
        for reproduction in settings.community_reproductions:
            incidence = series_incidence(times, generations, reproduction)
            key = {"generations": generations, "community_reproduction": reproduction}
            curves.append(pd.DataFrame(key | {"time": times, "incidence": incidence}))
    return pd.concat(curves, ignore_index=True)


def route_model(route: Route) -> tuple[Community, GenerationTime]:
    community = Community(route.index_reproduction, route.reproduction, route.generations, route.bridge_share)
    if route.histogram is None:
        return community, GammaTime(shape=route.shape)
    edges = np.arange(len(route.histogram) + 1)
    return community, TabulatedTime(edges / TabulatedTime(edges, route.histogram).mean, route.histogram)


def route_curves(route: Route, duration: float) -> pd.DataFrame:
    """The incidence from Eq. 2 and, for exponential generation times, from Eq. 14."""
    community, generation_time = route_model(route)
    times = np.linspace(0, duration, 241)
    series = series_incidence(times, route.generations, community.community_reproduction, community.size)
    return pd.DataFrame(
        {
            "time": times,
            "renewal": solve_renewal(community, times, generation_time).incidence,
            "series": series if generation_time == GammaTime() else np.nan,
        }
    )


def route_summary(route: Route, duration: float) -> dict[str, float]:
    """N_C, R_C, the expected cases at `duration`, and the growth rate: Eq. 10's, and a fit to Eq. 2.

    The fit is to the logarithm of the incidence from 10 to 20 times D, when the waves have merged; earlier
    only where it would leave the range of floats.
    """
    community, generation_time = route_model(route)
    rate = community.growth_rate(generation_time)
    end = 1 / max(1 / (20 * route.generations), abs(rate) / 200)
    late = np.linspace(end / 2, end, 201)
    incidence = solve_renewal(community, late, generation_time, step=end / 8000).incidence
    return {
        "community_size": community.size,
        "community_reproduction": community.community_reproduction,
        "expected_cases": solve_renewal(community, duration, generation_time).cases[0],
        "growth_rate": rate,
        "fitted_growth_rate": np.polyfit(late, np.log(incidence), 1)[0],
    }


def critical_community(reproduction: float, generations: int) -> Community:
    """The community with R = R̃ > 1 whose bridges make R_C = 1."""

    def with_share(log_share: float) -> Community:
        return Community(reproduction, reproduction, generations, np.exp(log_share))

    too_few = -np.log(2 * with_share(-np.inf).size)
    return with_share(brentq(lambda x: np.log(with_share(x).community_reproduction), too_few, 0))


def series_error_table(settings: SeriesError) -> pd.DataFrame:
    """The largest gap between Eq. 14 and Eq. 2 in three waves at R_C = 1, over Eq. 2's highest incidence."""
    rows = []
    for generations in settings.generations:
        times = np.linspace(0, _ERROR_WAVES * generations, 601)
        for reproduction in settings.reproductions:
            community = critical_community(reproduction, generations)
            full = solve_renewal(community, times).incidence
            gap = np.abs(series_incidence(times, generations, 1.0, community.size) - full).max()
            rows.append({"generations": generations, "reproduction": reproduction, "error": gap / full.max()})
    return pd.DataFrame(rows)
