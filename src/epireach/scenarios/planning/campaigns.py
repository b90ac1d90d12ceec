"""Where a vaccination campaign protects more people than its even doses could.

The engines do not track who has had a dose. They protect each susceptible at the rate that makes coverage rise
linearly among those who were there from the start. That rate rises as the campaign goes on, so it is too high for
people who join the susceptibles later, by losing their immunity or by arriving from a place with no such campaign.
"""

from collections.abc import Iterator

import numpy as np

from epireach.config.scenarios import BASELINE
from epireach.diseases.compartments import Model
from epireach.scenarios.planning.measures import Placed
from epireach.scenarios.planning.plan import Plan

_NOTABLE_EXCESS = 0.01  # in the probability of being protected


def _return_rate(model: Model) -> float:
    """The highest rate per day at which people become susceptible again."""
    rates = (rate for _, target, rate in model.transitions if model.index(target) < model.group_count)
    return max(rates, default=0.0)


def _arrival_rate(plan: Plan, held: Placed) -> float:
    """Travellers a day into the campaign's places from the others, for each resident."""
    network = plan.network
    enters = held.places[network.destination] & ~held.places[network.origin]
    return float(network.travellers[enters].sum() / max(network.population[held.places].sum(), 1))


def _campaign_warnings(plan: Plan, variant: str, held: Placed) -> Iterator[str]:
    measure = held.measure
    if not (measure.vaccinate and measure.to_day) or measure.when or measure.from_day >= plan.question.days:
        return
    days = min(measure.to_day, plan.question.days) - measure.from_day
    coverage = plan.schedule(variant).protected(held).max() * days / (measure.to_day - measure.from_day)
    # One who joins at the coverage x is protected with probability (c − x) / (1 − x) in place of c − x.
    largest_excess = (1 - np.sqrt(1 - min(coverage, 1))) ** 2
    newcomers = {
        "become susceptible again": _return_rate(plan.disease),
        "arrive from other places": _arrival_rate(plan, held),
    }
    if ways := [way for way, rate in newcomers.items() if -np.expm1(-rate * days) * largest_excess > _NOTABLE_EXCESS]:
        yield (
            f"In {variant}, people {' or '.join(ways)} during the campaign from day {measure.from_day:g} to day "
            f"{measure.to_day:g}, and it catches up on them. So it gives more doses than `vaccinate` says, most of all "
            "near its end, and its effect may be overstated. The quantity `vaccinated` shows how many it protects."
        )


def campaign_warnings(plan: Plan) -> Iterator[str]:
    """A standing campaign is named once, under the baseline."""
    standing = len(plan.question.standing)
    for variant in plan.question.measures:
        for held in plan.schedule(variant).placed[0 if variant == BASELINE else standing :]:
            yield from _campaign_warnings(plan, variant, held)
