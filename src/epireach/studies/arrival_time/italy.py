"""The forecast among commuters, against the date of each Italian province's tenth case. Nothing is fitted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from epireach.arrival_forecast.origins import mean_arrival_days
from epireach.arrival_forecast.setting import continuous_setting
from epireach.diseases.compartments import preset
from epireach.errors import InputError
from epireach.files.surveillance.first_cases import FirstCases
from epireach.networks.geography import kilometres
from epireach.networks.network import Network
from epireach.sampling.streams import generator
from epireach.studies.arrival_time.rank_scores import rank_scores
from epireach.theory.distances import as_flows, effective_distance

_DAYS = 730


def province_table(network: Network, dated: FirstCases, settings: Mapping[str, Any]) -> pd.DataFrame:
    """Each dated province but the origin, which every method but population would get right for free."""
    if "latitude" not in network.places:
        raise InputError("arrival_time.italy.folder: its places need `latitude` and `longitude`. Add them.")
    origin, recovery = network.find(settings["origin"]), 1 / settings["infectious_days"]
    model = preset("SEIR", settings["r0"] * recovery, onset_rate=1 / settings["latent_days"], recovery_rate=recovery)
    table = pd.DataFrame(
        {
            "place": network.ids,
            "forecast": mean_arrival_days(
                continuous_setting(model, network, _DAYS), list(np.arange(len(network))[:, None])
            )[origin],
            "effective": effective_distance(as_flows(network), origin),
            "kilometres": kilometres(network.places.iloc[[origin]], network.places)[0],
            "population": network.population,
        }
    ).iloc[[target[0] for target in dated.targets]]
    table["tenth_case"] = dated.day_zero + pd.to_timedelta(dated.days, unit="D")
    return table.drop(origin, errors="ignore").dropna(subset="tenth_case")


def score_table(provinces: pd.DataFrame, seed: int) -> pd.DataFrame:
    values = provinces[["forecast", "effective", "kilometres"]].assign(population=-provinces.population)
    scores = rank_scores(values, provinces.tenth_case, "effective", generator(seed, "arrival_time/italy"))
    columns = ["method", "provinces", "spearman", "low", "high", "lead", "lead_low", "lead_high"]
    return pd.DataFrame([[method, len(provinces), *row] for method, row in scores], columns=columns)
