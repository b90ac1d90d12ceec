"""The course of the fluid counts over one step: the classical Runge-Kutta method, with the reactions' noise inside.

Each channel's noise is drawn from its rate in the middle of the step, and enters the last two stages whole. That makes
means right to fourth order and covariances to second.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.engines.metapopulation.continuous.rates import Rates
from epireach.engines.metapopulation.coupling import (
    Coupling,
    count_present,
    count_residents,
    force_in_place,
    force_of_infection,
)
from epireach.engines.metapopulation.flattening import flat
from epireach.engines.metapopulation.movement.inflows import LANES, expect_arrivals
from epireach.engines.metapopulation.movement.routes import Routes
from epireach.engines.metapopulation.movement.travel import Scratch
from epireach.sampling.streams import substream
from epireach.vectors import real

NORMAL_EVENTS = 10.0  # from so many expected events, their number is drawn as normal


class Drift(NamedTuple):
    # The results, [channel, place]: the number of events, and whether that has its noise.
    fired: NDArray[np.float64]
    has_noise: NDArray[np.bool_]
    # And [compartment, place]: the expected arrivals, the sum of their times, and the mean count.
    arrivals: NDArray[np.float64]
    arrival_time: NDArray[np.float64]
    mean: NDArray[np.float64]
    # And [group, place], among commuters: the force of infection, and the sum of its times.
    exposure: NDArray[np.float64]
    exposure_time: NDArray[np.float64]
    # Scratch space.
    start: NDArray[np.float64]
    state: NDArray[np.float64]
    slope: NDArray[np.float64]
    flux: NDArray[np.float64]
    force: NDArray[np.float64]  # [group, place]


def new_drift(compartments: int, channels: int, groups: int, places: int) -> Drift:
    arrivals, arrival_time, mean, start, state, slope = np.zeros((6, compartments, places))
    fired, has_noise = np.zeros((channels, places)), np.zeros((channels, places), bool)
    (exposure, exposure_time, force), flux = np.zeros((3, groups, places)), np.zeros(places)
    return Drift(
        fired, has_noise, arrivals, arrival_time, mean, exposure, exposure_time, start, state, slope, flux, force
    )


@inline
def _nearly_normal(word: np.uint64) -> float:
    """The sum of three uniform numbers. It stays within 3 deviations, so that no number of events is negative."""
    low = np.uint64(0x1FFFFF)
    return (np.int32((word & low) + ((word >> np.uint64(21)) & low) + (word >> np.uint64(43))) + 1.5) * 2.0**-20 - 3


@inner
def _travel(rates: Rates, routes: Routes, weight: float, time: float, drift: Drift, scratch: Scratch) -> None:
    places, leaving = drift.flux.size, routes.leaving
    for first in range(0, rates.mobile.size, LANES):
        lanes = min(LANES, rates.mobile.size - first)
        for lane in range(lanes):
            state, people = drift.state[rates.mobile[first + lane]], scratch.bulk_travel.people[lane]
            for place in range(places):
                people[place] = state[place]
        expect_arrivals(routes.inflows, scratch.bulk_travel)
        for lane in range(lanes):
            compartment, inflow = rates.mobile[first + lane], scratch.bulk_travel.expected[lane]
            state, slope, mean = drift.state[compartment], drift.slope[compartment], drift.mean[compartment]
            arrivals, arrival_time = drift.arrivals[compartment], drift.arrival_time[compartment]
            for place in range(places):
                slope[place] = inflow[place] - leaving[place] * state[place]
                mean[place] += weight * state[place]
            for place in range(places):
                arrivals[place] += weight * inflow[place]
            if rates.is_infected[compartment]:
                for place in range(places):
                    arrival_time[place] += weight * time * inflow[place]


@inline
def _force_of_infection(coupling: Coupling, drift: Drift) -> None:
    people = drift.flux
    people[:] = 0.0
    for compartment in range(len(drift.state)):
        state = drift.state[compartment]
        for place in range(state.size):
            people[place] += state[place]
    for place in range(people.size):
        people[place] = coupling.contact[place] / max(people[place], 1.0)
    force_in_place(coupling, drift.state, people, drift.force)


@inner
def _force_among_commuters(
    coupling: Coupling, counts: NDArray[np.int64], is_fluid: NDArray[np.bool_], weight: float, time: float, drift: Drift
) -> None:
    if coupling.people_vary:
        count_residents(coupling, drift.state)
        for compartment in range(len(counts)):
            people = coupling.mobile if coupling.is_mobile[compartment] else coupling.immobile
            for place in range(people.size):
                people[place] += counts[compartment, place] * (not is_fluid[compartment, place])
        count_present(coupling)
    force_of_infection(coupling, drift.state, drift.force)
    force, exposure, exposure_time = flat(drift.force), flat(drift.exposure), flat(drift.exposure_time)
    for cell in range(force.size):
        exposure[cell] += weight * force[cell]
        exposure_time[cell] += weight * time * force[cell]


@inner
def _add_noise(rates: Rates, channel: int, key: np.uint64, drift: Drift) -> None:
    flux, fired, has_noise = drift.flux, drift.fired[channel], drift.has_noise[channel]
    source, target = drift.start[rates.source[channel]], drift.start[rates.target[channel]]
    for place in range(flux.size):
        has_noise[place] = flux[place] >= NORMAL_EVENTS
    for place in range(flux.size):
        deviation = math.sqrt(flux[place] if flux[place] >= NORMAL_EVENTS else 0.0)
        flux[place] = deviation * _nearly_normal(substream(key, place))
    for place in range(flux.size):
        fired[place] += flux[place]
        source[place] -= flux[place]
        target[place] += flux[place]


@inline
def _react(rates: Rates, channel: int, has_many: NDArray[np.bool_], weight: float, drift: Drift) -> None:
    flux, rate, fired, share = drift.flux, rates.rate[channel], drift.fired[channel], 1.0
    if channel < rates.into.row.size:
        rate, share = drift.force[rates.source[channel]], rate[0]
    people, source, target = (
        drift.state[rates.source[channel]],
        drift.slope[rates.source[channel]],
        drift.slope[rates.target[channel]],
    )
    for place in range(flux.size):
        flux[place] = share * rate[place] * people[place] * has_many[place]
    for place in range(flux.size):
        fired[place] += weight * flux[place]
        source[place] -= flux[place]
        target[place] += flux[place]


@inner
def integrate(
    rates: Rates,
    coupling: Coupling,
    routes: Routes,
    counts: NDArray[np.int64],
    has_many: NDArray[np.bool_],
    is_fluid: NDArray[np.bool_],
    key: np.uint64,
    drift: Drift,
    scratch: Scratch,
) -> None:
    """Counts that are not fluid stay at 0 here, but what would arrive in them is added up."""
    for channel in range(len(drift.fired)):
        drift.fired[channel][:] = 0.0
    for compartment in range(len(counts)):
        start, state, row, fluid = (
            drift.start[compartment],
            drift.state[compartment],
            counts[compartment],
            is_fluid[compartment],
        )
        for place in range(row.size):
            start[place] = state[place] = real(row[place]) * fluid[place]
        drift.arrivals[compartment][:], drift.arrival_time[compartment][:], drift.mean[compartment][:] = 0.0, 0.0, 0.0
    flat(drift.exposure)[:], flat(drift.exposure_time)[:], reacts = 0.0, 0.0, False
    for place in range(has_many.size):
        reacts |= has_many[place]
    for stage in range(4):
        weight, time, reach = (
            (1 / 6, 1 / 3, 1 / 3, 1 / 6)[stage],
            (0.0, 0.5, 0.5, 1.0)[stage],
            (0.5, 0.5, 1.0, 1.0)[stage],
        )
        for compartment in range(len(counts)):
            if not (rates.is_mobile[compartment] and routes.origin.size):
                drift.slope[compartment][:] = 0.0
        if routes.origin.size:
            _travel(rates, routes, weight, time, drift, scratch)
        if reacts:
            if coupling.at_home.size:
                _force_among_commuters(coupling, counts, is_fluid, weight, time, drift)
            else:
                _force_of_infection(coupling, drift)
            for channel in range(rates.source.size):
                _react(rates, channel, has_many, weight, drift)
                if stage == 1:
                    _add_noise(rates, channel, substream(key, channel), drift)
        if stage < 3:
            for compartment in range(len(counts)):
                start, state, slope, fluid = (
                    drift.start[compartment],
                    drift.state[compartment],
                    drift.slope[compartment],
                    is_fluid[compartment],
                )
                for place in range(state.size):
                    state[place] = (start[place] + reach * slope[place]) * fluid[place]
