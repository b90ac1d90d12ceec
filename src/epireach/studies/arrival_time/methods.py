"""The methods that are meant to tell when a place is reached, and how well each does."""

import numpy as np
import pandas as pd

from epireach.networks.geography import kilometres
from epireach.networks.network import Network
from epireach.studies.arrival_time.method_names import METHODS
from epireach.theory import distances


def distance_table(network: Network, origins: list[int], growth_rate: float) -> pd.DataFrame:
    """Each method but the forecast, for each origin and place. A distance is null where there is no path."""
    walks = distances.random_walk_distances(network, growth_rate)
    parts = [
        pd.DataFrame(
            {
                "origin": network.ids[origin],
                "place": network.ids,
                "chi": distances.chi(network, origin, growth_rate),
                "effective": distances.effective_distance(network, origin),
                "random_walk": walks[origin].round(9),  # the last digits depend on the linear algebra's threads
                "hops": distances.hops(network, origin),
                "kilometres": kilometres(network.places.iloc[[origin]], network.places)[0],
            }
        )
        for origin in origins
    ]
    return pd.concat(parts, ignore_index=True).replace(np.inf, np.nan)


def comparison_table(cities: pd.DataFrame, growth_rate: float) -> pd.DataFrame:
    """Each method against the simulated `mean_day`, over the cities to which all of them give a value.

    `error_days` and `bias_days` are for methods that give a day as they stand. `fitted_error_days` lets each
    have the straight line that fits it best, which only a simulation can supply.
    """
    days_per_unit = {"forecast": 1.0, "chi": 1 / growth_rate, "random_walk": 1 / growth_rate}
    rows = []
    for origin, table in cities[cities.origin != cities.place].groupby("origin", sort=False):
        table = table.dropna(subset=["mean_day", *METHODS])
        for method in METHODS if len(table) > 2 else ():
            values, days = table[method], table.mean_day
            error = values * days_per_unit.get(method, np.nan) - days
            line = np.linalg.lstsq(np.column_stack([values, np.ones(len(table))]), days)[0]
            rows.append(
                (
                    *(origin, method, len(table), values.corr(days), values.corr(days, "spearman")),
                    *(error.abs().mean(), error.mean(), (np.polyval(line, values) - days).abs().mean()),
                )
            )
    scores = ["pearson", "spearman", "error_days", "bias_days", "fitted_error_days"]
    return pd.DataFrame(rows, columns=["origin", "method", "cities", *scores]).round(9)
