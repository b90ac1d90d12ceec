"""A variant's measures on their network, as the engines take them. Measures that overlap multiply."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.config.scenarios import Measure, Question
from epireach.engines.metapopulation.inputs import Period, Phase
from epireach.errors import InputError
from epireach.files.tables import clean_text
from epireach.networks.countries import country_places
from epireach.networks.network import Network
from epireach.theory.containment import app_factor, mask_factor


class Placed(NamedTuple):
    measure: Measure
    places: NDArray[np.bool_]
    listed: list[tuple[int, int]]  # the measure's `links`, from and to


def find_place(network: Network, name: str) -> int:
    return network.find(clean_text(name))


def _is_among(links: Network, pairs: Sequence[tuple[int, int]]) -> NDArray[np.bool_]:
    return np.isin(links.origin * np.int64(len(links)) + links.destination, [a * len(links) + b for a, b in pairs])


def _pairs(network: Network, start: str, end: str, direction: str) -> list[tuple[int, int]]:
    first, second = find_place(network, start), find_place(network, end)
    pairs = [(first, second)] * (direction != "in") + [(second, first)] * (direction != "out")
    if not any(_is_among(links, pairs).any() for links in (network, network.commuting)):
        raise InputError(f"nobody travels on the link {start}, {end}. Check the flows, or remove it from `links`.")
    return pairs


def place(network: Network, measure: Measure) -> Placed:
    places = np.full(len(network), not (measure.places or measure.countries))
    places[[find_place(network, name) for name in measure.places or ()]] = True
    for country in measure.countries or ():
        places[country_places(network, clean_text(country))] = True
    pairs = [pair for start, end in measure.links or () for pair in _pairs(network, start, end, measure.direction)]
    return Placed(measure, places, pairs)


def _links_under(links: Network, placed: Placed) -> NDArray[np.bool_]:
    if placed.listed:
        return _is_among(links, placed.listed)
    leaves, enters = placed.places[links.origin], placed.places[links.destination]
    by_direction = {"all": leaves | enters, "crossing": leaves ^ enters, "in": enters & ~leaves}
    return by_direction.get(placed.measure.direction, leaves & ~enters)


def _transmission_factor(measure: Measure) -> float:
    masks = mask_factor(measure.masks or 0.0, measure.mask_inward, measure.mask_outward)
    return (1.0 if measure.transmission is None else measure.transmission) * masks * app_factor(measure.app or 0.0)


def _factors(network: Network, holding: Sequence[Placed]) -> dict[str, Any]:
    factors: dict[str, Any] = {"travel": 1.0, "commuting": 1.0, "transmission": 1.0}
    for held in holding:
        if held.measure.travel is not None:
            for name, links in (("travel", network), ("commuting", network.commuting)):
                factors[name] = factors[name] * np.where(_links_under(links, held), held.measure.travel, 1.0)
        factors["transmission"] = factors["transmission"] * np.where(
            held.places, _transmission_factor(held.measure), 1.0
        )
    return factors


def phases(question: Question, network: Network, placed: Sequence[Placed]) -> Iterator[Phase]:
    """In steps. One at a time, because each may hold a number for every link."""
    assert question.step_days
    timed, bounds = [(held, question.steps_of(held.measure)) for held in placed], {0, question.steps}
    for (measure, _, _), steps in timed:
        bounds |= {steps.start, steps.stop}
        if measure.vaccinate and measure.to_day is None:
            bounds.add(steps.start + 1)
    for start, stop in pairwise(sorted(bounds)):
        holding = [(held, steps) for held, steps in timed if start in steps]
        unvaccinated: Any = 1.0
        for (measure, places, _), steps in holding:
            if measure.vaccinate and (measure.to_day or start == steps.start):
                # A campaign that outlasts the run keeps its pace, and is not finished.
                whole = ((measure.to_day or 0) - measure.from_day) / question.step_days
                steps_in_all = whole if (measure.to_day or 0) > question.days else len(steps)
                left = (1 - measure.vaccinate) ** (1 / max(steps_in_all, 1) if measure.to_day else 1)
                unvaccinated = unvaccinated * np.where(places, left, 1.0)
        yield Phase(start, stop, vaccination=1 - unvaccinated, **_factors(network, [held for held, _ in holding]))


def periods(question: Question, network: Network, placed: Sequence[Placed]) -> Iterator[Period]:
    """In continuous time, and likewise one at a time."""
    days = question.days
    bounds = {min(day, days) for held in placed for day in (held.measure.from_day, held.measure.to_day or days)}
    for start, stop in pairwise(sorted({0.0, days, *bounds})):
        holding = [held for held in placed if held.measure.from_day <= start < (held.measure.to_day or days)]
        unvaccinated: Any = 1.0
        rate: Any = 0.0
        for measure, places, _ in holding:
            if not measure.vaccinate:
                continue
            if measure.to_day and measure.vaccinate < 1:  # no steady rate reaches everybody
                rate = rate - places * math.log1p(-measure.vaccinate) / (measure.to_day - measure.from_day)
            elif measure.to_day or start == measure.from_day:
                unvaccinated = unvaccinated * np.where(places, 1 - measure.vaccinate, 1.0)
        yield Period(start, stop, vaccination=1 - unvaccinated, vaccination_rate=rate, **_factors(network, holding))
