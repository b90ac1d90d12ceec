"""What a reader must know before trusting a scenario's numbers, as far as it needs no run."""

from collections.abc import Iterator

import numpy as np

from epireach.config.scenarios import BASELINE, MAX_WATCHED_DAYS
from epireach.scenarios.planning.campaigns import campaign_warnings
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import introductions
from epireach.scenarios.simulation.recording import recorded_places
from epireach.theory.outbreak import growth_rate

_STEP_BIAS = 0.25


def _imbalance(plan: Plan, variant: str) -> tuple[int, str]:
    """How many places the flows would change by over half, and the worst in words."""
    network, change = plan.network, np.zeros(len(plan.network))
    for interval, days in plan.intervals(variant):
        scaled = network.with_travellers(network.travellers * interval.travel)
        change += (scaled.inflow - scaled.outflow) * days
    gain = change / np.maximum(network.population, 1)
    effects = [
        f"{count:,} place(s) would {verb} by over half, most of all {network.label(int(share.argmax()))}"
        for verb, share in (("drain", -gain), ("swell", gain))
        if (count := (share > 0.5).sum())
    ]
    return int((abs(gain) > 0.5).sum()), (
        f"In {variant}, the flows are so unbalanced that within the run {', and '.join(effects)}. Each person keeps "
        "the same chance of travelling, so a place that drains sends fewer."
    )


def flow_doubts(plan: Plan, is_one_way: bool = False) -> list[str]:
    """`is_one_way`: the user has said that the flows are meant as they are."""
    count, words = _imbalance(plan, BASELINE)
    fixes = (
        "If these people go home each day, give the table as `commuters` in place of `flows`. If each link also runs "
        "back, add `both_ways: true` to the mapping of `flows`; if it is right as it is, `both_ways: false`."
    )
    return [f"{words} {fixes}"] if count and not is_one_way else []


def _condition_warnings(plan: Plan) -> Iterator[str]:
    question, conditions, recorded = plan.question, plan.conditions, recorded_places(plan)
    late = sum(row[0] > question.days for row in conditions.dated_imports)
    if late := late + sum(row[0] >= question.days for row in conditions.import_streams):
        yield f"{late:,} import(s) come after day {question.days:g}, when the run ends. Raise `days` to include them."
    if not question.record and len(recorded) < len(plan.main_places):
        yield (
            f"The series has room for {len(recorded):,} places, and takes the largest. Name others under `record`, "
            "or lower `days`."
        )
    if question.days > MAX_WATCHED_DAYS:
        yield f"The series ends on day {MAX_WATCHED_DAYS:,}. The other tables cover all {question.days:,.0f} days."


def _crowded_origins(plan: Plan) -> Iterator[str]:
    """First cases fall on the groups by their shares, and are never among the immune, who then give way."""
    network = plan.network
    for own in (plan, *([] if plan.posterior else plan.extremes)):
        immune = np.broadcast_to(own.conditions.immune, network.residents.people.shape)
        displaced = network.residents.people * (immune + own.first_cases / np.maximum(network.population, 1) - 1)
        if displaced.max() > 1e-6:
            group, place = np.unravel_index(displaced.argmax(), displaced.shape)
            whose = f" of the group {plan.population.groups[group]!r}" if plan.population else ""
            yield (
                f"{'In some draws, ' if own is not plan else ''}`immune` leaves no room for the first cases in "
                f"{network.label(int(place))}: {own.first_cases[place]:,.6g} of its {network.population[place]:,} "
                f"people are first cases, and {100 * immune[group, place]:.4g}%{whose} are to be immune. The first "
                "cases are kept, so fewer are immune than that. Lower `immune` or `initial_cases`."
            )
            return


def _unplaced_imports(plan: Plan) -> Iterator[str]:
    """Imported cases are taken from a place's susceptibles."""
    model = plan.disease
    if any(model.index(target) < model.group_count for _, target, _ in model.transitions):
        return
    room = np.maximum(plan.susceptible.sum(axis=0) - plan.first_cases, 0)
    imported = introductions(plan) - plan.first_cases
    if (imported - room).max() > 0.5:
        place = int((imported - room).argmax())
        yield (
            f"{imported[place]:,.0f} cases are to be imported into {plan.network.label(place)}, which begins with only "
            f"{room[place]:,.0f} susceptible people. Imports are taken from those, so some cannot happen. Check "
            "`imports` and `immune`."
        )


def _early_variants(plan: Plan) -> Iterator[str]:
    last = plan.posterior.last_day if plan.posterior else 0.0
    for name, measures in plan.question.variants.items():
        if (first := min((measure.from_day for measure in measures), default=last)) < last:
            yield (
                f"The variant {name!r} may act from day {first:g}, and the data are fitted up to day {last:g}. So it "
                f"shows what would have happened, not what is still possible. For that, give `from_day: {last:g}`."
            )


def setup_warnings(plan: Plan) -> Iterator[str]:
    """Those that need no run, but for `flow_doubts`."""
    question, worst = plan.question, _imbalance(plan, BASELINE)[0]
    for variant in list(question.measures)[1:]:
        count, words = _imbalance(plan, variant)
        if count > worst:
            worst = count
            yield words
    yield from _condition_warnings(plan)
    yield from _crowded_origins(plan)
    yield from _unplaced_imports(plan)
    yield from _early_variants(plan)
    yield from campaign_warnings(plan)
    model = plan.disease
    continuous, stepped = growth_rate(model), growth_rate(model, question.step_days or 0)
    if not question.is_deterministic and 0 < stepped < (1 - _STEP_BIAS) * continuous:
        yield (
            f"Steps of {question.step_days:g} day(s) make early growth over {_STEP_BIAS:.0%} slower than in continuous "
            "time. Leave `step_days` out unless you mean that."
        )
