"""The checks of a plan that need its network: sizes, and rates that no step can hold."""

import numpy as np
from numpy.typing import NDArray

from epireach.config.measures import INFECTIONS
from epireach.config.scenarios import BASELINE, Question
from epireach.engines.metapopulation.inputs import Period
from epireach.engines.metapopulation.movement.routes import leaving_probability
from epireach.engines.metapopulation.observation.observer import MAX_TRIGGERS
from epireach.errors import InputError, SettingError, about
from epireach.networks.network import Network
from epireach.scenarios.planning.conditions import reported_name
from epireach.scenarios.planning.plan import Plan

MAX_PLACE_STEPS = 200_000_000
MAX_OWN_STEPS, MAX_OWN_PLACE_STEPS = 2_000_000, 2_000_000_000  # in continuous time, where we choose the steps
MAX_ARRIVAL_ROWS = 10_000_000_000
MAX_EXPANDED_CELLS = 5_000_000  # places × compartments, and places × groups²


def checked_plan(question: Question, network: Network) -> Plan:
    """The plan, or an error if it cannot be run at the medians or at the extremes of its priors."""
    plan = Plan(question, network)
    _check_triggers(plan)
    for own in (plan, *plan.extremes):
        _check_size(own)
        _check_numbers(own)
    return plan


def _check_size(plan: Plan) -> None:
    places, question, model = len(plan.network), plan.question, plan.disease
    if question.step_days and places * question.steps > MAX_PLACE_STEPS:
        count = f"{places:,} places × {question.steps:,} steps, over the limit of {MAX_PLACE_STEPS:,}"
        key, message = question.too_many_steps(count, MAX_PLACE_STEPS / places)
        raise SettingError((key,), message)
    if (rows := places * question.runs * len(question.measures)) > MAX_ARRIVAL_ROWS:
        message = f"the arrivals would take {rows:,} rows, over the limit of {MAX_ARRIVAL_ROWS:,}. Lower it."
        raise SettingError(("realisations",), message)
    if model.expansion and places * max(len(model.compartments), model.group_count**2) > MAX_EXPANDED_CELLS:
        raise SettingError(
            ("groups" if question.groups else "model",),
            f"{len(model.compartments):,} compartments in {model.group_count} group(s) and {places:,} places are over "
            f"the limit of {MAX_EXPANDED_CELLS:,} counts or pairs of groups. Use fewer groups or stages.",
        )


def _check_numbers(plan: Plan) -> None:
    question, network = plan.fixed, plan.network
    for name, cases in question.initial_cases.items():
        _check_cases(plan, ("initial_cases", name), name, cases, "first")
    for number, own in enumerate(question.imports):
        _check_cases(plan, ("imports", number), own.place, own.cases or own.per_day or 0, "imported")
    if question.step_days and not question.is_deterministic:
        with about("model"):
            plan.disease.check_step(question.step_days)
    for variant, measures in question.measures.items():
        if len(plan.schedule(variant).triggered) > MAX_TRIGGERS:
            raise SettingError(_key_of(variant), f"has over {MAX_TRIGGERS} triggers, which is the limit. Join some.")
        raises_travel = any((measure.travel or 0) > 1 for measure in measures)
        if variant == BASELINE or raises_travel:
            with about(*_key_of(variant) if raises_travel else ("step_days" if question.step_days else "network",)):
                for holding in plan.extreme_holdings(variant):
                    for interval, _ in plan.intervals(variant, holding):
                        probability = network.travel_rate * question.journey_days * interval.travel
                        leaving_probability(network, probability, "one step" if question.step_days else "one day")
                        _check_commuters(network, interval.commuting)
        if not question.step_days:
            _check_rates(plan, variant)


def _check_triggers(plan: Plan) -> None:
    """A trigger cannot end on a number that never falls."""
    for key, measure in plan.fixed.keyed_measures():
        if not (trigger := measure.when) or trigger.until_below is None or measure.to_day:
            continue
        model, name = plan.model(str(key[1]) if key[0] == "variants" else BASELINE), trigger.quantity
        if outcome := plan.fixed.outcomes.get(name):
            can_fall, fix = outcome.stay_days is not None, "Give the outcome `stay_days`, or"
        else:
            names = np.array([*map(reported_name, model.layout.parents)])
            is_counted, fix = (
                model.is_infected if name == INFECTIONS else names == name,
                "Choose another `quantity`, or",
            )
            can_leave = (model.reachable_from(is_counted) & ~is_counted).any() or is_counted[0]
            can_fall = bool(can_leave) or bool((measure.places or measure.countries) and len(plan.network.origin))
        if not can_fall:
            raise SettingError(
                (*key, "when", "until_below"),
                f"nobody ever leaves {name!r}, so its number cannot fall and the measure would never end. {fix} "
                "remove `until_below`.",
            )


def _key_of(variant: str) -> tuple[str, ...]:
    return ("measures",) if variant == BASELINE else ("variants", variant)


def _check_cases(plan: Plan, key: tuple[str | int, ...], name: str, cases: float, kind: str) -> None:
    if cases > (people := plan.network.population[plan.places[name]]):
        label = plan.network.label(plan.places[name])
        raise SettingError(
            key, f"{cases:,.12g} {kind} cases are more than the {people:,} people of {label}. Lower the number."
        )


def _check_commuters(network: Network, factor: NDArray[np.float64] | float) -> None:
    links, is_everybody = network.commuting, network.residents.commute.all()
    leaving = links.with_travellers(links.travellers * factor).outflow
    # A group's people may have been rounded down.
    for place in np.flatnonzero(leaving > network.may_commute * (1 + 1e-9) + (not is_everybody))[:1]:
        who = "" if is_everybody else " in the groups that commute"
        raise InputError(
            f"{leaving[place]:,.6g} people would commute from {links.label(int(place))}, which has "
            f"{network.may_commute[place]:,.0f} residents{who}. Lower the commuters or `travel`"
            f"{'' if is_everybody else ', or name more groups under `commuting`'}."
        )


def _check_rates(plan: Plan, variant: str) -> None:
    question, limit = plan.fixed, min(MAX_OWN_STEPS, MAX_OWN_PLACE_STEPS // len(plan.network))
    beyond = f"over the limit of {limit:,} for {len(plan.network):,} place(s)"
    if question.days > limit:
        raise SettingError(("days",), f"{question.days:,.0f} days are {beyond}. Lower it.")

    def steps_of(period: Period) -> int:
        return sum(part.steps for part in plan.clock.stretches(period, min(plan.longest_steps(period).values())))

    steps, key = 0, _key_of(variant)
    if variant == BASELINE and (steps := steps_of(Period(0, question.days))) > limit:
        longest = plan.longest_steps(Period(0, question.days))
        # A duration that is too short makes transmission fast too.
        kind = (
            "transitions" if question.days / longest["transitions"] > limit else min(longest, key=longest.__getitem__)
        )
        key = ("network",) if kind == "travel" else ("model", question.model.key_of(kind))
    elif question.measures[variant]:
        steps = max(sum(map(steps_of, plan.periods(variant, own))) for own in plan.extreme_holdings(variant))
    if steps > limit:
        raise SettingError(
            key,
            f"is so fast that {question.days:g} days take {steps:,.0f} steps, {beyond}. Check its unit, which is "
            "the day, or lower `days`.",
        )
