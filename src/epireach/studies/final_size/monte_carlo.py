"""Monte Carlo final sizes, on the grid of Fig. 1 or that of Fig. 3."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.generators import with_mobility
from epireach.networks.network import Network
from epireach.sampling.streams import generator, stream_keys


def grid_points(grid: Mapping[str, Any]) -> Iterator[dict[str, float]]:
    if "travellers" in grid:
        for people, travellers in product(grid["mean_populations"], grid["travellers"]):
            rates = {"transmission_rate": grid["transmission_rate"], "mobility_rate": travellers / people}
            yield rates | {"mean_population": people, "travellers": travellers}
    else:
        for transmission, mobility in product(grid["transmission_rates"], grid["mobility_rates"]):
            rates = {"transmission_rate": transmission, "mobility_rate": mobility}
            yield rates | {"mean_population": grid["mean_population"]}


def final_sizes(graph: Network, settings: Mapping[str, Any], point: dict[str, float]) -> pd.DataFrame:
    """Each realisation starts from one case in a random patch."""
    ((name, rates),) = settings["models"].items()
    numbers, step_days = range(*settings["chunk"]), settings["step_days"]
    network = with_mobility(graph, point["mean_population"], point["mobility_rate"], per_link=False)
    # Named after the point, so that adding a point to a grid leaves the others as they are.
    stage = "/".join(["final_size", name, *map(repr, point.values())])
    patches = generator(settings["seed"], stage).integers(len(network), size=numbers.stop)[numbers.start :]
    outcome = simulate(
        preset(name, point["transmission_rate"], **rates),
        network,
        (patches[:, None] == np.arange(len(network))).astype(np.int64),
        stream_keys(settings["seed"], stage, numbers),
        math.ceil(settings["max_days"] / step_days),
        step_days,
    )
    return pd.DataFrame(
        {
            "model": name,
            **point,
            "realisation": numbers,
            "attack_ratio": outcome.infections.sum(axis=1) / network.population.sum(),
            "end_day": outcome.end_step * step_days,
            "stopped_by": outcome.stopped_by,
        }
    )
