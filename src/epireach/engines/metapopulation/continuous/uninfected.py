"""What the uninfected do in a step, wherever the leap does not take care of it. Each person is drawn for."""

import math

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner
from epireach.engines.metapopulation.continuous.rates import Journeys, Rates
from epireach.engines.metapopulation.movement.travel import Scratch, move_exactly
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, substream


@inner
def _change_compartment(
    rates: Rates,
    channel: int,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    has_many: NDArray[np.bool_],
    key: np.uint64,
    stream: Stream,
) -> None:
    source, target, rate, probability = counts[rates.source[channel]], counts[rates.target[channel]], 0.0, 0.0
    for place in range(source.size):
        if source[place] and not has_many[place]:
            if rates.rate[channel, place] != rate:
                rate = rates.rate[channel, place]
                probability = -math.expm1(-rate)
            stream[0] = substream(key, place)
            moving = binomial(stream, source[place], probability)
            source[place] -= moving
            target[place] += moving
            if len(entered) > len(counts):
                entered[np.int64(rates.target[channel]) - len(counts), place] += moving


@inner
def _travel(
    journeys: Journeys,
    row: NDArray[np.int64],
    is_fluid: NDArray[np.bool_],
    people: NDArray[np.int64],
    key: np.uint64,
    scratch: Scratch,
) -> None:
    staying, arrived = people[0], people[1]
    for place in range(row.size):
        staying[place], arrived[place] = 0 if is_fluid[place] else row[place], 0
    if not move_exactly(
        journeys.rates, journeys.first, journeys.rates.has_bulk, staying, arrived, substream(key, 0), scratch
    ):
        return
    for place in range(row.size):
        row[place] = row[place] + arrived[place] if is_fluid[place] else staying[place]
        arrived[place] = 0 if is_fluid[place] else arrived[place]
    move_exactly(journeys.rates, journeys.second, journeys.rates.has_bulk, arrived, row, substream(key, 1), scratch)
    for place in range(row.size):
        row[place] += arrived[place]


@inner
def move_uninfected(
    rates: Rates,
    journeys: Journeys,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    has_many: NDArray[np.bool_],
    is_fluid: NDArray[np.bool_],
    backwards: bool,
    people: NDArray[np.int64],
    key: np.uint64,
    scratch: Scratch,
) -> None:
    """Each transition and each compartment's travel in turn, or in the opposite order. `people` is two spare rows."""
    channels, parts = rates.source.size, rates.source.size + rates.mobile.size
    for turn in range(rates.into.row.size, parts):
        part = parts + rates.into.row.size - 1 - turn if backwards else turn
        if part >= channels:
            compartment = rates.mobile[part - channels]
            if journeys.rates.origin.size and not rates.is_infected[compartment]:
                own_key = substream(key, 2 * np.int64(compartment))
                _travel(journeys, counts[compartment], is_fluid[compartment], people, own_key, scratch)
        elif not rates.is_infected[rates.source[part]]:
            _change_compartment(
                rates, part, counts, entered, has_many, substream(key, 2 * part + 1), scratch.batch.stream
            )
