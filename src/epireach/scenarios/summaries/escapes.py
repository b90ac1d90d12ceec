"""Outbreaks in places that an infected person seldom reaches.

The stochastic engine may see no such escape in all its runs, and the deterministic one sees it in every run, from a
fraction of a person. Either way the mean misleads. Both are found from the cases expected to cross each link.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from epireach.networks.presence import time_shares
from epireach.scenarios.planning.growth import e_foldings, reproduction
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import introductions
from epireach.theory.outbreak import final_size, progression

FEW_CASES = 0.1  # expected; far less than one person
_NOTABLE_OUTBREAK = 100  # infections
_ROUNDS = 10
_LIFELONG_R = 50.0  # above this, an outbreak reaches everybody


class Escape(NamedTuple):
    """What no run has seen, but the runs are too few to rule out."""

    infections: float = 0.0  # that it could add to the mean
    place: int = -1  # the largest that it threatens


def expected_crossings(plan: Plan, variant: str, infections: NDArray[np.float64], curves: pd.DataFrame) -> csr_array:
    """[from, to]: roughly the most cases that one place starts in another, in a run with these mean `infections`."""
    model, network, commuting, days = plan.disease, plan.network, plan.network.commuting, plan.curve_points[1]
    durations = np.linalg.solve(
        np.eye(len(model.infected)) / days[-1] - progression(model), np.ones(len(model.infected))
    )
    own_days = infections * durations.max()  # spent infected in each place
    infected = curves.infected_now.to_numpy(float).reshape(-1, len(days)).mean(axis=0)
    days_so_far = np.append(0, np.cumsum(np.diff(days) * np.maximum(infected[1:], infected[:-1])))
    origin = np.concatenate([network.origin, commuting.origin, commuting.destination])
    destination = np.concatenate([network.destination, commuting.destination, commuting.origin])
    residents = network.population[commuting.origin] / np.maximum(network.population[commuting.destination], 1)
    contact, most = model.transmission_rate * model.layout.mean_weight, np.zeros(len(origin))
    for holding in plan.extreme_holdings(variant):
        crossings = np.zeros(len(origin))
        for interval, length in plan.intervals(variant, holding):
            start = interval.start * (plan.question.step_days or 1)
            network_days = np.ptp(np.interp([start, start + length], days, days_so_far))
            meeting = time_shares(network, interval.commuting)[0] * contact * np.max(interval.transmission)
            rates = np.concatenate([network.travel_rate * interval.travel, meeting, meeting * residents])
            crossings += rates * np.minimum(own_days[origin], network_days)
        most = np.maximum(most, crossings)
    return csr_array((most, (origin, destination)), shape=(len(network),) * 2)


def _downstream(links: csr_array, start: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The places marked in `start`, and all that the links above 0 lead to."""
    if not start.any():
        return start
    return np.isfinite(dijkstra(links > 0, indices=np.flatnonzero(start), min_only=True, unweighted=True))


def seeded_by_a_fraction(
    plan: Plan, variant: str, infections: NDArray[np.float64], curves: pd.DataFrame
) -> NDArray[np.bool_]:
    """The places that have an outbreak in a deterministic solution, though hardly any case is expected to get there."""
    is_reached = introductions(plan) > 0
    if not (is_notable := (infections >= _NOTABLE_OUTBREAK) & ~is_reached).any():
        return is_notable
    crossings = expected_crossings(plan, variant, infections, curves)
    for _ in range(_ROUNDS):
        is_reached = _downstream(crossings >= FEW_CASES, is_reached)
        if not (is_next := (is_reached @ crossings >= FEW_CASES) & ~is_reached).any():
            return is_notable & ~is_reached
        is_reached = is_reached | is_next
    return np.zeros(len(infections), bool)


def unseen_escape(plan: Plan, variant: str, infections: NDArray[np.float64], curves: pd.DataFrame) -> Escape:
    """By the rule of three: what none of n runs has seen may still happen in 3 of n."""
    network, runs = plan.network, plan.question.runs
    if not (infections * runs < network.population / 2).any():
        return Escape()
    intervals = list(reproduction(plan, variant))
    highest = np.minimum(np.max([own.at_start for own in intervals], axis=0), _LIFELONG_R).round(2)
    levels, level_of = np.unique(highest, return_inverse=True)
    sizes = network.population * np.array([final_size(level) for level in levels])[level_of]
    if not (is_spared := infections * runs < sizes / 2).any():
        return Escape()
    # Were a spared place to have its outbreak, cases would cross its links too.
    arriving = expected_crossings(plan, variant, infections, curves).sum(axis=0) + introductions(plan)
    onwards = expected_crossings(plan, variant, sizes * is_spared, curves.assign(infected_now=sizes.sum()))
    is_threatened = is_spared & _downstream(onwards, is_spared & (arriving > 0))
    if not is_threatened.any():
        return Escape()
    # A trigger that would stop such an outbreak is given the benefit of the doubt.
    growth = min(
        e_foldings(plan, list(reproduction(plan, variant, holding)) if holding else intervals, is_threatened)
        for holding in plan.extreme_holdings(variant)
    )
    size = min(sizes[is_threatened].sum(), np.expm1(min(growth, 100)))
    return Escape(float(min(3 / runs, arriving[is_spared].sum()) * size), int((sizes * is_threatened).argmax()))
