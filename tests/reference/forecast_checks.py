"""Forecasts with groups and conditions, against ensembles. The tests and `make accuracy` share the cases."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import epireach
from epireach.networks.generators import synthetic_world
from epireach.networks.network import Network
from epireach.sampling.streams import generator

SEIR = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}
_STAGES = SEIR | {"latent_stages": 3, "infectious_stages": 3}
_SPREADERS = {"superspreaders": {"share": 0.1, "cause": 0.8}}
GROUPS = {
    "shares": {"young": 0.3, "old": 0.7},
    "contacts": {"home": [[3, 3.5], [1.5, 4]], "school": [[8, 0.7], [0.3, 0.1]]},
    "susceptibility": {"old": 0.8},
}
_BY_GROUP = SEIR | {"infectious_days": {"young": 2, "old": 5}}
_STREAM = {"place": "C3", "per_day": 0.1, "from_day": 5, "to_day": 45}
_DATED = [{"place": "C3", "day": 12, "cases": 2}, {"place": "C7", "day": 30, "cases": 3}]
_PATCHY = {"places": dict.fromkeys(["C1", "C2", "C4", "C7"], 0.6), "others": 0.1}
_SCHOOLS = {"transmission": 0, "settings": ["school"], "from_day": 20, "to_day": 60}
_WINTER = {"amplitude": 0.3, "peak_day": 15}

CASES: dict[str, dict[str, Any]] = {
    "Stages": {"model": _STAGES},
    "Superspreaders": {"model": SEIR | _SPREADERS},
    "Groups": {"groups": GROUPS, "model": _BY_GROUP},
    "Groups, schools closed on days 20 to 60": {"groups": GROUPS, "measures": [_SCHOOLS]},
    "Groups, the young's contacts × 0.7 in two hubs": {
        "groups": GROUPS,
        "measures": [{"transmission": 0.7, "groups": ["young"], "places": ["C0", "C1"], "from_day": 10}],
    },
    "Groups, 30% of the young vaccinated on days 10 to 40": {
        "groups": GROUPS,
        "measures": [{"vaccinate": 0.3, "efficacy": 0.8, "groups": ["young"], "from_day": 10, "to_day": 40}],
    },
    "20% immune": {"immune": 0.2},
    "30% of the young immune": {"groups": GROUPS, "immune": {"groups": {"young": 0.3}}},
    "Four hubs 60% immune, the others 10%": {"immune": _PATCHY},
    "SIRS, 40% immune and waning": {
        "model": {"preset": "SIRS", "r0": 2, "infectious_days": 4, "immune_days": 200},
        "immune": 0.4,
    },
    "Dated imports": {"initial_cases": {}, "imports": _DATED},
    "A stream of imports": {"initial_cases": {}, "imports": [_STREAM]},
    "A thin stream all year": {"initial_cases": {}, "imports": [{"place": "C3", "per_day": 0.01}]},
    "Imports, travel × 0.2 from day 25": {"imports": [*_DATED, _STREAM], "measures": [{"travel": 0.2, "from_day": 25}]},
    "Seasons, from the peak": {"seasonality": _WINTER},
    "Seasons, from the trough": {"seasonality": _WINTER | {"peak_day": 200}},
    "Seasons that stop the growth": {"model": SEIR | {"r0": 1.3}, "seasonality": _WINTER | {"amplitude": 0.5}},
    "Every key at once": {
        "groups": GROUPS | {"commuting": ["old"]},
        "model": SEIR | {"r0": 2.2, "latent_stages": 2} | _SPREADERS,
        "immune": 0.15,
        "imports": [*_DATED, _STREAM],
        "seasonality": _WINTER,
        "measures": [_SCHOOLS, {"vaccinate": 0.1, "from_day": 30}],
    },
}


class Errors(NamedTuple):
    """Over the places that are answered, other than those of the first cases."""

    answered: int
    places: int
    probability: float  # the mean absolute error
    days: float  # the same, of the mean day
    spread: float  # the mean standard deviation of a place's day in the ensemble
    coverage: float  # of the 5–95% interval


def cities(count: int, has_commuters: bool = False) -> Network:
    """C0 lies well in the north. With commuters, the flows are a fifth as large."""
    world = synthetic_world(count, generator(1, "tests"))
    places = world.places.assign(latitude=np.append(50, world.places.latitude[1:]))
    if not has_commuters:
        return Network(places, world.origin, world.destination, world.travellers)
    ends = {"origin": world.ids[world.origin], "destination": world.ids[world.destination]}
    flows, commuters = (pd.DataFrame(ends | {"travellers": world.travellers * factor}) for factor in (0.2, 5))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*count twice")  # they are meant to be in proportion
        return epireach.load_network(places, flows, commuters=commuters)


def scenario_of(case: dict[str, Any]) -> dict[str, Any]:
    return {"model": SEIR, "initial_cases": {"C0": 3}, "days": 250} | case


def errors(forecast: pd.DataFrame, days: pd.DataFrame) -> Errors:
    """`days` is [realisation, place id]."""
    others = forecast[forecast.p95 != 0].set_index("place")
    forecast = others.dropna(subset="probability")
    days = days[forecast.index]
    is_known = days.count() >= 100  # with fewer arrivals, the ensemble's own mean day is too uncertain
    # A dated import, like a whole step, puts many arrivals on the very end of an interval.
    inside = days.ge(forecast.p05 - 1e-6) & days.le(forecast.p95 + 1e-6)
    return Errors(
        len(forecast),
        len(others),
        (forecast.probability - days.count() / len(days)).abs().mean(),
        (forecast.mean_day - days.mean())[is_known].abs().mean(),
        days.std()[is_known].mean(),
        inside.sum().sum() / np.maximum(days.count().sum(), 1),
    )


def simulated_days(network: Network, scenario: dict[str, Any], runs: int) -> pd.DataFrame:
    arrivals = epireach.simulate(network, realisations=runs, **scenario).arrivals
    return arrivals.pivot(index="realisation", columns="place", values="day")
