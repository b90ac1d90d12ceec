"""The real-number engine: dX_i/dt = reactions + Σ_j (r_ji X_j − r_ij X_i), by the classical Runge-Kutta method."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner, kernel
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.clock import Clock, longest_steps
from epireach.engines.metapopulation.coupling import (
    Coupling,
    build_coupling,
    count_present,
    count_residents,
    force_of_infection,
)
from epireach.engines.metapopulation.inputs import NEVER, Outcome, Period, Phase, Structure, each_place, structure
from epireach.networks.network import Network

_REACTION_PER_STEP = 0.25  # the fastest reaction rate × the step, for an error of about 1e-5 in a final size
_FINE_STEPS = 32  # a power of 2, so that the parts add up to a step exactly


class _Rates(NamedTuple):
    """Per day."""

    transmission: NDArray[np.float64]
    vaccination: NDArray[np.float64]
    leaving: NDArray[np.float64]
    # Links by destination.
    starts: NDArray[np.uint64]
    origin: NDArray[np.uint32]
    travel: NDArray[np.float64]
    coupling: Coupling


@inner
def _derivative(model: Structure, rates: _Rates, state: NDArray[np.float64], slope: NDArray[np.float64]) -> None:
    """The last row of `state` counts infections."""
    compartments, places = len(state) - 1, state.shape[1]
    people, new = slope[0], slope[compartments]
    slope[:] = 0.0
    for compartment in range(compartments):
        for place in range(places):
            people[place] += state[compartment, place]
            new[place] += model.infectiousness[compartment] * state[compartment, place]
    has_commuters = rates.coupling.at_home.size > 0
    if has_commuters:
        if rates.coupling.people_vary:
            count_residents(rates.coupling, state)
            count_present(rates.coupling)
        force_of_infection(rates.coupling, state, new)
    for place in range(places):
        if has_commuters:
            new[place] *= state[0, place]
        else:
            new[place] *= rates.transmission[place] * state[0, place] / max(people[place], 1e-300)
        slope[0, place] = -new[place]
        slope[model.infected_into, place] += new[place]
    for place in range(rates.vaccination.size):
        slope[0, place] -= rates.vaccination[place] * state[0, place]
        slope[compartments - 1, place] += rates.vaccination[place] * state[0, place]
    for which in range(model.rate.size):
        source, target = model.source[which], model.target[which]
        for place in range(places):
            slope[source, place] -= model.rate[which] * state[source, place]
            slope[target, place] += model.rate[which] * state[source, place]
    for compartment in model.mobile:
        row = state[compartment]
        for place in range(places):
            net = -rates.leaving[place] * row[place]
            for link in range(rates.starts[place], rates.starts[place + 1]):
                net += rates.travel[link] * row[rates.origin[link]]
            slope[compartment, place] += net


@inner
def _infected(model: Structure, state: NDArray[np.float64]) -> float:
    total = 0.0
    for compartment in model.infected:
        for place in range(state.shape[1]):
            total += state[compartment, place]
    return total


@kernel
def _integrate(
    model: Structure, rates: _Rates, state: NDArray[np.float64], step: float, steps: int, stop_below: float
) -> float:
    """Take `steps` steps, or fewer if under `stop_below` people are infected. Returns how many were taken."""
    slope, trial, total = np.empty(state.shape), np.empty(state.shape), np.empty(state.size)
    flat_state, flat_slope, flat_trial = state.reshape(-1), slope.reshape(-1), trial.reshape(-1)
    taken = 0.0
    while taken < steps:
        infected = _infected(model, state)
        if infected < stop_below:
            break
        _derivative(model, rates, state, slope)
        if infected == stop_below and _infected(model, slope) < 0:  # as with one first case who infects too few
            break
        # Near the threshold, go finely: a short dip below it must not hide inside one step.
        is_near = infected + step * _infected(model, slope) < stop_below
        part = 1 / _FINE_STEPS if is_near or taken % 1 else 1.0
        total[:] = 0.0
        for stage in range(4):
            if stage:
                _derivative(model, rates, trial, slope)
            weight, reach = (1 / 3 if 0 < stage < 3 else 1 / 6), (1.0 if stage == 2 else 0.5)
            for i in range(total.size):
                total[i] += weight * flat_slope[i]
                flat_trial[i] = flat_state[i] + reach * part * step * flat_slope[i]
        for i in range(total.size):
            flat_state[i] += part * step * total[i]
        taken += part
    return taken


def _rates(model: Model, network: Network, phase: Phase | Period) -> tuple[_Rates, float]:
    """The rates, and the longest safe step in days.

    With step × the fastest rate of leaving a count at most 1, counts stay positive. That is also inside RK4's
    limit of stability, 2.78 over the largest eigenvalue, since no eigenvalue exceeds twice that rate.
    """
    rate = network.travel_rate * phase.travel
    leaving = np.bincount(network.origin, rate, len(network)).astype(float)
    transmission = each_place(network, model.transmission_rate * phase.transmission)
    reaction = max(transmission.max() * max(model.infectious.values()), *map(model.exit_rate, model.compartments))
    campaign = phase.vaccination_rate if isinstance(phase, Period) else 0.0
    vaccination = each_place(network, campaign) if np.any(campaign) else np.empty(0)
    reaction += np.max(campaign)
    fastest = max(leaving.max() + reaction, reaction / _REACTION_PER_STEP, 1e-9)
    order = np.argsort(network.destination, kind="stable")
    starts = np.searchsorted(network.destination[order], np.arange(len(network) + 1)).astype(np.uint64)
    links = starts, network.origin[order].astype(np.uint32), rate[order]
    coupling = build_coupling(model, network, transmission, phase.commuting)
    return _Rates(transmission, vaccination, leaving, *links, coupling), float(1 / fastest)


def _start(
    model: Model, network: Network, first_cases: NDArray[np.float64], records: int
) -> tuple[Outcome, NDArray[np.float64]]:
    """The outcome, and the state of which its counts and infections are views."""
    outcome = Outcome.at_start(model, network, np.array([first_cases], float), records)
    state = np.vstack([outcome.counts[0], outcome.infections])
    outcome.counts, outcome.infections = state[None, :-1], state[None, -1]
    return outcome, state


def _vaccinate(state: NDArray[np.float64], share: NDArray[np.float64] | float) -> None:
    vaccinated = state[0] * share
    state[0] -= vaccinated
    state[-2] += vaccinated


def solve(
    model: Model,
    network: Network,
    first_cases: NDArray[np.float64],
    steps: int,
    step_days: float = 1.0,
    *,
    phases: Iterable[Phase] | None = None,
    stop_below: float = 0.0,
) -> Outcome:
    """The one solution, recorded after each step. A place is reached once it holds one infected person."""
    arrays = structure(model)
    outcome, state = _start(model, network, first_cases, steps)
    arrival = outcome.arrival_step[0]
    for phase in phases or [Phase(0, steps)]:
        rates, longest = _rates(model, network, phase)
        parts = math.ceil(step_days / longest)
        for step in range(phase.start, phase.stop):
            _vaccinate(state, phase.vaccination)
            taken = _integrate(arrays, rates, state, step_days / parts, parts, float(stop_below))
            outcome.end_step[0], outcome.history[0, step + 1] = step + taken / parts, state.sum(axis=1)
            arrival[(arrival == NEVER) & (state[arrays.infected].sum(axis=0) >= 1)] = step + 1
            if taken < parts:
                outcome.stop(0, "threshold", math.ceil(outcome.end_step[0]))
                return outcome
    return outcome


def solve_continuously(
    model: Model,
    network: Network,
    first_cases: NDArray[np.float64],
    clock: Clock,
    *,
    periods: Iterable[Period] | None = None,
    stop_below: float = 0.0,
) -> Outcome:
    """As `solve`, but measures act from their very times, and an arrival is found within its step."""
    arrays, days, record = structure(model), clock.recorded_days, 1
    outcome, state = _start(model, network, first_cases, len(days) - 1)
    arrival, before = outcome.arrival_step[0], state[arrays.infected].sum(axis=0)
    for period in periods or [Period(0, clock.days)]:
        rates, longest = _rates(model, network, period)
        _vaccinate(state, period.vaccination)
        for start, length, steps in clock.stretches(period, longest_steps(model, network, period)["transmission"]):
            parts = math.ceil(length / longest)
            for day in start + length * np.arange(steps):
                taken = _integrate(arrays, rates, state, length / parts, parts, float(stop_below))
                now, passed = state[arrays.infected].sum(axis=0), length * taken / parts
                if (new := np.flatnonzero((arrival == NEVER) & (now >= 1))).size:
                    crossing = day + passed * _share_before_one(before[new], now[new])
                    arrival[new] = np.maximum(np.rint(crossing / clock.tick_days), 1)
                before, outcome.end_step[0] = now, (day + passed) / clock.tick_days
                outcome.history[0, record] = state.sum(axis=1)
                if taken < parts:
                    outcome.stop(0, "threshold", record)
                    return outcome
                record = min(record + (days[record] <= day + length * (1 + 1e-6)), len(days) - 1)
    return outcome


def _share_before_one(before: NDArray[np.float64], after: NDArray[np.float64]) -> NDArray[np.float64]:
    """The share of a step in which a count rises to 1: exponentially, or from next to nothing in a straight line."""
    is_steady = 3 * before > after
    start = np.where(is_steady, before, 0.5)
    return np.where(is_steady, np.log(start) / np.log(start / after), (1 - before) / (after - before))


class Ending(NamedTuple):
    attack_ratio: float
    end_day: float
    stopped_by: str


def endings(
    model: Model,
    network: Network,
    first_cases: NDArray[np.float64],
    thresholds: Sequence[float],
    max_days: float,
) -> list[Ending]:
    """How the solution ends under each termination threshold, from one pass through them in falling order."""
    arrays, start = structure(model), Outcome.at_start(model, network, np.array([first_cases], float), None)
    state = np.vstack([start.counts[0], start.infections])
    rates, step = _rates(model, network, Phase(0, 0))
    most, taken, found = math.ceil(max_days / step), 0.0, {}
    for threshold in sorted(thresholds, reverse=True):
        taken += _integrate(arrays, rates, state, step, math.ceil(most - taken), float(threshold))
        reason = "threshold" if taken < most else "days"
        found[threshold] = Ending(float(state[-1].sum() / network.population.sum()), taken * step, reason)
    return [found[threshold] for threshold in thresholds]
