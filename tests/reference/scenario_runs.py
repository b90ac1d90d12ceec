"""Realisations of a whole scenario, from its list of events: by Gillespie's method, in steps, or as an ODE.

It shares no code with the product.
"""

import math
from itertools import pairwise

import numpy as np
from scipy import stats
from scipy.integrate import solve_ivp

from tests.reference.scenario_events import (
    IMPORT,
    INFECTION,
    JOURNEY,
    TRANSITION,
    VACCINATION,
    Conditions,
    gillespie,
    hazards,
    hazards_of_each,
    list_events,
)
from tests.reference.scenario_model import (
    Disease,
    Population,
    Status,
    contact_factors,
    day_of,
    of_group,
    written_out,
)

ROUNDING = 1e-9  # of a day
ALMOST_ONE = 0.99  # person: in the ODE, `arrival_day` is the start of the first interval in which a place holds so many


def _wait_probabilities(mean, deviation, days, from_within_the_day):
    """That a gamma-distributed wait ends on each day from today; and last, that it ends later."""
    deviation = mean / 2 if deviation is None else deviation
    head_starts = (np.arange(2000) + 0.5) / 2000 if from_within_the_day else np.zeros(1)
    if not deviation:
        over = (np.arange(days)[:, None] + head_starts >= mean).mean(axis=1)
    else:
        waits = stats.gamma((mean / deviation) ** 2, scale=deviation**2 / mean)
        over = waits.cdf(np.arange(days)[:, None] + head_starts[10::20] if from_within_the_day else np.arange(days))
        over = over.reshape(days, -1).mean(axis=1)
    return np.diff(over, prepend=0, append=1).clip(0)


class Outcome:
    """It is followed by whole days: an infection or an admission falls anywhere within its day alike."""

    def __init__(self, keys, groups, shape, rng):
        """`shape` is that of [run, group, place, day]. With no `rng`, people divide as expected."""
        self._rng, self.entering, self._leaving = rng, np.zeros(shape), np.zeros(shape)

        def waits(name, from_within_the_day):
            means, deviations = keys.get(f"{name}_days", 0), keys.get(f"{name}_sd")
            own = [(of_group(means, group), of_group(deviations, group)) for group in groups]
            return np.array([_wait_probabilities(*pair, shape[-1], from_within_the_day) for pair in own])

        self._shares = np.array([[of_group(keys["share"], group)] for group in groups])
        self._first_delays, self._delays = waits("delay", False), waits("delay", True)
        self._stays = waits("stay", True) if "stay_days" in keys else None

    def _schedule(self, due, people, probabilities, day):
        """`probabilities` is [group, wait]. Its last column stands for all who are left."""
        if self._rng:
            divided = self._rng.multinomial(people.round().astype(int), probabilities[:, None])
        else:
            divided = people[..., None] * probabilities[:, None]
        due[..., day:] += divided[..., : due.shape[-1] - day]

    def close_day(self, day, infections):
        """From the day's infections, to those who are in it now. Both are [run, group, place]."""
        self._schedule(self.entering, infections, self._shares * (self._delays if day else self._first_delays), day)
        if self._stays is not None:
            self._schedule(self._leaving, self.entering[..., day], self._stays, day)
        return (self.entering[..., : day + 1] - self._leaving[..., : day + 1]).sum(axis=-1)


class Runs:
    """One variant's realisations. With no `rng`, the one solution of the differential equations.

    `now` and `so_far` are [day, run, quantity, group, place]: the number in a quantity, and its entries up to then.
    `total` is the entries at the very end, with no axis of days. The counts stand still from `stop_day`.
    A measure's `vaccinate` may be a list, with a share for each group.
    """

    def __init__(self, scenario, variant="baseline", rng=None, runs=1, stop_day=math.inf):
        self._scenario, self._rng, self._step_days = scenario, rng, scenario.get("step_days")
        self.population = population = Population(scenario)
        self.disease = disease = Disease(scenario, population)
        self.days = scenario["days"]
        compartments = [*written_out(scenario["model"])["compartments"], disease.immune_in, "vaccinated"]
        self.quantities = list(dict.fromkeys(["infections", *compartments, *scenario.get("outcomes", {})]))
        self._events = list_events(population, disease, self.quantities)
        self._measures = [*scenario.get("measures", []), *scenario.get("variants", {}).get(variant, [])]
        self._contact_factors = [contact_factors(scenario, own, population, disease.settings) for own in self._measures]
        self._holding, self._fired = np.zeros((2, runs, len(self._measures)), bool)  # of those with a trigger
        self._states = np.zeros((runs, self._events.change.shape[1]))
        cells, whole_days = len(disease.statuses) * len(population.ids), math.floor(self.days) + 1
        self.people = self._states[:, :cells].reshape(runs, len(disease.statuses), -1)
        self.total = self._states[:, cells:].reshape(runs, len(self.quantities), *population.people.shape)
        self.now, self.so_far = np.zeros((2, whole_days, *self.total.shape))
        self.outcomes = {
            name: Outcome(keys, population.groups, (runs, *population.people.shape, whole_days), rng)
            for name, keys in scenario.get("outcomes", {}).items()
        }
        self.arrival_day, self.last_case_day = np.full((runs, len(population.ids)), np.inf), np.zeros(runs)
        self.closest_call = np.full(whole_days, np.inf)  # how near a trigger came to a level each day, as a share of it
        self._closed_days = 0
        self._run(stop_day)

    @property
    def infected(self):
        """[run, place], at present."""
        return self.people[:, self.disease.is_infected].sum(axis=1)

    @property
    def last_import_day(self):
        ends = (
            day_of(self._scenario, own, "to_", self.days) if "per_day" in own else day_of(self._scenario, own)
            for own in self._scenario.get("imports", [])
            if own.get("per_day") != 0
        )
        return self.on_grid(min(max(ends, default=0), self.days))

    def on_grid(self, day):
        """In steps, the first boundary between steps on or after the day."""
        if not self._step_days or day == math.inf:
            return day
        return round(math.ceil(day / self._step_days - ROUNDING) * self._step_days, 9)

    def _window(self, section):
        return day_of(self._scenario, section, "from_", 0), day_of(self._scenario, section, "to_", math.inf)

    def _times(self, stop_day):
        """Between two of these nothing changes but the season and the campaigns' hazards."""
        if self._step_days:
            times = np.arange(round(self.on_grid(self.days) / self._step_days) + 1) * self._step_days
            times = set(times.round(9))
        else:
            imports = self._scenario.get("imports", [])
            times = {*range(math.ceil(self.days)), self.days, *(day_of(self._scenario, own, "", 0) for own in imports)}
            times |= {day for own in (*self._measures, *imports) for day in self._window(own)}
        end = min(self.on_grid(self.days), stop_day)
        return [*sorted(float(time) for time in times if time < end), float(end)]

    def _run(self, stop_day):
        self._begin()
        for start, stop in pairwise(self._times(stop_day)):
            self._close_days(start + ROUNDING)
            holding, fired, self._fired = self._holding.copy(), self._fired, np.zeros_like(self._fired)
            self._close_days(stop - ROUNDING)  # a day that ends within a step has the counts of the step's start
            self._vaccinate(start, fired)
            for pattern in np.unique(holding, axis=0):
                runs = np.flatnonzero((holding == pattern).all(axis=1))
                method = self._integrate if not self._rng else self._step if self._step_days else self._gillespie
                method(self._conditions(start, pattern), runs, start, stop)
            if stop < stop_day:
                self._import_dated(start, stop)
            self._note_cases(stop)
        self._close_days(self.days)
        for name in self.outcomes:
            self.total[:, self.quantities.index(name)] = self.so_far[-1, :, self.quantities.index(name)]

    def _begin(self):
        population, position = self.population, self.disease.statuses.index
        susceptible = [position(Status(self.disease.susceptible, group)) for group in range(len(population.groups))]
        immune = [position(Status(self.disease.immune_in, group)) for group in range(len(population.groups))]
        self.people[:, susceptible] = population.people
        for name, cases in self._scenario.get("initial_cases", {}).items():
            self._add_cases(population.ids.index(name), cases)
        people = population.people * population.immune_shares(self._scenario.get("immune", 0))
        self.people[:, immune] = np.minimum(people.round() if self._rng else people, self.people[:, susceptible])
        self.people[:, susceptible] -= self.people[:, immune]
        self._import_dated(-1, 0)
        self._note_cases(0)

    def _note_cases(self, day):
        is_reached = self.infected >= ALMOST_ONE
        self.arrival_day[is_reached] = np.minimum(self.arrival_day[is_reached], day)
        self.last_case_day[is_reached.any(axis=1)] = day

    def _add_cases(self, place, cases, runs=None):
        """Susceptibles at random become first or imported cases. `cases` may be a number for each of the runs."""
        events, runs = self._events, np.arange(len(self._states)) if runs is None else runs
        own = np.flatnonzero((events.kind == IMPORT) & (events.place == place)).reshape(len(self.population.groups), -1)
        susceptible, shares = self._states[runs][:, events.source[own[:, 0]]], events.factor[own]
        left, others = np.minimum(cases, susceptible.sum(axis=1)), susceptible.sum(axis=1)
        for group, people in enumerate(susceptible.T):
            if self._rng:
                taken = self._rng.hypergeometric(people.astype(int), (others - people).astype(int), left.astype(int))
                by_kind = self._rng.multinomial(taken, shares[group])
            else:
                taken = left * people / np.maximum(others, 1e-300)
                by_kind = taken[:, None] * shares[group]
            left, others = left - taken, others - people
            self._states[runs] += by_kind @ events.change[own[group]]

    def _import_dated(self, start, stop):
        for own in self._scenario.get("imports", []):
            if "cases" in own and start + ROUNDING < day_of(self._scenario, own) <= min(stop, self.days) + ROUNDING:
                self._add_cases(self.population.ids.index(own["place"]), own["cases"])

    def _protected(self, measure):
        """[group, place]: the share of the susceptibles whom all of a measure's doses protect."""
        dosed = self.population.named_groups(measure) * np.array(measure["vaccinate"])
        return np.outer(dosed * measure.get("efficacy", 1), self.population.named_places(measure))

    def _vaccinate(self, start, fired):
        """Those who are protected at once, as an interval begins."""
        events = self._events
        for number, measure in enumerate(self._measures):
            if "vaccinate" not in measure:
                continue
            first, last = map(self.on_grid, self._window(measure))
            shares, runs = self._protected(measure), np.arange(len(self._states))
            if "when" in measure:
                runs = runs[fired[:, number]]
            elif last < math.inf and self._step_days and first <= start < last:
                shares = shares * self._step_days / (last - first - shares * (start - first))
            elif last < math.inf or start != first:
                continue
            self._move(runs, shares[events.group, events.place].clip(0, 1) * (events.kind == VACCINATION))

    def _move(self, runs, probabilities):
        """Each person meets at most one of the events, whose `probabilities` are [event] or [run, event]."""
        events, probabilities = self._events, np.broadcast_to(probabilities, (len(runs), len(self._events.kind)))
        possible = np.flatnonzero(probabilities.any(axis=0))
        if not possible.size:
            return
        sources, source_of = np.unique(events.source[possible], return_inverse=True)
        slot = np.tril(source_of[:, None] == source_of, -1).sum(axis=1)
        table = np.zeros((len(runs), len(sources), slot.max() + 2))  # the last slot is for staying
        table[:, source_of, slot] = probabilities[:, possible]
        people = self._states[runs][:, sources]
        moved = self._rng.multinomial(people.astype(int), table) if self._rng else people[..., None] * table
        self._states[runs] += moved[:, source_of, slot] @ events.change[possible]

    def _conditions(self, start, holding):
        scenario, population, disease = self._scenario, self.population, self.disease
        places = len(population.ids)
        travel, mixing, campaigns = np.ones((places, places)), disease.contacts[..., None] * np.ones(places), []
        for measure, factors, has_fired in zip(self._measures, self._contact_factors, holding, strict=True):
            first, last = map(self.on_grid, self._window(measure))
            if first <= start < last and (has_fired or "when" not in measure):
                mixing = mixing * factors
                travel = travel * np.where(population.named_links(measure), measure.get("travel", 1), 1)
                if "vaccinate" in measure and last < math.inf and not self._step_days:
                    campaigns.append(((first, last - first), self._protected(measure)))
        imports, length = np.zeros(places), self._step_days or ROUNDING
        for own in (own for own in scenario.get("imports", []) if "per_day" in own):
            first, last = self._window(own)
            share = (min(start + length, last, self.days) - max(start, first)) / length
            imports[population.ids.index(own["place"])] += own["per_day"] * min(max(share, 0), 1)
        away, groups = population.time_away * travel, np.array([status.group for status in disease.statuses])
        commutes = (disease.is_mobile & population.commutes[groups])[:, None, None]
        season = scenario.get("seasonality", {"amplitude": 0})
        return Conditions(
            group=groups,
            weights=disease.weights,
            is_susceptible=np.array([status.compartment == disease.susceptible for status in disease.statuses]),
            whereabouts=np.eye(places) + commutes * (away - np.diag(away.sum(axis=1))),
            mixing=mixing.sum(axis=0),
            transmission_rate=float(disease.transmission_rate),
            amplitude=population.amplitudes(float(season["amplitude"])),
            peak_day=float(day_of(scenario, season, "peak_", 0)),
            travel=travel,
            imports_per_day=imports,
            campaign_days=np.array([days for days, _ in campaigns], float).reshape(-1, 2),
            campaign_shares=np.array([shares for _, shares in campaigns], float).reshape(-1, *population.people.shape),
        )

    def _gillespie(self, conditions, runs, start, stop):
        gillespie(self._rng, self._events, conditions, self._states, runs, start, stop, self.arrival_day,
                  self.last_case_day)  # fmt: skip

    def _integrate(self, conditions, runs, start, stop):
        events = self._events

        def slope(day, state):
            return (hazards(events, conditions, state, day, 0.0) * state[events.source]) @ events.change

        solution = solve_ivp(slope, (start, stop), self._states[0], "LSODA", rtol=1e-7, atol=1e-9)
        assert solution.success, solution.message
        for state in solution.y.T:
            self._states[0] = state
            self._note_cases(start)

    def _step(self, conditions, runs, start, stop):
        """Infections and transitions from the counts at the start, then journeys, then imports."""
        events, length = self._events, self._step_days
        self.last_case_day[runs[self.infected[runs].any(axis=1)]] = stop
        expected = length * hazards_of_each(events, conditions, self._states[runs], start, float(length))
        infection = -np.expm1(-expected / events.factor.clip(1e-300)) * events.factor * (events.kind == INFECTION)
        escapes = 1 - infection @ (events.source[:, None] == events.source)
        self._move(runs, infection + expected * escapes * (events.kind == TRANSITION))
        self._move(runs, expected * (events.kind == JOURNEY))
        for place in np.flatnonzero(conditions.imports_per_day):
            self._add_cases(place, self._rng.poisson(conditions.imports_per_day[place] * length, len(runs)), runs)

    def _close_days(self, until):
        for day in range(self._closed_days, min(math.floor(until) + 1, len(self.now))):
            now, so_far, position = self.now[day], self.so_far[day], self.quantities.index
            for number, status in enumerate(self.disease.statuses):
                now[:, position(status.compartment), status.group] += self.people[:, number]
                now[:, position("infections"), status.group] += (
                    self.people[:, number] * self.disease.is_infected[number]
                )
            so_far[:] = self.total
            infections = (so_far - (self.so_far[day - 1] if day else 0))[:, position("infections")]
            for name, outcome in self.outcomes.items():
                now[:, position(name)] = outcome.close_day(day, infections)
                so_far[:, position(name)] = outcome.entering[..., : day + 1].sum(axis=-1)
            self._look_at_triggers(day)
            self._closed_days = day + 1

    def _look_at_triggers(self, day):
        for number, measure in enumerate(self._measures):
            first, last = self._window(measure)
            if (trigger := measure.get("when")) is None or day < first:
                continue
            if day >= last:
                self._holding[:, number] = False
                continue
            places, quantity = self.population.named_places(measure), trigger.get("quantity", "infections")
            level = self.now[day, :, self.quantities.index(quantity)][..., places].sum(axis=(1, 2))
            if "per" in trigger:
                level = level * trigger["per"] / self.population.size[places].sum()
            held, above, below = self._holding[:, number].copy(), trigger["above"], trigger.get("until_below", -1)
            self._holding[:, number] = np.where(held, level >= below, level > above)
            self._fired[:, number] |= self._holding[:, number] & ~held
            margin = np.abs(level / np.where(held, below, above) - 1).min()
            self.closest_call[day] = min(self.closest_call[day], margin)
