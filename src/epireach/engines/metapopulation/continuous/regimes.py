"""Which places have few infected, whose events are exact, and which have so many that they leap."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.clock import thresholds
from epireach.engines.metapopulation.continuous.rates import Rates
from epireach.networks.network import Network
from epireach.theory.outbreak import reproductive_values

# A leap loses the link between one case's fate and its offspring. So where a few cases cause most infections, a place
# leaps only once its cases are worth an eighth of `many` cases of the kind with the most descendants.
_WORTH = 1 / 8
_MOST_WAITING = 100  # times `many`: so many cases leap whatever their kind


class Regimes(NamedTuple):
    many: int  # infected people
    large: int  # people in any one count
    weights: NDArray[np.float64]  # what a case in each infected compartment counts towards `many`; empty if all count
    infected: NDArray[np.int64]  # in each place
    has_few: NDArray[np.bool_]
    has_many: NDArray[np.bool_]
    is_fluid: NDArray[np.bool_]  # [compartment, place]
    imports: NDArray[np.int64]  # the infected who arrive within the step
    from_streams: NDArray[np.int64]
    spare: NDArray[np.int64]  # two rows


def _case_weights(model: Model) -> NDArray[np.float64]:
    if len(model.infected) == 1:
        return np.empty(0)
    weights = np.maximum(reproductive_values(model) / _WORTH, 1 / _MOST_WAITING)
    return weights if weights.min() < 1 else np.empty(0)


def new_regimes(model: Model, network: Network, large_count: int | None) -> Regimes:
    many, large = thresholds(large_count)
    places, cells = len(network), (len(model.compartments), len(network))
    return Regimes(
        many=many if network.population.max() >= large else 10 * large,
        large=large,
        weights=_case_weights(model),
        infected=np.zeros(places, np.int64),
        has_few=np.zeros(places, bool),
        has_many=np.zeros(places, bool),
        is_fluid=np.zeros(cells, bool),
        imports=np.zeros(cells, np.int64),
        from_streams=np.zeros(cells, np.int64),
        spare=np.zeros((2, places), np.int64),
    )


@inline
def _weighted_cases(rates: Rates, counts: NDArray[np.int64], weights: NDArray[np.float64], place: int) -> float:
    total = 0.0
    for number in range(weights.size):
        total += weights[number] * counts[rates.infected[number], place]
    return total


@inner
def classify(rates: Rates, counts: NDArray[np.int64], has_flows: bool, regimes: Regimes) -> bool:
    """Fill the flags for a step. Returns whether there is anything for a leap to do."""
    infected, has_many, any_fluid = regimes.infected, regimes.has_many, False
    for place in range(infected.size):
        has_many[place] = infected[place] >= regimes.many
    if regimes.weights.size:
        for place in range(infected.size):
            if has_many[place]:
                has_many[place] = _weighted_cases(rates, counts, regimes.weights, place) >= regimes.many
    for place in range(infected.size):
        regimes.has_few[place] = (infected[place] > 0) & (not has_many[place])
    for compartment in range(len(counts)):
        row, fluid = counts[compartment], regimes.is_fluid[compartment]
        large = np.iinfo(np.int64).max if rates.is_infected[compartment] else regimes.large
        for place in range(row.size):
            fluid[place] = has_many[place] | (row[place] >= large)
            any_fluid |= fluid[place] & (has_flows | has_many[place])
    return any_fluid
