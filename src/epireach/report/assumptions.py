"""A scenario's settings in words, for its page and for `epireach check`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from epireach.config.conditions import Immunity
from epireach.config.measures import INFECTIONS, Measure
from epireach.config.scenarios import Question
from epireach.config.uncertain import Uncertain, key_path
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.clock import thresholds
from epireach.engines.metapopulation.observation.delays import Consequence
from epireach.report.network_words import network_facts
from epireach.report.words import counted, percent
from epireach.scenarios.dates import dates_of
from epireach.scenarios.planning.conditions import consequence, reported_name
from epireach.scenarios.planning.plan import Plan
from epireach.theory.outbreak import growth_rate, reproduction_number

_LISTED = 20


def _day(question: Question, day: float) -> str:
    return f"day {day:g}" + (f" ({dates_of(question.start_date, day).astype('M8[D]')})" if question.start_date else "")


def _some(parts: list[str], count: int = 0) -> str:
    left_out = max(count, len(parts)) - _LISTED
    return "; ".join(parts[:_LISTED]) + f"; and {left_out:,} more" * (left_out > 0)


def _by_group(words: dict[str, str]) -> str:
    """Once, if it is the same for all."""
    distinct = {*words.values()}
    return distinct.pop() if len(distinct) == 1 else f"({_some([f'{name}: {own}' for name, own in words.items()])})"


def _shares(value: Any) -> str:
    if isinstance(value, dict):
        return f"({_some([f'{name}: {percent(own)}' for name, own in value.items()])})"
    return percent(value)


def _measure_words(question: Question, measure: Measure) -> str:
    filters = ", as filters" * (measure.mask_model == "filter")
    efficacy = f" at an efficacy of {percent(measure.efficacy)}" * (measure.efficacy < 1)
    effects = {
        "travel": "travel × {0:g}",
        "transmission": "transmission × {0:g}",
        "vaccinate": "{1} of susceptibles vaccinated" + efficacy,
        "masks": f"masks on {{1}}, which let {measure.mask_inward:g} in and {measure.mask_outward:g} out{filters}",
        "app": "a tracing app with {1}",
    }
    parts = [
        words.format(value, percent(value))
        for key, words in effects.items()
        if (value := getattr(measure, key)) is not None
    ]
    names = [*(measure.places or ()), *(measure.countries or ()), *("–".join(link) for link in measure.links or ())]
    where = f"{'on' if measure.links else 'in'} {', '.join(names)}" if names else "everywhere"
    where += "".join(f" ({key}: {', '.join(own)})" for key in ("groups", "settings") if (own := getattr(measure, key)))
    direction = "" if measure.direction == "all" else f" (direction: {measure.direction})"
    until = f" to {_day(question, measure.to_day)}" if measure.to_day else ""
    if trigger := measure.when:
        number = "infected" if trigger.quantity == INFECTIONS else f"in {trigger.quantity}"
        until += f", once the number {number} is above {trigger.above:,.12g}"
        until += f" per {trigger.per:,.12g}" if trigger.per else ""
        until += f" and until it is below {trigger.until_below:,.12g}" if trigger.until_below else ", and from then on"
    return f"{', '.join(parts)} {where}{direction}, from {_day(question, measure.from_day)}{until}"


def _variant_words(plan: Plan, variant: str) -> str:
    parts = []
    for held in plan.schedule(variant).placed:
        parts.append(_measure_words(plan.fixed, held.measure))
        if held.measure.allocation == "optimal":
            shares = dict(zip(plan.disease.layout.groups, plan.allocation(held), strict=True))
            parts[-1] += f", shared so as to cut R the most {_shares(shares)}"
    return "; ".join(parts) or "no measure"


def _days(days: float, style: str = "g") -> str:
    return counted(format(days, style), "day")


def growth_words(model: Model, question: Question) -> str:
    continuous = growth_rate(model)
    if continuous <= 1e-12:
        return "none: each case infects at most one other on average"
    words = f"{_days(math.log(2) / continuous, '.3g')} in continuous time"
    if question.step_days and not question.is_deterministic:
        stepped = math.log(2) / growth_rate(model, question.step_days)
        words = f"{_days(stepped, '.3g')} in steps of {_days(question.step_days)}; {words}"
    return words + ", with nobody immune" * (question.immune is not None)


def _disease_words(plan: Plan) -> str:
    disease, stages = plan.fixed.model, plan.fixed.model.stages
    versions = {group: disease.at_unit_rate(group or None) for group in plan.disease.layout.groups}
    model, parts = next(iter(versions.values())), []
    for number, (source, target, _) in enumerate(model.transitions):
        rates = {group: own.transitions[number].rate for group, own in versions.items()}
        if any(rates.values()):
            days = _by_group({group: f"{1 / rate:.3g}" if rate else "∞" for group, rate in rates.items()})
            parts.append(f"{source} → {target} after {counted(days, 'day')} on average")
            parts[-1] += f", in {counted(stages[number], 'stage')}" if number in stages else ""
    parts += [f"{', '.join(model.infectious)} infectious", *(f"{name} does not travel" for name in model.immobile)]
    if own := disease.superspreaders:
        parts.append(f"{_shares(own.share)} of the cases cause {_shares(own.cause)} of the infections")
    return f"{disease.preset or '–'.join(model.compartments)}: {'; '.join(parts)}"


def _outcome_words(own: Consequence) -> str:
    stay = f", for {own.stay.mean:g} ± {own.stay.deviation:g} days" if own.stay else ""
    return f"{100 * own.share:.3g}% of infections, after {own.delay.mean:g} ± {own.delay.deviation:g} days{stay}"


def _range_words(number: Uncertain) -> str:
    return "between {:g} and {:g}".format(*number.between) if number.between else f"{number.mean:g} ± {number.sd:g}"


def _conditions(plan: Plan) -> Iterator[tuple[str, str]]:
    question, network, layout = plan.fixed, plan.network, plan.disease.layout
    if question.groups and plan.population:
        parts = [_shares(dict(zip(layout.groups, layout.shares, strict=True)))[1:-1]]
        for key in ("susceptibility", "infectiousness"):
            parts += [f"{key} of {name} × {factor:g}" for name, factor in getattr(question.groups, key).items()]
        parts += [f"commuters: {', '.join(own)}"] if (own := question.groups.commuting) else []
        yield "Groups", "; ".join(parts)
    if (immune := question.immune) is not None:
        words = f"{percent(1 - plan.susceptible.sum() / network.population.sum())} of all people"
        if isinstance(immune, Immunity):
            words += f" {_shares(immune.places or immune.groups or {})}, and {percent(immune.others)} of any others"
        yield "Immune at the start", f"{words}, in compartment {reported_name(plan.conditions.immune_in)}"
    if question.imports:
        dated, streams = plan.conditions.dated_imports[:_LISTED], plan.conditions.import_streams[:_LISTED]
        parts = [f"{cases:,.6g} in {network.label(place)} on {_day(question, day)}" for day, place, cases in dated]
        parts += [
            f"{rate:g} a day in {network.label(place)} from {_day(question, start)} to {_day(question, stop)}"
            for start, stop, place, rate in streams
        ]
        yield "Imports", _some(parts, len(question.imports))
    if season := question.seasonality:
        words = f"transmission swings by {percent(season.amplitude)}, and peaks on {_day(question, season.peak_day)}"
        others = int(np.sum(plan.conditions.amplitude != season.amplitude))
        yield (
            "Seasons",
            words + f"; weaker or opposite in {counted(others, 'tropical or southern place')}" * bool(others),
        )
    for name, keys in question.outcomes.items():
        yield f"Outcome {name}", _by_group({group: _outcome_words(consequence(keys, group)) for group in layout.groups})
    if plan.uncertain:
        parts = [f"{key_path(key)} {_range_words(number)}" for key, number in plan.uncertain.items()]
        median = "its posterior median, if it is fitted" if plan.posterior else "the median of this"
        yield "Uncertain", f"{'; '.join(parts)}. The other rows give each at {median}"


def _run_words(plan: Plan) -> str:
    question = plan.question
    counts = f"counts from {question.large_count:,} up are approximated" if question.large_count else "all draws exact"
    time = f"in steps of {_days(question.step_days)}" if question.step_days else "in continuous time"
    if not question.step_days:
        counts = f"events are exact where under {thresholds(question.large_count)[0]:,} people are infected"
    engine = f"{counted(question.runs, 'stochastic realisation')}; {counts}"
    if question.is_deterministic:
        solutions = counted(question.runs, "deterministic solution")
        engine = solutions if plan.uncertain else "one deterministic solution"
        engine += ", in which a place is reached at one infected person"
    start = f" from {question.start_date}" if question.start_date else ""
    return f"{_days(question.days)}{start} {time}; {engine if question.runs else 'the forecast alone'}"


def assumptions(plan: Plan, network_name: str) -> list[tuple[str, str]]:
    network, model, r0 = plan.network, plan.disease, reproduction_number(plan.disease)
    cases = [f"{round(plan.first_cases[i], 2):,.12g} in {network.label(int(i))}" for i in plan.first_cases.nonzero()[0]]
    return [
        *network_facts(network, network_name),
        ("Disease", _disease_words(plan)),
        ("Transmission", f"{model.transmission_rate:.4g} a day; R0 = {f'{r0:.4g}' if r0 < math.inf else 'infinite'}"),
        ("Doubling time", growth_words(model, plan.question)),
        ("First cases", f"{', '.join(cases) or 'only imports'}, in compartment {model.first_cases_in}"),
        *_conditions(plan),
        ("Run", _run_words(plan)),
        *((f"Variant {name}", _variant_words(plan, name)) for name in plan.question.measures),
    ]
