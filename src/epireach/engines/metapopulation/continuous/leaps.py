"""From the drift's real numbers to whole people. Nobody is made or lost, and no count falls below 0."""

import math

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.engines.metapopulation.cases import count_case
from epireach.engines.metapopulation.continuous.drift import Drift
from epireach.engines.metapopulation.continuous.rates import Rates
from epireach.engines.metapopulation.flattening import flat
from epireach.engines.metapopulation.movement.routes import Routes
from epireach.engines.metapopulation.movement.travel import Scratch
from epireach.sampling.draws import binomial
from epireach.sampling.rows import add_arrivals, take_in_proportion
from epireach.sampling.streams import Stream, as_uniform, substream

_ATTEMPTS = 3


@inner
def _fire(
    rates: Rates,
    channel: int,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    has_many: NDArray[np.bool_],
    key: np.uint64,
    drift: Drift,
    stream: Stream,
) -> None:
    source, target = counts[rates.source[channel]], counts[rates.target[channel]]
    fired, has_noise = drift.fired[channel], drift.has_noise[channel]
    infections, is_infection = (
        entered[min(rates.source[channel], np.uint64(len(entered) - 1))],
        channel < rates.into.row.size,
    )
    is_tallied = len(entered) > len(counts)
    tally = entered[np.int64(rates.target[channel]) - len(counts) if is_tallied else 0]
    # How many more each count would hold had the earlier channels moved their means. The share that leaves is taken
    # from that number, or a count that is often empty, such as a small group's, would pass on too few.
    source_gap, target_gap = drift.slope[rates.source[channel]], drift.slope[rates.target[channel]]
    for place in range(source.size):
        if has_many[place]:
            mean, word, moving = max(fired[place], 0.0), substream(key, place), 0
            if has_noise[place]:
                moving = min(int(mean + as_uniform(word)), source[place])
            elif source[place] and mean:
                stream[0] = word
                moving = binomial(stream, source[place], mean / max(source[place] + source_gap[place], mean))
            source_gap[place] -= mean - moving
            target_gap[place] += mean - moving
            source[place] -= moving
            target[place] += moving
            infections[place] += moving * is_infection
            if is_tallied:
                tally[place] += moving


@inline
def _depart(
    row: NDArray[np.int64], mean: NDArray[np.float64], leaving: NDArray[np.float64], total: int, word: np.uint64
) -> int:
    """The sources give up `total` people, in proportion to their outflows. Returns how many they did not have."""
    owed = 0 if take_in_proportion(mean, leaving, total, row, word) else total
    for place in range(row.size):
        row[place], owed = max(row[place], 0), owed - min(row[place], 0)
    return owed


@inner
def settle(
    rates: Rates,
    routes: Routes,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    has_many: NDArray[np.bool_],
    is_fluid: NDArray[np.bool_],
    arrivals: NDArray[np.int64],
    key: np.uint64,
    drift: Drift,
    scratch: Scratch,
) -> None:
    """Apply the drift. The infected who go to places with few are left in `arrivals`, with their mean time."""
    flat(drift.slope)[:] = 0.0
    for channel in range(rates.source.size):
        _fire(rates, channel, counts, entered, has_many, substream(key, 3 * channel), drift, scratch.batch.stream)
    if routes.origin.size:
        for compartment in rates.mobile:
            row, arriving, fluid = counts[compartment], arrivals[compartment], is_fluid[compartment]
            expected, time = drift.arrivals[compartment], drift.arrival_time[compartment]
            owed = add_arrivals(expected, fluid, arriving, substream(key, 3 * np.int64(compartment) + 1), scratch.batch)
            for attempt in range(_ATTEMPTS):
                if owed:
                    word = substream(substream(key, 3 * np.int64(compartment) + 2), attempt)
                    owed = _depart(row, drift.mean[compartment], routes.leaving, owed, word)
            if owed:
                for place in range(row.size):  # the sources are empty, so these journeys were not made
                    cancelled = min(owed, arriving[place])
                    arriving[place], owed = arriving[place] - cancelled, owed - cancelled
            is_infected = rates.is_infected[compartment]
            for place in range(row.size):
                settling = arriving[place] * (fluid[place] | (not is_infected))
                row[place] += settling
                arriving[place] -= settling
            if is_infected:
                for place in range(row.size):
                    time[place] /= max(expected[place], 1e-300)


@inner
def infect_from_outside(
    rates: Rates,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    has_many: NDArray[np.bool_],
    arrivals: NDArray[np.int64],
    key: np.uint64,
    drift: Drift,
    stream: Stream,
) -> None:
    """Where few are infected, commuters bring the disease from places with many. Those cases join the `arrivals`."""
    (groups, places), into = drift.exposure.shape, rates.into
    for group in range(groups):
        for place in range(places):
            exposure = drift.exposure[group, place]
            if exposure > 0 and not has_many[place]:
                stream[0] = substream(key, group * places + place)
                left = binomial(stream, counts[group, place], exposure if exposure < 1e-5 else -math.expm1(-exposure))
                counts[group, place] -= left
                for kind in range(len(into.row) - 1 if left else -1, -1, -1):
                    row, new = into.row[kind, group], binomial(stream, left, into.share[kind, group]) if kind else left
                    waiting, time = arrivals[row, place], drift.exposure_time[group, place] / exposure
                    if new:
                        drift.arrival_time[row, place] = (waiting * drift.arrival_time[row, place] + new * time) / (
                            waiting + new
                        )
                        arrivals[row, place] += new
                        count_case(entered, groups, group, row, place, new)
                        left -= new
