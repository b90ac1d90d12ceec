"""Changes to a scenario that must leave its results as they were, or nearly so."""

import math
from itertools import product

import numpy as np

import epireach
from tests.properties.agreement import CUMULATIVE_ERROR, stands_still
from tests.properties.case import all_measures, evenly_allocated, parts, replaced, without
from tests.properties.comparing import assert_close, assert_same_law, assert_same_results, assert_same_rows, keyed
from tests.properties.generator import Draws
from tests.reference.scenario_model import day_of

RUN_TABLES = ["final_sizes", "arrivals", "totals"]
NO_EFFECT = [
    {"transmission": 1},
    {"travel": 1},
    {"masks": 0},
    {"masks": 0.5, "mask_model": "filter", "mask_inward": 1, "mask_outward": 1},
    {"app": 0},
    {"vaccinate": 0},
    {"vaccinate": 0.5, "efficacy": 0},
]
STRONG_EFFECTS = [{"transmission": 0}, {"travel": 0}, {"vaccinate": 1}]


def _idle_measures(case, draws):
    """One with no effect, and one whose trigger never fires."""
    scenario = case.scenario
    places, quantities = list(scenario["network"]["places"].id), ["infections", *scenario.get("outcomes", {})]

    def scope():
        days = {"from_day": draws.one_of(0, 2, 3.3), "to_day": draws.one_of(9, 11.6)}
        return draws.optional(0.7, places=draws.some_of(places), **days)

    never = draws.one_of(*STRONG_EFFECTS) | scope() | {"when": {"quantity": draws.one_of(*quantities), "above": 1e12}}
    return [draws.one_of(*NO_EFFECT) | scope(), without(never, "to_day") if "vaccinate" in never else never]


def _moving_series(case, result):
    """The series, but for the rows that `stands_still` describes."""
    series = keyed(result, "series")
    return series[~stands_still(case, *(series.index.get_level_values(key) for key in ("place", "quantity", "kind")))]


def idle_measures_change_nothing(case):
    """Neither as variants, nor beside the standing measures, where they are part of a fitted past."""
    draws, scenario = Draws(case.seed), case.scenario
    idle = {name: [measure] for name, measure in zip(("idle", "never"), _idle_measures(case, draws), strict=True)}
    standing = _idle_measures(case, draws)
    changes = {"variants": scenario["variants"] | idle, "measures": [*scenario.get("measures", []), *standing]}
    result, what = case.run(without(scenario, "hub") | changes), f"with {idle} under {standing}"
    assert_same_results(
        result, case.result, what, case.is_deterministic, [*RUN_TABLES, "places", "curves", "posterior"]
    )
    series = (_moving_series(case, own) for own in (result, case.result))
    assert_same_rows(*series, f"{what}: series", case.is_deterministic)
    # The intervals allow for an escape that no run has seen, in which the trigger might have fired.
    means = (keyed(own, "variants")[["mean", "change"]] for own in (result, case.result))
    assert_same_rows(*means, f"{what}: variants", case.is_deterministic)
    for variant, name in product(idle, (*RUN_TABLES, "series", "curves")):
        table = _moving_series(case, result) if name == "series" else keyed(result, name)
        assert_same_rows(table.loc[variant], table.loc["baseline"], f"{idle[variant]}: {name}", case.is_deterministic)


def nothing_changes_before_a_measure(case):
    """Up to the last whole day before it: a measure that begins within a step divides it, and so changes its draws."""
    series, arrivals = _moving_series(case, case.full_result), keyed(case.full_result, "arrivals").day
    for variant, measures in case.scenario["variants"].items():
        first_day = math.floor(min(day_of(case.scenario, measure, "from_", 0) for measure in measures))
        own, baseline = (series.loc[name].query(f"day <= {first_day}") for name in (variant, "baseline"))
        what = f"{variant} up to day {first_day}"
        assert_same_rows(own.drop(columns="took_off"), baseline, what, case.is_deterministic)
        own, baseline = (arrivals.loc[name].fillna(np.inf).clip(upper=first_day) for name in (variant, "baseline"))
        assert_close(own, baseline, f"arrivals of {what}", 0.0101 * case.is_deterministic + 1e-9)


def results_are_continuous(case):
    """A tiny change to each share and factor changes next to nothing, though some are at the ends of their ranges."""
    draws, scenario = Draws(case.seed), without(case.fixed, "stop_below") | {"realisations": 150}
    scenario = evenly_allocated(scenario)  # an optimum may jump, as where nobody infects and all plans are alike
    given = dict(parts(scenario))
    values = {
        path: draws.one_of(*ends) if draws.sometimes(0.5 if path[0] == "variants" else 0.15) else given[path]
        for path, ends in case.ends.items()
    }
    # The masks' and the app's factors go as the root of the distance from 1, so their change must be smaller still.
    nearby = {
        path: value + 1e-10 if value != 1 else 1 - (1e-16 if path[-1] in ("masks", "app") else 1e-10)
        for path, value in values.items()
    }
    ours, theirs = (
        keyed(case.run(replaced(scenario, own)), "totals").total.unstack(["variant", "group", "quantity"])
        for own in (values, nearby)
    )
    what = f"beside the ends {[(path, value) for path, value in values.items() if value in case.ends[path]]}"
    if case.is_deterministic:  # the two may take steps of different lengths, each within the engine's accuracy
        assert_close(ours.iloc[0], theirs.iloc[0], what, CUMULATIVE_ERROR * theirs.to_numpy().max() + 1e-6)
    else:
        assert_same_law(ours, theirs, what)


def recording_changes_no_total(case):
    """Nor any series that both have: with other places, and with other outcomes in another order."""
    draws, scenario = Draws(case.seed), case.scenario
    tables = [*RUN_TABLES, "parameters", "posterior"]
    assert_same_results(case.full_result, case.result, "with all recorded", case.is_deterministic, tables)
    outcomes = scenario.get("outcomes", {})
    needed = {part for _, part in parts([all_measures(scenario), scenario.get("fit")]) if isinstance(part, str)}
    if "fit" in scenario:  # the order of the priors is the order of the sampler's random numbers
        outcomes = {"added": {"share": 0.3, "delay_days": 2}} | outcomes
    else:
        needed |= {
            path[1] for path, _ in parts(scenario) if path[:1] == ("outcomes",) and path[-1] in ("between", "sd")
        }
        kept = [name for name in reversed(outcomes) if name in needed or draws.sometimes(0.7)]
        outcomes = {"added": {"share": 0.3, "stay_days": 2}} | {name: outcomes[name] for name in kept}
    changes = {"record": {"places": draws.some_of(scenario["network"]["places"].id)}, "outcomes": outcomes}
    assert_same_results(case.run(without(scenario, "hub") | changes), case.result, changes, case.is_deterministic)


def order_changes_nothing(case):
    """That of the tables' rows and of the variants. And the first runs of many are those of few."""
    scenario = without(case.scenario, "fit", "sampler", "hub")
    result = case.run(scenario) if "fit" in case.scenario else case.result
    network = {key: table[::-1] if hasattr(table, "columns") else table for key, table in scenario["network"].items()}
    changes = {"network": network, "variants": dict(reversed(scenario["variants"].items())), "realisations": 3}
    other = case.run(scenario | changes)
    assert_same_results(other, result, "in another order", case.is_deterministic, [*RUN_TABLES, "parameters"])


def a_draw_is_the_scenario_with_its_values(case):
    """A realisation with priors is the one that the numbers in its row of `parameters` give."""
    scenario, result = case.scenario, case.result
    has_own_past = "fit" in scenario and not case.is_deterministic
    is_planned_from_medians = any(measure.get("allocation") == "optimal" for measure in all_measures(scenario))
    if result.parameters.empty or has_own_past or is_planned_from_medians:
        return
    last, paths = scenario["realisations"] - 1, {".".join(map(str, path)): path for path, _ in parts(scenario)}
    values = keyed(result, "parameters").value.loc[last]
    is_whole = values.index.str.contains("cases|stages") & (values % 1 != 0)
    if is_whole.any():  # the deterministic engine draws fractions of people, which no scenario may give
        return
    drawn = {paths[name]: int(value) if value % 1 == 0 else value for name, value in values.items()}
    fixed = case.run(without(replaced(scenario, drawn), "fit", "sampler", "hub"))
    if not np.array_equal(fixed.curves.day, result.curves.day):  # the medians set the length of a step
        return
    for name in RUN_TABLES:
        ours = keyed(result, name).xs(last, level="realisation")
        theirs = keyed(fixed, name).xs(0 if case.is_deterministic else last, level="realisation")
        assert_same_rows(ours, theirs, f"with {drawn}: {name}", case.is_deterministic)


def the_arrival_forecast_is_sound(case):
    """Its numbers are in their ranges and in order, and measures with no effect change none of them."""
    idle = _idle_measures(case, Draws(case.seed))[:1]
    scenario = without(case.scenario, "fit", "sampler", "hub") | {
        "variants": case.scenario["variants"] | {"idle": idle}
    }
    table = case.run(scenario, epireach.forecast).set_index(["variant", "place"])
    assert table.probability.dropna().between(0, 1).all()
    assert (table.probability.notna() | (table.method == "out_of_range")).all()
    days = table[["p05", "p50", "p95"]].dropna().assign(end=scenario["days"] + scenario.get("step_days", 0.01))
    assert (np.diff(days, prepend=0) >= -1e-9).all(), f"the forecast's days are out of order:\n{days}"
    own, baseline = table.loc["idle"], table.loc["baseline"]
    assert_close(own.probability, baseline.probability, f"the forecast under {idle}", 0.002)
