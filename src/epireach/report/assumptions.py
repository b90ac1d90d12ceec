"""A scenario's settings in words, for its page and for `epireach check`."""

import math

from epireach.config.scenarios import Measure, Question
from epireach.engines.metapopulation.clock import thresholds
from epireach.report.network_words import network_facts
from epireach.report.words import percent
from epireach.scenarios.plan import Plan
from epireach.theory.outbreak import growth_rate, reproduction_number


def _measure_words(measure: Measure) -> str:
    effects = {
        "travel": "travel × {0:g}",
        "transmission": "transmission × {0:g}",
        "vaccinate": "{1} of susceptibles vaccinated",
        "masks": f"masks on {{1}}, which let {measure.mask_inward:g} in and {measure.mask_outward:g} out",
        "app": "a tracing app with {1}",
    }
    parts = [
        words.format(value, percent(value))
        for key, words in effects.items()
        if (value := getattr(measure, key)) is not None
    ]
    names = [*(measure.places or ()), *(measure.countries or ()), *("–".join(link) for link in measure.links or ())]
    where = f"{'on' if measure.links else 'in'} {', '.join(names)}" if names else "everywhere"
    direction = "" if measure.direction == "all" else f" (direction: {measure.direction})"
    until = f" to day {measure.to_day:g}" if measure.to_day else ""
    return f"{', '.join(parts)} {where}{direction}, from day {measure.from_day:g}{until}"


def growth_words(question: Question) -> str:
    model = question.model.as_model()
    continuous = growth_rate(model)
    if continuous <= 1e-12:
        return "none: each case infects at most one other on average"
    words = f"{math.log(2) / continuous:.3g} days in continuous time"
    if question.is_deterministic or not question.step_days:
        return words
    stepped = math.log(2) / growth_rate(model, question.step_days)
    return f"{stepped:.3g} days in steps of {question.step_days:g} day(s); {words}"


def assumptions(plan: Plan, network_name: str) -> list[tuple[str, str]]:
    question, network, model = plan.question, plan.network, plan.question.model.as_model()
    r0 = reproduction_number(model)
    stages = [f"{a} → {b} after {1 / rate:.3g} days on average" for a, b, rate in model.transitions if rate]
    stages += [f"{', '.join(model.infectious)} infectious", *(f"{name} does not travel" for name in model.immobile)]
    cases = [f"{plan.first_cases[i]:,} in {network.label(int(i))}" for i in plan.first_cases.nonzero()[0]]
    counts = f"counts from {question.large_count:,} up are approximated" if question.large_count else "all draws exact"
    time = f"in steps of {question.step_days:g} day(s)" if question.step_days else "in continuous time"
    if not question.step_days:
        counts = f"events are exact where under {thresholds(question.large_count)[0]:,} people are infected"
    engine = f"{question.runs:,} stochastic realisations; {counts}"
    if question.is_deterministic:
        engine = "one deterministic reaction-diffusion solution, in which a place is reached at one infected person"
    return [
        *network_facts(network, network_name),
        ("Disease", f"{question.model.preset or '–'.join(model.compartments)}: {'; '.join(stages)}"),
        ("Transmission", f"{model.transmission_rate:.4g} a day; R0 = {f'{r0:.4g}' if r0 < math.inf else 'infinite'}"),
        ("Doubling time", growth_words(question)),
        ("First cases", f"{', '.join(cases)}, in compartment {model.first_cases_in}"),
        ("Run", f"{question.days:g} days {time}; {engine if question.runs else 'the forecast alone'}"),
        *(
            (f"Variant {name}", "; ".join(map(_measure_words, measures)) or "no measure")
            for name, measures in question.measures.items()
        ),
    ]
