"""The reproduction number in each place under a variant's measures, before the outbreak uses up any susceptibles."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.engines.metapopulation.inputs import Period, Phase, local_mixing
from epireach.scenarios.planning.plan import Plan
from epireach.theory.next_generation import leading_eigenvalues, next_generation
from epireach.theory.outbreak import growth_rate, lifetime_transmission, reproduction_number

_PLAUSIBLE_TAIL = 0.05
_LIFELONG = 1e30  # stands for the infinite R of an infection that never ends


class Reproduction(NamedTuple):
    """In one interval of constant measures, at the season's peak. Below 1, each is an upper bound."""

    days: float
    at_start: NDArray[np.float64]  # [place]
    at_end: NDArray[np.float64]  # lower where there is a campaign


def prior_immunity_wanes(plan: Plan) -> bool:
    model, name = plan.disease, plan.conditions.immune_in
    return any(
        model.exit_rate(own)
        for own, parent in zip(model.compartments, model.layout.parents, strict=True)
        if parent == name
    )


def _local_r(plan: Plan, interval: Phase | Period, susceptible: NDArray[np.float64]) -> NDArray[np.float64]:
    """`susceptible` is [group, place], as a share of the group's people there."""
    model, network = plan.disease, plan.network
    shares = susceptible * network.residents.people / np.maximum(network.population, 1)
    open_to = shares * interval.transmission * (1 + np.abs(plan.conditions.amplitude))
    lifetime = np.minimum(lifetime_transmission(model), _LIFELONG)
    cases = next_generation(local_mixing(model, network, interval).T, open_to.T[:, None], lifetime)
    found = cases.sum(axis=2).max(axis=1)
    found[found > 1] = leading_eigenvalues(cases[found > 1])
    return found


def reproduction(plan: Plan, variant: str, holding: int = 0, at_worst: bool = False) -> Iterator[Reproduction]:
    """`at_worst`: where people travel, each place may come to be as susceptible as the most susceptible one."""
    network, shape = plan.network, plan.network.residents.people.shape
    immune = np.broadcast_to(plan.conditions.immune, shape)
    # Vaccines reach only those who are susceptible at the time, and so not those whose immunity wanes later.
    susceptible, waning = 1 - immune, immune * prior_immunity_wanes(plan)
    mixes = at_worst and bool(len(network.origin) or len(network.commuting.origin))

    def local_r(interval: Phase | Period, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        most = shares.max(axis=1, keepdims=True, where=network.residents.people > 0, initial=0)
        return _local_r(plan, interval, most if mixes else shares)

    for interval, days in plan.intervals(variant, holding):
        susceptible = susceptible * (1 - interval.vaccination)
        at_start = at_end = local_r(interval, susceptible + waning)
        if interval.campaigns:
            start_day = interval.start * (plan.question.step_days or 1)
            susceptible = susceptible * math.prod(own.missed(start_day, start_day + days) for own in interval.campaigns)
            at_end = local_r(interval, susceptible + waning)
        yield Reproduction(days, at_start, at_end)


def _helping_corner(plan: Plan, tail: float) -> Plan:
    """Each prior at the quantile, `tail` from one of its ends, that helps the disease."""
    helping = {"r0", "transmission_rate", "transmission", "amplitude", "infectious_days", "infectious"}
    levels = {key: 1 - tail if helping.intersection(map(str, key)) else tail for key in plan.uncertain}
    return plan.with_values({key: plan.uncertain[key].quantile(level) for key, level in levels.items()})


def _corners(plan: Plan) -> list[Plan]:
    """The medians, the extremes, and the corner in which each number is at the end that helps the disease."""
    return [plan, *plan.extremes, *([_helping_corner(plan, 1e-6)] if plan.uncertain else [])]


def plausible_plans(plan: Plan) -> list[Plan]:
    """The medians and, unless a fit has replaced the priors, a draw from them that favours the disease."""
    return [plan, _helping_corner(plan, _PLAUSIBLE_TAIL)] if plan.uncertain and not plan.posterior else [plan]


def highest_r(plan: Plan, variant: str) -> float:
    """An upper bound on R in any place, at any time and for any draw; infinite as soon as it passes 1."""
    highest = 0.0
    for own in _corners(plan):
        for holding in plan.extreme_holdings(variant):
            for interval in reproduction(own, variant, holding, at_worst=True):
                if (highest := max(highest, float(interval.at_start.max()))) > 1 + 1e-9:
                    return math.inf
    return highest


def can_grow(plan: Plan, variant: str) -> bool:
    """False only where a case infects at most one other on average, everywhere and always."""
    return math.isinf(highest_r(plan, variant))


def can_grow_at_end(plan: Plan, variant: str) -> bool:
    """Whether R is above 1 in some place under the last day's measures, with no trigger in force."""
    return any(list(reproduction(own, variant))[-1].at_end.max() > 1 + 1e-9 for own in plausible_plans(plan))


def e_foldings(plan: Plan, intervals: list[Reproduction], places: NDArray[np.bool_]) -> float:
    """How many times an outbreak could grow by a factor of e within the run, in the fastest of these places."""
    r0 = min(reproduction_number(plan.disease), _LIFELONG)

    def rate(local_r: NDArray[np.float64]) -> float:
        highest = local_r[places].max(initial=0)
        return growth_rate(plan.disease.with_transmission(highest / r0)) if highest > 1 else 0.0

    return sum(own.days * (rate(own.at_start) + rate(own.at_end)) / 2 for own in intervals)
