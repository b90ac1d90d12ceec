"""The arrival paper's mode: SI with exact logistic growth in each city, and whole travellers between them."""

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import kernel
from epireach.engines.metapopulation.inputs import NEVER
from epireach.engines.metapopulation.movement.routes import Routes, build_routes
from epireach.engines.metapopulation.movement.travel import Scratch, travel, travel_scratch
from epireach.networks.network import Network
from epireach.sampling.streams import substream


@kernel
def _spread(
    routes: Routes,
    scratch: Scratch,
    population: NDArray[np.float64],
    growth: float,
    steps: int,
    keys: NDArray[np.uint64],
    infected: NDArray[np.float64],
    arrival: NDArray[np.int32],
) -> None:
    """Advance infected[realisation, 0, place] and arrival[realisation, place] until every place is reached."""
    mobile = np.zeros(1, np.int64)
    for run in range(keys.size):
        counts, cases, reached = infected[run], infected[run, 0], arrival[run]
        for step in range(steps):
            for place in range(cases.size):
                cases[place] *= growth * population[place] / (population[place] + cases[place] * (growth - 1))
            travel(routes, counts, mobile, substream(keys[run], step), scratch)
            unreached = 0
            for place in range(cases.size):
                reached[place] = step + 1 if (reached[place] == NEVER) & (cases[place] > 0) else reached[place]
                unreached += reached[place] == NEVER
            if unreached == 0:
                break


def spread(
    network: Network,
    origin: int,
    growth_rate: float,
    keys: NDArray[np.uint64],
    steps: int,
    step_days: float = 1.0,
    large_count: int | None = None,
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """From one case in `origin`: each [realisation, place]'s arrival step or NEVER, and its infected at the end.

    In a step, I becomes N I e^(λτ) / (N + I (e^(λτ) − 1)), and then τ w I / N people take each link on average.
    """
    infected = np.zeros((len(keys), 1, len(network)))
    arrival = np.full((len(keys), len(network)), NEVER, np.int32)
    infected[:, 0, origin], arrival[:, origin] = 1.0, 0
    routes = build_routes(network, network.travel_rate * step_days, large_count)
    population, growth = network.population.astype(float), float(np.exp(growth_rate * step_days))
    _spread(routes, travel_scratch(network), population, growth, steps, keys, infected, arrival)
    return arrival, infected[:, 0]
