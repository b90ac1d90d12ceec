"""A question on its network: the names are found and the clock is set. `limits.checked_plan` makes one for a run."""

import copy
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

from epireach.config.measures import INFECTIONS
from epireach.config.scenarios import Question
from epireach.config.uncertain import Key, with_values
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.clock import Clock, halved_day, longest_steps, thresholds
from epireach.engines.metapopulation.inputs import Period, Phase, arrival_days
from epireach.errors import about
from epireach.networks.network import Network
from epireach.scenarios.fit.posterior import Posterior
from epireach.scenarios.planning import measures
from epireach.scenarios.planning.allocation import optimal_shares
from epireach.scenarios.planning.conditions import (
    check_group_names,
    engine_conditions,
    group_mixing,
    named_places,
    reported_name,
    with_groups,
)
from epireach.scenarios.planning.groups import population
from epireach.scenarios.planning.measures import Placed, Schedule

_CURVE_POINTS = 500
_EVERY_PLACE_UP_TO, _LARGEST = 200, 20
_EXTREME_LEVELS = (1e-6, 1 - 1e-6)


class Plan:
    """`question` is as asked. In `fixed` and all that follows from it, uncertain numbers are at their medians."""

    def __init__(self, question: Question, network: Network) -> None:
        self.question, self.network, self.uncertain = question, network, question.uncertain
        self.population = population(question.groups, network) if question.groups else None
        if self.population:
            check_group_names(question, self.population)
            self.network = with_groups(question, network, self.population)
        self.places = dict(named_places(question, network))
        self._placed: dict[Key, Placed] = {}
        for key, measure in question.keyed_measures():
            with about(*key):
                self._placed[key] = measures.place(network, measure)
        self._medians, self._allocations = self._at_level(0.5), dict[str, NDArray[np.float64]]()
        self._central = self._planner = self  # the plans whose medians set the clock and the optimal allocations
        self.posterior: Posterior | None = None
        self._fix({})
        self.extremes = [self.with_values(self._at_level(level)) for level in _EXTREME_LEVELS if self.uncertain]

    def _at_level(self, level: float) -> dict[Key, float]:
        whole_people = not self.question.is_deterministic
        return {key: number.quantile(level, whole_people) for key, number in self.uncertain.items()}

    def _fix(self, values: Mapping[Key, float]) -> None:
        self.fixed = fixed = with_values(self.question, self._medians | dict(values))
        with about("groups" if self.population else "model"):
            self.disease = fixed.model.as_model(group_mixing(fixed, self.population) if self.population else None)
        self.conditions = engine_conditions(fixed, self.disease, self.network, self.places)
        is_real = fixed.is_deterministic and any(cases % 1 for cases in fixed.initial_cases.values())
        self.first_cases = np.zeros(len(self.network), float if is_real else np.int64)
        for name, cases in fixed.initial_cases.items():
            self.first_cases[self.places[name]] = cases
        self._schedules: dict[str, Schedule] = {}

    def with_values(self, values: Mapping[Key, float]) -> "Plan":
        """With these uncertain numbers in place of their medians, on the same clock. They are not checked."""
        plan = copy.copy(self)
        plan._fix(values)
        return plan

    def given(self, posterior: Posterior) -> "Plan":
        """After a fit: the medians are the posterior's, and the realisations draw from it."""
        plan = self.with_values({key: value for key, value in posterior.medians.items() if key in self.uncertain})
        plan.posterior, plan._planner, plan._allocations = posterior, plan, {}
        return plan

    @property
    def is_random(self) -> bool:
        return bool(self.uncertain) or not self.question.is_deterministic

    @property
    def susceptible(self) -> NDArray[np.float64]:
        """[group, place], before the first cases."""
        return self.network.residents.people * (1 - self.conditions.immune)

    @property
    def main_places(self) -> list[int]:
        """All of a small network; else the origins and the largest. They are the ones recorded by default."""
        network, question = self.network, self.question
        if len(network) <= _EVERY_PLACE_UP_TO:
            return list(range(len(network)))
        origins = (self.places[name] for name in (*question.initial_cases, *(own.place for own in question.imports)))
        return sorted({*origins, *np.argsort(-network.population, kind="stable")[:_LARGEST].tolist()})

    def longest_steps(self, period: Period) -> dict[str, float]:
        question = self.question
        large = 0 if question.is_deterministic else thresholds(question.large_count)[1]
        longest = longest_steps(self.disease, self.network, period, large, self.conditions.amplitude)
        if question.is_deterministic:  # it divides a step further by itself
            del longest["travel"]
        return longest

    @cached_property
    def clock(self) -> Clock:
        """Of continuous time."""
        if self._central is not self:
            return self._central.clock
        return Clock(self.question.days, halved_day(min(self.longest_steps(Period(0, self.question.days)).values())))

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

    def model(self, *variants: str) -> Model:
        """With compartments for the immune and, if one of the variants has any, the vaccinated."""
        model, immune, listed = self.disease, self.conditions.immune_in, self.question.measures
        if immune and immune not in model.layout.parents:
            stays = ~model.is_mobile & (model.entrance(reported_name(immune)) > 0)
            model = model.with_compartment(immune, travels=not stays.any())
        vaccinates = any(measure.vaccinate is not None for variant in variants for measure in listed[variant])
        return model.with_vaccinated() if vaccinates else model

    def ever_infected(self, variant: str) -> NDArray[np.bool_] | None:
        """The compartments from which a place's attack ratio is read, where flows bring and take infected people.

        None where it is the place's infections for each resident: with no flows, or where no compartment tells.
        """
        model = self.model(variant)
        if not len(self.network.origin) or model.was_infected is None:
            return None
        return (
            None if (model.was_infected & (model.entrance(self.conditions.immune_in) > 0)).any() else model.was_infected
        )

    def quantities_of(self, *variants: str) -> list[str]:
        compartments = dict.fromkeys(map(reported_name, self.model(*variants).layout.parents))
        names = (f"{name} (compartment)" if name == INFECTIONS else name for name in compartments)
        return [INFECTIONS, *names, *self.question.outcomes]

    @property
    def quantities(self) -> list[str]:
        return self.quantities_of(*self.question.measures)

    def schedule(self, variant: str) -> Schedule:
        if variant not in self._schedules:
            own = (pair for pair in self.fixed.keyed_measures() if pair[0][0] == "measures" or pair[0][1] == variant)
            placed = [self._placed[key]._replace(measure=measure) for key, measure in own]
            dated, streams = self.conditions.dated_imports, self.conditions.import_streams
            days = [*(row[0] for row in dated), *(day for row in streams for day in row[:2])]
            settings = list(self.population.contacts) if self.population else [""]
            self._schedules[variant] = Schedule(
                self.fixed, self.disease, self.network, settings, placed, self.allocation, days
            )
        return self._schedules[variant]

    def allocation(self, held: Placed) -> NDArray[np.float64]:
        """The optimal shares by group. Whoever plans them knows the medians of the disease, not what is drawn.

        After a fit these are the posterior's, except for a standing measure that the fit itself has simulated.
        """
        measure, planner = held.measure, self._planner
        is_standing = any(measure is standing for standing in self.fixed.standing)
        if self.posterior and is_standing and self.posterior.covers(measure.from_day):
            planner = self._central
        if (key := measure.model_dump_json()) not in planner._allocations:
            susceptible = planner.susceptible[:, held.places].sum(axis=1)
            planner._allocations[key] = optimal_shares(planner.disease, susceptible, measure)
        return planner._allocations[key]

    def extreme_holdings(self, variant: str) -> set[int]:
        """No trigger holds; all do; and those alone that raise anything."""
        fired = [held.measure for held in self.schedule(variant).triggered]
        raising = (max(measure.travel or 0, measure.transmission or 0) > 1 for measure in fired)
        return {0, 2 ** len(fired) - 1, sum(raises << bit for bit, raises in enumerate(raising))}

    def intervals(self, variant: str, holding: int = 0) -> Iterator[tuple[Phase | Period, float]]:
        """The phases or the periods, each with its length in days. One at a time, since they can be large."""
        schedule = self.schedule(variant)
        for number in range(len(schedule.bounds) - 1):
            for interval in schedule.intervals(number, holding):
                yield interval, (interval.stop - interval.start) * (self.question.step_days or 1)

    def phases(self, variant: str) -> Iterator[Phase]:
        return (cast(Phase, interval) for interval, _ in self.intervals(variant))

    def periods(self, variant: str, holding: int = 0) -> Iterator[Period]:
        return (cast(Period, interval) for interval, _ in self.intervals(variant, holding))
