"""When a run counts as having taken off."""

import math

import numpy as np

from epireach.scenarios.plan import Plan
from epireach.theory.outbreak import major_outbreak_probability, reproduction_number


def take_off_theory(plan: Plan) -> float:
    question = plan.question
    return major_outbreak_probability(question.model.as_model(), question.step_days or 0, int(plan.first_cases.sum()))


def can_grow(plan: Plan, variant: str) -> bool:
    """Whether a case infects more than one other, in some place at some time."""
    model, susceptible = plan.model(variant), np.ones(len(plan.network))
    for spell, _ in plan.spells(variant):
        susceptible = susceptible * (1 - spell.vaccination)
        if reproduction_number(model.with_transmission((susceptible * spell.transmission).max())) > 1 + 1e-9:
            return True
    return False


def _size_without_growth(first: int, people: int) -> int:
    """The new infections that so many first cases cause at R0 = 1, by the final-size equation."""
    low, high = 0.0, float(people - first)
    for _ in range(60):
        new = (low + high) / 2
        low, high = (new, high) if new < -(people - first) * math.expm1(-(first + new) / people) else (low, new)
    return math.ceil(low)


def take_off_cases(plan: Plan, variant: str) -> float:
    """The infections, first cases included, from which an outbreak has taken off; infinite if none can."""
    if plan.question.take_off_cases:
        return plan.question.take_off_cases
    if not can_grow(plan, variant):
        return math.inf
    first, people = int(plan.first_cases.sum()), int(plan.network.population[plan.first_cases > 0].sum())
    return first + min(max(1000, 20 * first), max(-(-people // 10), _size_without_growth(first, people)))
