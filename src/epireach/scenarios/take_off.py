"""When a run counts as having taken off."""

import math

import numpy as np
from numpy.typing import NDArray

from epireach.engines.metapopulation.inputs import local_mixing
from epireach.scenarios.plan import Plan
from epireach.theory.next_generation import leading_eigenvalues, next_generation
from epireach.theory.outbreak import extinction_chances, lifetime_transmission


def _imported(plan: Plan) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each place, the dated imports and the mean of those from streams."""
    (dated, streamed), days = np.zeros((2, len(plan.network))), plan.question.days
    for day, place, cases in plan.conditions.dated_imports:
        dated[place] += cases * (day <= days)
    for start, stop, place, rate in plan.conditions.import_streams:
        streamed[place] += rate * max(min(stop, days) - start, 0)
    return dated, streamed


def take_off_theory(plan: Plan) -> float:
    """The chance that some first or imported case starts a lasting chain, among people like those of its place.

    NaN where the rates are not the same in each realisation and on each day.
    """
    question, people = plan.question, plan.network.residents.people
    is_uncertain = any(key[0] not in ("outcomes", "variants") for key in plan.uncertain)
    if is_uncertain or question.standing or np.any(plan.conditions.amplitude) or _wanes(plan):
        return math.nan
    (dated, streamed), susceptible, lost, known = _imported(plan), plan.susceptible, 1.0, {}
    for place in np.flatnonzero(plan.first_cases + dated + streamed):
        size = max(people[:, place].sum(), 1)
        if (shares := (susceptible[:, place] / size).round(9).tobytes()) not in known:
            known[shares] = extinction_chances(plan.disease, question.step_days or 0, susceptible[:, place] / size)
        ends, open_to = known[shares], susceptible[:, place].sum()
        first, imported = people[:, place] @ ends / size, susceptible[:, place] @ ends / open_to if open_to else 1.0
        lost *= first ** plan.first_cases[place] * imported ** dated[place] * math.exp(streamed[place] * (imported - 1))
    return float(max(1 - lost, 0.0))


def _wanes(plan: Plan) -> bool:
    """Whether those who are immune at the start do not stay so."""
    model, name = plan.disease, plan.conditions.immune_in
    return any(
        model.exit_rate(own)
        for own, parent in zip(model.compartments, model.layout.parents, strict=True)
        if parent == name
    )


def _grows(plan: Plan, variant: str, holding: int) -> bool:
    model, network, lifetime = plan.disease, plan.network, lifetime_transmission(plan.disease)
    people = network.residents.people if _wanes(plan) else plan.susceptible
    shares = people / np.maximum(network.population, 1)
    for spell, _ in plan.spells(variant, holding):
        shares = shares * (1 - spell.vaccination)
        open_to = shares * spell.transmission * (1 + np.abs(plan.conditions.amplitude))
        cases = next_generation(local_mixing(model, network, spell).T, open_to.T[:, None], np.minimum(lifetime, 1e30))
        if leading_eigenvalues(cases[cases.sum(axis=2).max(axis=1) > 1]).max(initial=0) > 1 + 1e-9:
            return True
    return False


def can_grow(plan: Plan, variant: str) -> bool:
    """Whether a case infects more than one other, in some place at some time, at some of the uncertain numbers."""
    return any(_grows(own, variant, holding) for own in _corners(plan) for holding in plan.extreme_holdings(variant))


def _corners(plan: Plan) -> list[Plan]:
    """The medians, the extremes, and the corner in which each number is at the end that helps the disease."""
    helping = {"r0", "transmission_rate", "transmission", "amplitude", "infectious_days", "infectious"}
    levels = {key: 1 - 1e-6 if helping.intersection(map(str, key)) else 1e-6 for key in plan.uncertain}
    corner = {key: plan.uncertain[key].quantile(level) for key, level in levels.items()}
    return [plan, *plan.extremes, *([plan.with_values(corner)] if corner else [])]


def _size_without_growth(first: int, people: int) -> int:
    """The new infections that so many first cases cause at R0 = 1, by the final-size equation."""
    low, high = 0.0, float(people - first)
    for _ in range(60):
        new = (low + high) / 2
        low, high = (new, high) if new < -(people - first) * math.expm1(-(first + new) / people) else (low, new)
    return math.ceil(low)


def take_off_cases(plan: Plan, variant: str) -> float:
    """The infections, first and imported cases included, from which an outbreak has taken off; infinite if none can."""
    if plan.question.take_off_cases:
        return plan.question.take_off_cases
    if not can_grow(plan, variant):
        return math.inf
    seeds = plan.first_cases + sum(_imported(plan))
    first = math.ceil(seeds.sum())
    people = max(round(plan.susceptible[:, seeds > 0].sum()), first, 1)
    return first + min(max(1000, 20 * first), max(-(-people // 10), _size_without_growth(first, people)))
