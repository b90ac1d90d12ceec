"""The ensemble agrees with the plain reference simulator."""

import math
from itertools import compress

import numpy as np
import pandas as pd

from tests.properties.case import NO_RUN_REACHES, parts, replaced, without
from tests.properties.comparing import EVERYWHERE, assert_close, assert_same_law, critical_z, keyed
from tests.reference.scenario_model import Population, infected_compartments, written_out
from tests.reference.scenario_runs import Runs

# The accuracy that docs/models.md promises: of a cumulative count, and of a peak. Here both are shares of the
# quantity's own largest value, which is stricter than shares of the population.
CUMULATIVE_ERROR, PEAK_ERROR = 0.002, 0.01
MOST_PEOPLE_FOR_GILLESPIE = 10_000


def agrees_with_the_reference(case):
    people = case.fixed["network"]["places"].population.sum()
    is_exact = not case.is_deterministic and ("step_days" in case.fixed or people <= MOST_PEOPLE_FOR_GILLESPIE)
    runs = 500 if "step_days" in case.fixed or people <= MOST_PEOPLE_FOR_GILLESPIE / 10 else 150
    scenario = case.fixed | {"record": "all", "take_off_cases": NO_RUN_REACHES, "realisations": runs}
    result, planned = case.run(scenario), _with_allocations(case, scenario)
    for number, variant in enumerate(case.variants):
        if is_exact:
            _compare_runs(
                case, result, variant, Runs(planned, variant, np.random.default_rng([case.seed, number]), runs)
            )
        else:
            _compare_solution(case, result, variant, planned)


def _with_allocations(case, scenario):
    """The reference takes the product's optimal shares, once they are seen to use the right number of doses."""
    population, shares = Population(scenario), {}
    susceptible = population.people * (1 - population.immune_shares(scenario.get("immune", 0)))
    for path, measure in parts(scenario):
        if isinstance(measure, dict) and measure.get("allocation") == "optimal":
            at_once = {key: measure[key] for key in measure.keys() & {"vaccinate", "efficacy", "allocation"}}
            at_once |= {key: measure[key] for key in measure.keys() & {"places", "countries"}}
            # No cases, travel or waning come before these doses.
            keys = {"days": 1, "engine": "deterministic", "measures": [at_once], "realisations": 1, "record": "all"}
            keys["imports"] = [{"place": population.ids[0], "day": 1, "cases": 1}]
            probe = case.run(without(scenario, "variants", "initial_cases", "stop_below") | keys)
            protected = keyed(probe, "totals").total.loc["baseline", 0, :, "vaccinated"][population.groups].to_numpy()
            there, efficacy = susceptible[:, population.named_places(measure)].sum(axis=1), measure.get("efficacy", 1)
            assert_close(protected.sum(), measure["vaccinate"] * efficacy * there.sum(), "doses", 1e-4 * there.sum())
            found = protected / np.maximum(there * efficacy, 1e-300)
            # The probe cannot see the share of a group that begins with no susceptibles. It is the even one.
            shares[*path, "vaccinate"] = list(np.where(there > 0, found, measure["vaccinate"]))
    return replaced(scenario, shares)


def _pooled(values, population):
    """By place and group, for the rows that the product's tables have. The last two axes are [group, place]."""
    groups = {"all": slice(None)} | {name: [number] for number, name in enumerate(population.groups)}
    places = {EVERYWHERE: slice(None)} | {name: [number] for number, name in enumerate(population.ids)}
    return {
        (place, group): values[..., rows, :][..., columns].sum(axis=(-2, -1))
        for place, columns in places.items()
        for group, rows in groups.items()
    }


def _series_pairs(result, variant, reference):
    """For each row of the series but for its day: its name, its means, and the reference's values as [day, run].

    The entries are added up, so that both kinds are numbers of people.
    """
    means = keyed(result, "series")["mean"].loc[variant].unstack("day")
    theirs = {
        "now": _pooled(reference.now, reference.population),
        "new": _pooled(reference.so_far, reference.population),
    }
    for (place, group, quantity, kind), ours in zip(means.index, means.to_numpy(), strict=True):
        values = theirs[kind][place, group][..., reference.quantities.index(quantity)]
        yield (variant, place, group, quantity, kind), ours.cumsum() if kind == "new" else ours, values


def stands_still(case, place, quantity, kind):
    """Whether rows of the series count one place's uninfected people, where they travel and a run can die out.

    As docs/outcomes.md says, they stop travelling with the last case, unless waning or a vaccine keeps the run going.
    """
    model = written_out(case.fixed["model"])
    uninfected = [*{*model["compartments"], "immune", "vaccinated"} - infected_compartments(model)]
    may_stop = "flows" in case.fixed["network"] and not case.is_deterministic
    return may_stop & pd.Index(quantity).isin(uninfected) & (pd.Index(kind) == "now") & (pd.Index(place) != EVERYWHERE)


def _compare_runs(case, result, variant, reference):
    days, sizes = reference.on_grid(reference.days), keyed(result, "final_sizes").loc[variant]
    totals = keyed(result, "totals").loc[variant].unstack(["group", "quantity"])
    ours, theirs = {}, {}
    pooled, now = (_pooled(values, reference.population) for values in (reference.total, reference.now))
    for group, quantity in totals.total.columns:
        position = reference.quantities.index(quantity)
        ours["total", group, quantity] = totals.total[group, quantity].to_numpy()
        theirs["total", group, quantity] = pooled[EVERYWHERE, group][:, position]
        if quantity in reference.outcomes:
            ours["peak", group, quantity] = totals.peak[group, quantity].to_numpy()
            theirs["peak", group, quantity] = now[EVERYWHERE, group][..., position].max(axis=0)
    arrivals = keyed(result, "arrivals").day.loc[variant].unstack("place")
    for place, day in zip(reference.population.ids, reference.arrival_day.T, strict=True):
        ours["reached", place], theirs["reached", place] = arrivals[place].notna().to_numpy(), np.isfinite(day)
        ours["arrival", place], theirs["arrival", place] = arrivals[place].fillna(days).to_numpy(), day.clip(0, days)
    ours["end_day",], ours["extinct",] = sizes.end_day.to_numpy(), (sizes.stopped_by == "extinction").to_numpy()
    first_step_end = reference.on_grid(1e-6)  # a run in steps takes one, even if it never has a case
    theirs["end_day",] = reference.last_case_day.clip(max(reference.last_import_day, first_step_end))
    theirs["extinct",] = ~reference.infected.any(axis=1)
    for key in (key for key in ours if key[0] in ("arrival", "end_day")):  # the product rounds these to 0.01
        theirs[key] = np.where(np.abs(ours[key] - theirs[key]) < 0.01, ours[key], theirs[key])
    tables = (pd.DataFrame({" ".join(key): values for key, values in own.items()}) for own in (ours, theirs))
    assert_same_law(*tables, variant)

    # The series has only means. Bernstein's bound allows for a rare run that is far from the others.
    pairs = list(_series_pairs(result, variant, reference))
    _, places, _, quantities, kinds = map(list, zip(*(name for name, *_ in pairs), strict=True))
    pairs = list(compress(pairs, ~stands_still(case, places, quantities, kinds)))
    z, runs = critical_z(len(pairs) * len(reference.now)), len(sizes)
    for name, means, values in pairs:
        tolerance = (
            z * values.std(axis=1) * math.sqrt(2 / runs) + z**2 / 3 * max(np.ptp(values, axis=1).max(), 5) / runs
        )
        assert_close(means, values.mean(axis=1), f"the series' mean of {name}", tolerance)


def _compare_solution(case, result, variant, scenario):
    """With the ODE: the deterministic engine's solution, or the mean of stochastic runs with many cases."""
    sizes = keyed(result, "final_sizes").loc[variant]
    has_stopped = (sizes.stopped_by == "threshold").any()
    reference = Runs(scenario, variant, stop_day=sizes.end_day[0] if has_stopped else math.inf)
    # From a day on which a trigger all but fires, two correct solutions may part.
    is_close_call = reference.closest_call < (PEAK_ERROR if case.is_deterministic else 5 * PEAK_ERROR)
    known = slice(is_close_call.argmax() + 1 if is_close_call.any() else None)
    # Chance moves a mean of 150 runs, each from 10,000 cases or more, by under this share or these people.
    chance, people = (0, 1e-6) if case.is_deterministic else (0.01, 100)
    largest = {"now": reference.now.sum(axis=(-2, -1)).max(axis=(0, 1)), "new": reference.total[0].sum(axis=(1, 2))}
    for name, means, values in _series_pairs(result, variant, reference):
        quantity, kind = name[-2:]
        share = (PEAK_ERROR if kind == "now" else CUMULATIVE_ERROR) + chance
        tolerance = share * largest[kind][reference.quantities.index(quantity)] + people
        if case.is_deterministic or (sizes.stopped_by == "days").all():
            assert_close(means[known], values[known, 0], f"the series of {name}", tolerance)
    if is_close_call.any():
        return
    totals, pooled = keyed(result, "totals").loc[variant], _pooled(reference.total[0], reference.population)
    for (group, quantity), total in totals.total.groupby(["group", "quantity"]).mean().items():
        position = reference.quantities.index(quantity)
        tolerance = (CUMULATIVE_ERROR + chance) * largest["new"][position] + people
        assert_close(total, pooled[EVERYWHERE, group][position], f"{variant}: total {quantity} of {group}", tolerance)
    if case.is_deterministic:
        _compare_places(keyed(result, "places").loc[variant], variant, reference, scenario.get("step_days", 0))
        _check_threshold(reference, scenario.get("stop_below", 0), sizes.end_day[0], has_stopped)


def _compare_places(places, variant, reference, step_days):
    population, disease = reference.population, reference.disease
    places, infections = places.loc[population.ids], reference.total[0, 0].sum(axis=0)
    assert_close(places.infections, infections, f"{variant}: infections", CUMULATIVE_ERROR * infections.sum() + 1e-6)
    attack_ratio = infections / population.size
    if population.travel_rate.any() and not disease.reinfects:
        were_infected = [status.history != "never infected" for status in disease.statuses]
        attack_ratio = reference.people[0, were_infected].sum(axis=0) / reference.people[0].sum(axis=0)
    assert_close(
        places.attack_ratio, attack_ratio, f"{variant}: attack_ratio", CUMULATIVE_ERROR * max(1, *attack_ratio)
    )
    has_a_case = reference.now[:, 0, 0].sum(axis=1) > 1.01  # [day, place]
    latest = np.where(has_a_case.any(axis=0), has_a_case.argmax(axis=0), np.inf)
    day = places.mean_day.fillna(np.inf).to_numpy()
    assert (day <= latest + 0.01).all(), f"{variant}: arrivals on {day}, but there are cases by {latest}"
    earliest = reference.arrival_day[0] - (0 if step_days else 1)  # it is interpolated within a step of up to a day
    assert (day >= earliest - 0.01).all(), f"{variant}: arrivals on {day}, before {earliest}"


def _check_threshold(reference, stop_below, end_day, has_stopped):
    if has_stopped:
        assert reference.infected.sum() < stop_below * (1 + PEAK_ERROR), "it stopped above `stop_below`"
    infected, days = reference.now[:, 0, 0].sum(axis=(1, 2)), np.arange(len(reference.now))
    ran_on = (days >= reference.on_grid(reference.last_import_day + 1e-6) + 1) & (days < end_day - 0.1)
    assert (infected[ran_on] > stop_below * (1 - PEAK_ERROR) - 1e-6).all(), "it went on below `stop_below`"
