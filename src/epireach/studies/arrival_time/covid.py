"""The methods against COVID-19's first reported cases by country. Nothing is fitted to the dates."""

import logging

import numpy as np
import pandas as pd

from epireach.arrival_forecast.origins import mean_arrival_days
from epireach.arrival_forecast.setting import steady_si
from epireach.networks.countries import country_code
from epireach.networks.network import Network
from epireach.sampling.streams import generator
from epireach.studies.arrival_time.method_names import METHODS
from epireach.studies.arrival_time.methods import distance_table
from epireach.studies.arrival_time.rank_scores import rank_scores

log = logging.getLogger(__name__)

PANDEMIC_DECLARED = "2020-03-11"


def first_reports(cases: pd.DataFrame) -> pd.Series:
    """Each country code's first date with a case, in Johns Hopkins' table. A territory counts on its own."""
    counts, regions = cases.iloc[:, 4:], cases["Province/State"]
    codes = regions.map(country_code).fillna(cases["Country/Region"].map(country_code))
    log.info("Not countries, so left out: %s.", ", ".join(cases["Country/Region"][codes.isna()]))
    first = pd.to_datetime((counts > 0).idxmax(axis=1), format="%m/%d/%y").where((counts > 0).any(axis=1))
    return first.groupby(codes).min().dropna()


def country_table(network: Network, origin: int, growth_rate: float, reports: pd.Series) -> pd.DataFrame:
    """A country's distance is that of its nearest city; its forecast is for the first of all its cities."""
    country = network.places.country
    table = distance_table(network, [origin], growth_rate).drop(columns=["origin", "place"]).groupby(country).min()
    table["traffic"] = pd.Series(network.inflow).groupby(country).sum()
    log.info("No city in the network, so left out: %s.", ", ".join(reports.index.difference(table.index)))
    table = table.join(reports.rename("first_report"), how="inner").drop(country[origin])
    setting = steady_si(network, growth_rate, steps=int(np.ceil(150 / growth_rate)))
    table["forecast"] = mean_arrival_days(setting, [np.flatnonzero(country == code) for code in table.index])[origin]
    return table.rename_axis("country").reset_index()


def score_table(countries: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Spearman's ρ, and its lead over ranking by traffic, with 95% intervals from resampling the countries."""
    rows = []
    for period, table in {"all": countries, "early": countries[countries.first_report <= PANDEMIC_DECLARED]}.items():
        values, rng = (
            table[list(METHODS)].assign(traffic=-table.traffic),
            generator(seed, f"arrival_time/covid/{period}"),
        )
        rows += [
            [period, method, len(table), *scores]
            for method, scores in rank_scores(values, table.first_report, "traffic", rng)
        ]
    columns = ["period", "method", "countries", "spearman", "low", "high", "lead", "lead_low", "lead_high"]
    return pd.DataFrame(rows, columns=columns)
