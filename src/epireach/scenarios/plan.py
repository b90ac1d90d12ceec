"""A question on its network: the names are found, the clock is set, and the limits are checked."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epireach.config.scenarios import BASELINE, Question
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.clock import Clock, halved_day, longest_steps, thresholds
from epireach.engines.metapopulation.inputs import Period, Phase, arrival_days
from epireach.engines.metapopulation.routes import leaving_probability
from epireach.errors import InputError, SettingError, about
from epireach.networks.network import Network
from epireach.scenarios import measures
from epireach.scenarios.measures import Placed, find_place

MAX_PLACE_STEPS = 200_000_000
MAX_OWN_STEPS, MAX_OWN_PLACE_STEPS = 2_000_000, 2_000_000_000  # in continuous time, where we choose the steps
MAX_ARRIVAL_ROWS = 10_000_000_000
_CURVE_POINTS = 500


class Plan:
    def __init__(self, question: Question, network: Network) -> None:
        self.question, self.network = question, network
        self._check_size()
        self.first_cases = np.zeros(len(network), np.int64)
        for name, cases in question.initial_cases.items():
            with about("initial_cases", name):
                self._infect(find_place(network, name), cases)
        self._placed: dict[str, list[Placed]] = {variant: [] for variant in question.measures}
        for variant, listed in question.measures.items():
            for number, measure in enumerate(listed):
                with about("variants", variant, number):
                    self._placed[variant].append(measures.place(network, measure))
            self._check_travel(variant)
            if not question.step_days:
                self._check_rates(variant)

    def _check_size(self) -> None:
        places, question = len(self.network), self.question
        if question.step_days and places * question.steps > MAX_PLACE_STEPS:
            count = f"{places:,} places × {question.steps:,} steps, over the limit of {MAX_PLACE_STEPS:,}"
            key, message = question.too_many_steps(count, MAX_PLACE_STEPS / places)
            raise SettingError((key,), message)
        if (rows := places * question.runs * len(question.measures)) > MAX_ARRIVAL_ROWS:
            message = f"the arrivals would take {rows:,} rows, over the limit of {MAX_ARRIVAL_ROWS:,}. Lower it."
            raise SettingError(("realisations",), message)

    def _check_travel(self, variant: str) -> None:
        question, network = self.question, self.network
        if variant == BASELINE or any((measure.travel or 0) > 1 for measure in question.measures[variant]):
            own_key = ("step_days" if question.step_days else "network",)
            with about(*own_key if variant == BASELINE else ("variants", variant)):
                for spell, _ in self.spells(variant):
                    probability = network.travel_rate * question.journey_days * spell.travel
                    leaving_probability(network, probability, "one step" if question.step_days else "one day")
                    self._check_commuters(spell.commuting)

    def _check_commuters(self, factor: NDArray[np.float64] | float) -> None:
        links = self.network.commuting
        leaving = links.with_travellers(links.travellers * factor).outflow
        for place in np.flatnonzero(leaving > links.population * (1 + 1e-9))[:1]:
            raise InputError(
                f"{leaving[place]:,.6g} people would commute from {links.label(int(place))}, which has "
                f"{links.population[place]:,} residents. Lower the commuters or `travel`."
            )

    def _longest_steps(self, period: Period) -> dict[str, float]:
        question = self.question
        large = 0 if question.is_deterministic else thresholds(question.large_count)[1]
        longest = longest_steps(question.model.as_model(), self.network, period, large)
        if question.is_deterministic:  # it divides a step further by itself
            del longest["travel"]
        return longest

    def _check_rates(self, variant: str) -> None:
        question, limit = self.question, min(MAX_OWN_STEPS, MAX_OWN_PLACE_STEPS // len(self.network))
        beyond = f"over the limit of {limit:,} for {len(self.network):,} place(s)"
        if question.days > limit:
            raise SettingError(("days",), f"{question.days:,.0f} days are {beyond}. Lower it.")
        if variant == BASELINE:
            longest = self._longest_steps(Period(0, question.days))
            steps, kind = question.days / self.clock.step_days, min(longest, key=longest.__getitem__)
            # A duration that is too short makes transmission fast too.
            kind = "transitions" if question.days / longest["transitions"] > limit else kind
            key = ("network",) if kind == "travel" else ("model", question.model.key_of(kind))
        else:
            steps, key = 0.0, ("variants", variant)
            for period in self.periods(variant):
                stretches = self.clock.stretches(period, min(self._longest_steps(period).values()))
                steps += sum(stretch.steps for stretch in stretches)
        if steps > limit:
            raise SettingError(
                key,
                f"is so fast that {question.days:g} days take {steps:,.0f} steps, {beyond}. Check its unit, which is "
                "the day, or lower `days`.",
            )

    def _infect(self, place: int, cases: int) -> None:
        label, people = self.network.label(place), self.network.population[place]
        if self.first_cases[place]:
            raise InputError(f"{label} is given twice. Remove one.")
        if cases > people:
            raise InputError(f"{cases:,} first cases are more than the {people:,} people of {label}. Lower the number.")
        self.first_cases[place] = cases

    @cached_property
    def clock(self) -> Clock:
        """Of continuous time."""
        return Clock(self.question.days, halved_day(min(self._longest_steps(Period(0, self.question.days)).values())))

    @property
    def tick_days(self) -> float:
        """Every arrival day is a whole number of these."""
        return self.question.step_days or self.clock.tick_days

    @property
    def ticks(self) -> int:
        return self.question.steps if self.question.step_days else round(self.question.days / self.tick_days) + 1

    @property
    def curve_points(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The rows of an outcome's history that curves keep, and their days."""
        if not self.question.step_days:
            return np.arange(len(self.clock.recorded_days)), self.clock.recorded_days
        rows = np.union1d(np.arange(0, self.ticks, -(-self.ticks // _CURVE_POINTS)), self.ticks)
        return rows, arrival_days(rows, self.tick_days)

    def model(self, variant: str) -> Model:
        model = self.question.model.as_model()
        vaccinates = any(measure.vaccinate for measure in self.question.measures[variant])
        return model.with_vaccinated() if vaccinates else model

    def phases(self, variant: str) -> Iterator[Phase]:
        return measures.phases(self.question, self.network, self._placed[variant])

    def periods(self, variant: str) -> Iterator[Period]:
        return measures.periods(self.question, self.network, self._placed[variant])

    def spells(self, variant: str) -> Iterator[tuple[Phase | Period, float]]:
        """The phases or the periods, whichever the question has, each with its length in days."""
        step_days = self.question.step_days
        for spell in self.phases(variant) if step_days else self.periods(variant):
            yield spell, (spell.stop - spell.start) * (step_days or 1)
