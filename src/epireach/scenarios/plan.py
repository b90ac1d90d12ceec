"""A question on its network: the names are found, and the measures become phases of the engines."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.config.scenarios import Measure, Question
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.inputs import Phase
from epireach.engines.metapopulation.routes import leaving_probability
from epireach.errors import InputError, SettingError, about
from epireach.files.tables import clean_text
from epireach.networks.countries import country_places
from epireach.networks.network import Network
from epireach.theory.containment import app_factor, mask_factor

MAX_PLACE_STEPS = 200_000_000  # the summary counts the arrivals in each place and step
MAX_ARRIVAL_ROWS = 10_000_000_000


class _Placed(NamedTuple):
    measure: Measure
    steps: range
    places: NDArray[np.bool_]
    links: NDArray[np.int64] | None  # those that the measure lists


def _transmission_factor(measure: Measure) -> float:
    masks = mask_factor(measure.masks or 0.0, measure.mask_inward, measure.mask_outward)
    return (1.0 if measure.transmission is None else measure.transmission) * masks * app_factor(measure.app or 0.0)


class Plan:
    def __init__(self, question: Question, network: Network) -> None:
        self.question, self.network = question, network
        self.steps, self.step_days = question.steps, question.step_days
        self._check_size()
        self.first_cases = np.zeros(len(network), np.int64)
        for name, cases in question.initial_cases.items():
            with about("initial_cases", name):
                self._infect(self._find(name), cases)
        self._placed: dict[str, list[_Placed]] = {variant: [] for variant in question.measures}
        for variant, measures in question.measures.items():
            for number, measure in enumerate(measures):
                with about("variants", variant, number):
                    self._placed[variant].append(self._place(measure))
            if not question.is_deterministic and any((measure.travel or 0) > 1 for measure in measures):
                with about("variants", variant):
                    self._check_travel(variant)
        if not question.is_deterministic:
            with about("step_days"):
                leaving_probability(network, network.travel_rate * self.step_days)

    def _check_size(self) -> None:
        places, question = len(self.network), self.question
        if places * self.steps > MAX_PLACE_STEPS:
            message = f"{places:,} places × {self.steps:,} steps is over the limit of {MAX_PLACE_STEPS:,}. Lower it."
            raise SettingError(("days",), message)
        if (rows := places * question.runs * len(question.measures)) > MAX_ARRIVAL_ROWS:
            message = f"the arrivals would take {rows:,} rows, over the limit of {MAX_ARRIVAL_ROWS:,}. Lower it."
            raise SettingError(("realisations",), message)

    def _check_travel(self, variant: str) -> None:
        for phase in self.phases(variant):
            leaving_probability(self.network, self.network.travel_rate * self.step_days * phase.travel)

    def _find(self, name: str) -> int:
        return self.network.find(clean_text(name))

    def _infect(self, place: int, cases: int) -> None:
        label, people = self.network.label(place), self.network.population[place]
        if self.first_cases[place]:
            raise InputError(f"{label} is given twice. Remove one.")
        if cases > people:
            raise InputError(f"{cases:,} first cases are more than the {people:,} people of {label}. Lower the number.")
        self.first_cases[place] = cases

    def _link(self, start: str, end: str, direction: str) -> NDArray[np.int64]:
        network, first, second = self.network, self._find(start), self._find(end)
        out = (network.origin == first) & (network.destination == second) & (direction != "in")
        back = (network.origin == second) & (network.destination == first) & (direction != "out")
        if not (out | back).any():
            raise InputError(f"nobody travels on the link {start}, {end}. Check the flows, or remove it from `links`.")
        return np.flatnonzero(out | back)

    def _place(self, measure: Measure) -> _Placed:
        places = np.full(len(self.network), not (measure.places or measure.countries))
        places[[self._find(name) for name in measure.places or ()]] = True
        for country in measure.countries or ():
            places[country_places(self.network, clean_text(country))] = True
        links = [self._link(start, end, measure.direction) for start, end in measure.links or ()]
        return _Placed(measure, self.question.steps_of(measure), places, np.concatenate(links) if links else None)

    def _links_under(self, placed: _Placed) -> NDArray[np.bool_]:
        if placed.links is not None:
            return np.bincount(placed.links, minlength=len(self.network.origin)) > 0
        leaves, enters = placed.places[self.network.origin], placed.places[self.network.destination]
        by_direction = {"all": leaves | enters, "crossing": leaves ^ enters, "in": enters & ~leaves}
        return by_direction.get(placed.measure.direction, leaves & ~enters)

    def model(self, variant: str) -> Model:
        model = self.question.model.as_model()
        vaccinates = any(measure.vaccinate for measure in self.question.measures[variant])
        return model.with_vaccinated() if vaccinates else model

    def phases(self, variant: str) -> Iterator[Phase]:
        """Measures that overlap multiply. One at a time, because each may hold a number for every link."""
        placed, bounds = self._placed[variant], {0, self.steps}
        for measure, steps, _, _ in placed:
            bounds |= {steps.start, steps.stop}
            if measure.vaccinate and measure.to_day is None:
                bounds.add(steps.start + 1)
        for start, stop in pairwise(sorted(bounds)):
            travel: Any = 1.0
            transmission: Any = 1.0
            unvaccinated: Any = 1.0
            for held in (held for held in placed if start in held.steps):
                measure = held.measure
                if measure.travel is not None:
                    travel = travel * np.where(self._links_under(held), measure.travel, 1.0)
                transmission = transmission * np.where(held.places, _transmission_factor(measure), 1.0)
                if measure.vaccinate and (measure.to_day or start == held.steps.start):
                    # A campaign that outlasts the run keeps its pace, and is not finished.
                    whole = ((measure.to_day or 0) - measure.from_day) / self.step_days
                    steps_in_all = whole if (measure.to_day or 0) > self.question.days else len(held.steps)
                    left = (1 - measure.vaccinate) ** (1 / max(steps_in_all, 1) if measure.to_day else 1)
                    unvaccinated = unvaccinated * np.where(held.places, left, 1.0)
            yield Phase(start, stop, travel, transmission, 1 - unvaccinated)

    @property
    def take_off_cases(self) -> int:
        """The infections, first cases included, from which an outbreak counts as having taken off."""
        first, people = int(self.first_cases.sum()), int(self.network.population[self.first_cases > 0].sum())
        return self.question.take_off_cases or first + min(max(1000, 20 * first), -(-people // 10))
