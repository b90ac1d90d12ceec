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
    links: NDArray[np.int64] | None  # those that the measure lists


def find_place(network: Network, name: str) -> int:
    return network.find(clean_text(name))


def _link(network: Network, start: str, end: str, direction: str) -> NDArray[np.int64]:
    first, second = find_place(network, start), find_place(network, end)
    out = (network.origin == first) & (network.destination == second) & (direction != "in")
    back = (network.origin == second) & (network.destination == first) & (direction != "out")
    if not (out | back).any():
        raise InputError(f"nobody travels on the link {start}, {end}. Check the flows, or remove it from `links`.")
    return np.flatnonzero(out | back)


def place(network: Network, measure: Measure) -> Placed:
    places = np.full(len(network), not (measure.places or measure.countries))
    places[[find_place(network, name) for name in measure.places or ()]] = True
    for country in measure.countries or ():
        places[country_places(network, clean_text(country))] = True
    links = [_link(network, start, end, measure.direction) for start, end in measure.links or ()]
    return Placed(measure, places, np.concatenate(links) if links else None)


def _links_under(network: Network, placed: Placed) -> NDArray[np.bool_]:
    if placed.links is not None:
        return np.bincount(placed.links, minlength=len(network.origin)) > 0
    leaves, enters = placed.places[network.origin], placed.places[network.destination]
    by_direction = {"all": leaves | enters, "crossing": leaves ^ enters, "in": enters & ~leaves}
    return by_direction.get(placed.measure.direction, leaves & ~enters)


def _transmission_factor(measure: Measure) -> float:
    masks = mask_factor(measure.masks or 0.0, measure.mask_inward, measure.mask_outward)
    return (1.0 if measure.transmission is None else measure.transmission) * masks * app_factor(measure.app or 0.0)


def _factors(network: Network, holding: Sequence[Placed]) -> tuple[Any, Any]:
    """Of travel and of transmission."""
    travel: Any = 1.0
    transmission: Any = 1.0
    for held in holding:
        if held.measure.travel is not None:
            travel = travel * np.where(_links_under(network, held), held.measure.travel, 1.0)
        transmission = transmission * np.where(held.places, _transmission_factor(held.measure), 1.0)
    return travel, transmission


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
        yield Phase(start, stop, *_factors(network, [held for held, _ in holding]), 1 - unvaccinated)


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
        yield Period(start, stop, *_factors(network, holding), 1 - unvaccinated, rate)
