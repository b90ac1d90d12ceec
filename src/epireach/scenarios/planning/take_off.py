"""When a run counts as having taken off."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.scenarios.planning.growth import highest_r, prior_immunity_wanes
from epireach.scenarios.planning.plan import Plan
from epireach.theory.outbreak import extinction_chances

_DEVIATIONS = 10  # of the size of an outbreak that cannot grow: a run beyond so many has proved the theory wrong


def _imported(plan: Plan) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each place, the dated imports and the mean of those from streams."""
    (dated, streamed), days = np.zeros((2, len(plan.network))), plan.question.days
    for day, place, cases in plan.conditions.dated_imports:
        dated[place] += cases * (day <= days)
    for start, stop, place, rate in plan.conditions.import_streams:
        streamed[place] += rate * max(min(stop, days) - start, 0)
    return dated, streamed


def introductions(plan: Plan) -> NDArray[np.float64]:
    """The expected first and imported cases in each place."""
    dated, streamed = _imported(plan)
    return plan.first_cases + dated + streamed


def imports_until(plan: Plan, days: NDArray[np.float64]) -> NDArray[np.float64]:
    """The expected imported cases of the whole network, up to each of the rising `days`."""
    new = np.zeros(len(days) + 1)
    for day, _, cases in plan.conditions.dated_imports:
        new[np.searchsorted(days, day - 1e-7)] += cases
    streams = (rate * np.clip(days - start, 0, stop - start) for start, stop, _, rate in plan.conditions.import_streams)
    return sum(streams, new[:-1].cumsum())


def is_over_all_runs(plan: Plan) -> bool:
    """Whether summaries leave no run out for failing to take off.

    Deterministic solutions differ only by their parameters, and a fit's runs are of an outbreak that has begun. To
    drop the small ones would cut off a tail of the prior or the posterior.
    """
    return plan.question.is_deterministic or plan.posterior is not None


def take_off_theory(plan: Plan) -> float:
    """The probability that some first or imported case starts a lasting chain, among people like those of its place.

    NaN for a deterministic model, and where the rates are not the same in each realisation and on each day.
    """
    question, people = plan.question, plan.network.residents.people
    is_uncertain = any(key[0] not in ("outcomes", "variants") for key in plan.uncertain)
    changes = question.standing or np.any(plan.conditions.amplitude) or prior_immunity_wanes(plan)
    if question.is_deterministic or is_uncertain or changes:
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


def _size_without_growth(first: int, people: int) -> int:
    """The new infections that so many first cases cause at R0 = 1, by the final-size equation."""
    low, high = 0.0, float(people - first)
    for _ in range(60):
        new = (low + high) / 2
        low, high = (new, high) if new < -(people - first) * math.expm1(-(first + new) / people) else (low, new)
    return math.ceil(low)


def take_off_cases(plan: Plan, variant: str) -> float:
    """The infections, first and imported cases included, from which an outbreak has taken off.

    Where theory says that it cannot grow, that is far beyond the size that the theory allows. It stays finite, so that
    the runs have the last word.
    """
    if plan.question.take_off_cases:
        return plan.question.take_off_cases
    seeds = introductions(plan)
    first = math.ceil(seeds.sum())
    people = max(round(plan.susceptible[:, seeds > 0].sum()), first, 1)
    usual = first + min(max(1000, 20 * first), max(-(-people // 10), _size_without_growth(first, people)))
    if math.isinf(r := highest_r(plan, variant)):
        return usual
    # The total progeny of a branching process with geometric offspring, from the most first cases that a run may draw.
    most, gap = max(math.ceil(introductions(own).sum()) for own in (plan, *plan.extremes)), max(1 - r, 1e-9)
    beyond_theory = (most + _DEVIATIONS * math.sqrt(most * (1 + r * (1 + r) / gap))) / gap
    return max(usual, math.ceil(min(beyond_theory, most + plan.network.population.sum())))


def took_off(plan: Plan, variant: str, final_sizes: pd.DataFrame, curves: pd.DataFrame) -> NDArray[np.bool_]:
    """For each realisation or, on the deterministic engine, for each that has a curve.

    A deterministic solution that is still growing when the run ends has taken off too.
    """
    is_large = final_sizes.infected.to_numpy() >= take_off_cases(plan, variant)
    if not plan.question.is_deterministic:
        return is_large
    before, now = curves.infected_now.to_numpy().reshape(-1, len(plan.curve_points[1]))[:, -2:].T
    is_growing = (now > before * (1 + 1e-9)) & (now > introductions(plan).sum())
    return is_large[: len(now)] | (is_growing & (plan.question.take_off_cases is None))
