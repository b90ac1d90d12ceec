"""Outbreaks in places that an infected person seldom reaches.

The stochastic engine may see no such escape in all its runs, and the deterministic one sees it in every run, from a
fraction of a person. Either way the mean misleads. Both are found from the cases expected to cross each link.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from epireach.config.measures import INFECTIONS
from epireach.engines.metapopulation.inputs import Period, Phase
from epireach.networks.presence import time_shares
from epireach.scenarios.planning.growth import Reproduction, e_foldings, plausible_plans, reproduction
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import introductions
from epireach.theory.outbreak import final_size, growth_rate, progression, reproduction_number

FEW_CASES = 0.1  # expected; far less than one person
_NOTABLE_OUTBREAK = 100  # infections
_ROUNDS = 10
_LAST_RUNS, _MOST_LAST_RUNS = 5, 10.5  # a count, and the upper 95% limit of its Poisson mean
_LIFELONG_R = 50.0  # above this, an outbreak reaches everybody


class Escape(NamedTuple):
    """What no run has seen, but the runs are too few to rule out."""

    infections: float = 0.0  # that it could add to the mean
    place: int = -1  # the largest that it threatens


def _firing_days(plan: Plan, variant: str, infected: NDArray[np.float64]) -> dict[int, float]:
    """By a trigger's bit, the day from which it holds for good, where a deterministic curve of `infected` shows that.

    The curve is the whole network's. It serves for a trigger whose places hold all the first and imported cases.
    """
    days, firing_days = plan.curve_points[1], {}
    for bit, held in enumerate(plan.schedule(variant).triggered if plan.question.is_deterministic else ()):
        trigger = held.measure.when
        assert trigger
        if trigger.quantity != INFECTIONS or trigger.until_below or introductions(plan)[~held.places].any():
            continue
        level = trigger.above * (plan.network.population[held.places].sum() / trigger.per if trigger.per else 1)
        if (above := days[(infected > level) & (days >= held.measure.from_day)]).size:
            firing_days[bit] = max(np.ceil(above[0]), 1)
    return firing_days


def _intervals(
    plan: Plan, variant: str, holding: int, firing_days: dict[int, float]
) -> Iterator[tuple[Phase | Period, float, float]]:
    """Each interval with its first and last day. The triggers in `holding` hold throughout, and others once fired."""
    for first, last in pairwise(sorted({0, *firing_days.values(), np.inf})):
        fired = sum(1 << bit for bit, day in firing_days.items() if day <= first)
        for interval, length in plan.intervals(variant, holding | fired):
            start = interval.start * (plan.question.step_days or 1)
            if max(start, first) < min(start + length, last):
                yield interval, max(start, first), min(start + length, last)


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
    firing_days = _firing_days(plan, variant, infected)
    for holding in plan.extreme_holdings(variant):
        crossings = np.zeros(len(origin))
        for interval, start, stop in _intervals(plan, variant, holding, firing_days):
            network_days = np.ptp(np.interp([start, stop], days, days_so_far))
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
    seeds = introductions(plan)
    is_reached = seeds >= FEW_CASES
    if not (is_notable := (infections >= _NOTABLE_OUTBREAK) & ~is_reached).any():
        return is_notable
    crossings = expected_crossings(plan, variant, infections, curves)
    # Thin streams of imports add up over the places that infect one another.
    cluster = connected_components(crossings >= FEW_CASES, connection="strong")[1]
    is_reached = np.bincount(cluster, seeds)[cluster] >= FEW_CASES
    for _ in range(_ROUNDS):
        is_reached = _downstream(crossings >= FEW_CASES, is_reached)
        if not (is_next := (is_reached @ crossings + seeds >= FEW_CASES) & ~is_reached).any():
            return is_notable & ~is_reached
        is_reached = is_reached | is_next
    return np.zeros(len(infections), bool)


def _survival(plan: Plan, intervals: list[Reproduction], places: NDArray[np.bool_], last_day: float) -> float:
    """A bound on the probability that a chain which starts in these places by `last_day` outlasts later measures."""
    if not 0 < (r0 := reproduction_number(plan.disease)) < np.inf:
        return 1.0
    rates = [growth_rate(plan.disease.with_transmission(own.at_start[places].max() / r0)) for own in intervals]
    lengths = np.array([own.days for own in intervals])
    days, log_cases = np.append(0, lengths.cumsum()), np.append(0, (lengths * rates).cumsum())
    at_last = np.interp(last_day, days, log_cases)
    before, after = (log_cases[is_own].min(initial=at_last) for is_own in (days <= last_day, days > last_day))
    return float(np.exp(min(after - before, 0)))


def _to_spared_places(
    plan: Plan, variant: str, infections: NDArray[np.float64], curves: pd.DataFrame, last_day: float
) -> Escape:
    """A large outbreak in places that have had next to no case in any run. No run has a case after `last_day`."""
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
    size *= _survival(plan, intervals, is_threatened, last_day)
    return Escape(float(min(3 / runs, arriving[is_spared].sum()) * size), int((sizes * is_threatened).argmax()))


def _past_a_measure(plan: Plan, variant: str, infections: NDArray[np.float64], final_sizes: pd.DataFrame) -> Escape:
    """A chain of cases that outlasts those of all runs, and so lives to see a measure lifted."""
    r0, people = reproduction_number(plan.disease), plan.susceptible.sum(axis=0)
    if (final_sizes.stopped_by != "extinction").any() or not 0 < r0 < np.inf:
        return Escape()
    left = np.clip(1 - infections / np.maximum(people, 1), 0, 1) * (infections > 0)  # 0 where no case has been
    # The very last runs may end after the measure does, so the decline is followed from the end of an earlier one.
    day, from_day = 0.0, final_sizes.end_day.nlargest(_LAST_RUNS).min()
    log_cases, trough, place, size = 0.0, 0.0, -1, 0.0  # the log of the chain's expected cases, and its lowest value
    for interval in reproduction(plan, variant):
        day += interval.days
        if (days := min(interval.days, day - from_day)) <= 0:
            continue
        local_r = np.minimum(interval.at_end * left, _LIFELONG_R)
        log_cases += days * growth_rate(plan.disease.with_transmission(local_r.max() / r0))
        if local_r.max() <= 1:
            trough = trough if size else log_cases
            continue
        place = int(np.where(local_r > 1, people * left, -1).argmax())
        outbreak = (people * left)[local_r > 1].sum() * final_size(local_r[place])
        size = max(size, min(outbreak, np.expm1(np.clip(log_cases - trough, 0, 100))))
    if not trough or final_sizes.infected.max() >= size / 2:
        return Escape()
    return Escape(float(min(3, _MOST_LAST_RUNS * np.exp(trough)) / len(final_sizes) * size), place)


def unseen_escape(
    plan: Plan, variant: str, infections: NDArray[np.float64], curves: pd.DataFrame, final_sizes: pd.DataFrame
) -> Escape:
    """By the rule of three: what none of n runs has seen may still happen in 3 of n."""
    last_day = final_sizes.end_day.max()
    to_spared_places = (_to_spared_places(own, variant, infections, curves, last_day) for own in plausible_plans(plan))
    return max(*to_spared_places, _past_a_measure(plan, variant, infections, final_sizes))
