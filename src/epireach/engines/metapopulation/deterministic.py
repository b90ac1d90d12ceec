"""The deterministic engine: dX_i/dt = reactions + Σ_j (r_ji X_j − r_ij X_i), by the classical Runge-Kutta method."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, kernel
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.base import PLACE_STEPS_A_CALL, Engine
from epireach.engines.metapopulation.cases import SAME_DAY, Imports, dated_between, expected_imports, infect_shares
from epireach.engines.metapopulation.clock import Clock, Stretch, longest_steps, mixing_gains
from epireach.engines.metapopulation.coupling import (
    Coupling,
    build_coupling,
    count_present,
    count_residents,
    force_in_place,
    force_of_infection,
)
from epireach.engines.metapopulation.flattening import flat
from epireach.engines.metapopulation.inputs import NEVER, Period, Phase, Structure, each_group, structure
from epireach.engines.metapopulation.memo import remembered
from epireach.engines.metapopulation.observation.observer import NEXT_DAY, Observer, Recorded, last_change, observe
from epireach.engines.metapopulation.seasons import Season, build_season, set_season
from epireach.engines.metapopulation.state import BELOW_THRESHOLD, State, record_totals
from epireach.engines.metapopulation.vaccination import (
    CampaignTable,
    campaign_table,
    set_campaign_shares,
    vaccinate_deterministically,
)
from epireach.networks.network import Network

_REACTION_PER_STEP = 0.25  # the fastest reaction rate × the step, for an error of about 1e-5 in a final size
_FINE_STEPS = 32  # a power of 2, so that the parts add up to a step exactly
_ONE = 1 - 1e-9  # person, whose shares in the groups may not quite add up


class _Rates(NamedTuple):
    """Per day."""

    model: Structure
    leaving: NDArray[np.float64]
    # Links by destination.
    starts: NDArray[np.uint64]
    origin: NDArray[np.uint32]
    travel: NDArray[np.float64]
    coupling: Coupling
    season: Season
    imports: Imports


class _OdeTask(NamedTuple):
    rates: _Rates
    stretch: Stretch
    parts: int  # of each step
    vaccination: NDArray[np.float64]  # [group, place] as the stretch begins, or empty
    campaigns: CampaignTable
    in_steps: bool
    recorded_days: NDArray[np.float64]
    tick_days: float
    stop_below: float


@inline
def _move(slope: NDArray[np.float64], source: int, target: int, tally: int, flux: NDArray[np.float64]) -> None:
    """`tally` is the row that counts the target's entries, if the state has it."""
    losing, gaining = slope[source], slope[target]
    for place in range(flux.size):
        losing[place] -= flux[place]
        gaining[place] += flux[place]
    if tally < len(slope):
        for place in range(flux.size):
            slope[tally, place] += flux[place]


@inner
def _derivative(
    rates: _Rates, state: NDArray[np.float64], slope: NDArray[np.float64], flux: NDArray[Any], start: float, stop: float
) -> None:
    """`state` has an outcome's counts, and then its rows of `entered`. `start` and `stop` are the step's days."""
    model, coupling, into = rates.model, rates.coupling, rates.model.infected_into
    compartments, places, groups = model.infectiousness.size, state.shape[1], into.row.shape[1]
    new, tally = slope[compartments : compartments + groups], compartments + groups
    slope[:] = 0.0
    if coupling.at_home.size:
        if coupling.people_vary:
            count_residents(coupling, state)
            count_present(coupling)
        force_of_infection(coupling, state, new)
    else:
        flux[:] = 0.0
        for compartment in range(compartments):
            for place in range(places):
                flux[place] += state[compartment, place]
        for place in range(places):
            flux[place] = coupling.contact[place] / max(flux[place], 1e-300)
        force_in_place(coupling, state, flux, new)
    for group in range(groups):
        for place in range(places):
            new[group, place] *= state[group, place]
        for kind in range(len(into.row)):
            for place in range(places):
                flux[place] = into.share[kind, group] * new[group, place]
            row = int(np.int64(into.row[kind, group]))
            _move(slope, group, row, tally + row, flux)
    for which in range(model.rate.size):
        source, target = model.source[which], model.target[which]
        for place in range(places):
            flux[place] = model.rate[which] * state[source, place]
        _move(slope, source, target, tally + target, flux)
    for number in range(len(rates.imports.streams)):
        rate = expected_imports(rates.imports, number, start, stop) / (stop - start)
        infect_shares(
            rates.imports.into, int(rates.imports.streams[number, 2]), rate, state, slope, slope[compartments:]
        )
    if rates.origin.size:
        for compartment in model.mobile:
            people = state[compartment]
            for place in range(places):
                net = -rates.leaving[place] * people[place]
                for link in range(rates.starts[place], rates.starts[place + 1]):
                    net += rates.travel[link] * people[rates.origin[link]]
                slope[compartment, place] += net


@inner
def _infected(model: Structure, state: NDArray[np.float64]) -> float:
    total = 0.0
    for compartment in model.infected:
        for place in range(state.shape[1]):
            total += state[compartment, place]
    return total


@inner
def _integrate(
    rates: _Rates, states: NDArray[Any], flux: NDArray[Any], day: float, step: float, steps: int, stop_below: float
) -> float:
    """Take `steps` steps, or fewer if under `stop_below` people are infected. Returns how many were taken.

    The first of the `states` is advanced, and the other three are scratch space.
    """
    model, state, slope, trial, taken = rates.model, states[0], states[1], states[2], 0.0
    flat_state, flat_slope, flat_trial, total = flat(state), flat(slope), flat(trial), flat(states[3])
    while taken < steps:
        infected, start = _infected(model, state) if stop_below else np.inf, day + taken * step
        if infected < stop_below:
            break
        if rates.season.waves.size:
            set_season(rates.season, start + step / 2, rates.coupling)
        total[:], part = 0.0, 1.0
        for stage in range(4):
            _derivative(rates, trial if stage else state, slope, flux, start, start + step)
            if stop_below and not stage:
                change = _infected(model, slope)
                if infected == stop_below and change < 0:  # as with one first case who infects too few
                    return taken
                # Near the threshold, go finely: a short dip below it must not hide inside one step.
                part = 1 / _FINE_STEPS if infected + step * change < stop_below or taken % 1 else 1.0
            weight, reach = (1 / 3 if 0 < stage < 3 else 1 / 6), (1.0 if stage == 2 else 0.5)
            for i in range(total.size):
                total[i] += weight * flat_slope[i]
                flat_trial[i] = flat_state[i] + reach * part * step * flat_slope[i]
        for i in range(total.size):
            flat_state[i] += part * step * total[i]
        taken += part
    return taken


@inner
def _mark_arrivals(
    task: _OdeTask, counts: NDArray[Any], before: NDArray[Any], arrival: NDArray[np.int32], day: float, passed: float
) -> None:
    """A count rises to 1 exponentially, or from next to nothing in a straight line. `before` is brought up to date."""
    for place in range(arrival.size):
        if arrival[place] == NEVER:
            start, now = before[place], 0.0
            for compartment in task.rates.model.infected:
                now += counts[compartment, place]
            before[place] = now
            if now >= _ONE and passed >= 0:
                share = math.log(start) / math.log(start / now) if 3 * start > now else (1 - start) / (now - start)
                crossing = day + passed * (1.0 if task.in_steps else min(share, 1.0))
                arrival[place] = max(round(crossing / task.tick_days), 1)


@kernel
def _advance(
    task: _OdeTask,
    observer: Observer,
    recorded: Recorded,
    run: int,
    until_day: float,
    all_counts: NDArray[np.float64],
    all_entered: NDArray[np.float64],
    arrivals: NDArray[np.int32],
    history: NDArray[np.float64],
    keys: NDArray[np.uint64],
    day: NDArray[np.float64],
    end_step: NDArray[np.float64],
    status: NDArray[np.int64],
) -> bool:
    """Returns whether the run has ended or paused."""
    (first_day, length, steps), (_, compartments, places), imports = task.stretch, all_counts.shape, task.rates.imports
    states, flux, before = (
        np.empty((4, compartments + all_entered.shape[1], places)),
        np.empty(places),
        np.zeros(places),
    )
    counts, entered, key, groups = (
        states[0, :compartments],
        states[0, compartments:],
        keys[run],
        imports.into.row.shape[1],
    )
    _copy(all_counts[run], counts)
    _copy(all_entered[run], entered)
    _mark_arrivals(task, counts, before, arrivals[run], 0.0, -1.0)
    is_new, record = observer.days and not recorded.marks[run, NEXT_DAY], 0
    pauses = observe(observer, recorded, run, counts, entered, key, 0.0, 0.0) if is_new else False
    for step in range(round((day[run] - first_day) / length), steps):
        start = first_day + step * length
        if pauses or start >= until_day - SAME_DAY:
            break
        if recorded.marks[run, NEXT_DAY] < min(start + length - SAME_DAY, observer.days):  # a day ends within the step
            pauses = observe(observer, recorded, run, counts, entered, key, start, start + length - SAME_DAY)
        if not step:
            vaccinate_deterministically(task.vaccination, counts, entered)
        # In continuous time, a campaign gives the doses of half a step at each end of it.
        dosed_until = start + length if task.in_steps else start + length / 2
        if task.campaigns.coverage.size:
            set_campaign_shares(task.campaigns, start, dosed_until)
            vaccinate_deterministically(task.campaigns.shares, counts, entered)
        stop_below = task.stop_below if start >= imports.last_day - SAME_DAY else 0.0
        taken = _integrate(task.rates, states, flux, start, length / task.parts, task.parts, stop_below)
        stops, passed = taken < task.parts, length * taken / task.parts
        day[run], end_step[run] = start + passed, (start + passed) / task.tick_days
        if task.campaigns.coverage.size and day[run] > dosed_until:
            set_campaign_shares(task.campaigns, dosed_until, day[run])
            vaccinate_deterministically(task.campaigns.shares, counts, entered)
        _mark_arrivals(task, counts, before, arrivals[run], start, length if task.in_steps else passed)
        first, last = dated_between(imports, start, day[run])
        for number in range(first, last):
            infect_shares(
                imports.into, int(imports.dated[number, 1]), imports.dated[number, 2], counts, counts, entered
            )
            _mark_arrivals(task, counts, before, arrivals[run], day[run], 0.0)
        while history.size and record + 1 < history.shape[1] and task.recorded_days[record] <= start + SAME_DAY:
            record += 1
        if history.size:
            record_totals(counts, entered[:groups], history[run, record : history.shape[1] if stops else record + 1])
        if observer.days:
            until = last_change(observer, day[run]) if stops else day[run] + SAME_DAY
            pauses |= observe(observer, recorded, run, counts, entered, key, day[run], until)
        if stops:
            status[run], pauses = BELOW_THRESHOLD, True
    _copy(counts, all_counts[run])
    _copy(entered, all_entered[run])
    return pauses


@inline
def _copy(source: NDArray[np.float64], target: NDArray[np.float64]) -> None:
    for row in range(len(source)):
        for place in range(source.shape[1]):
            target[row, place] = source[row, place]


def _links(network: Network, factor: NDArray[np.float64] | float) -> tuple[Any, Any, Any, Any]:
    rate, order = network.travel_rate * factor, np.argsort(network.destination, kind="stable")
    starts = np.searchsorted(network.destination[order], np.arange(len(network) + 1)).astype(np.uint64)
    leaving = np.bincount(network.origin, rate, len(network)).astype(float)
    return leaving, starts, network.origin[order].astype(np.uint32), rate[order]


class DeterministicEngine(Engine[Phase | Period]):
    """A place is reached once it holds one infected person.

    In steps, that is looked at after each. In continuous time, measures act from their very times, and an arrival is
    found within its step.
    """

    whole_people = False

    def __init__(
        self, model: Model, network: Network, clock: Clock, in_steps: bool, stop_below: float, **shared: Any
    ) -> None:
        super().__init__(model, network, clock.days, **shared)
        self._clock, self._in_steps, self._stop_below, self._arrays = clock, in_steps, stop_below, structure(model)
        steps = np.arange(round(clock.days / clock.step_days) + 1) * clock.step_days if in_steps else None
        self.recorded_days = clock.recorded_days if steps is None else steps.astype(float)

    def rates(self, interval: Phase | Period) -> tuple[_Rates, float]:
        """The rates, and the longest safe step in days.

        With step × the fastest rate of leaving a count at most 1, counts stay positive. That is also inside RK4's
        limit of stability, 2.78 over the largest eigenvalue, since no eigenvalue exceeds twice that rate.
        """
        model, network = self.model, self.network
        links = remembered(network, "inflows", (interval.travel,), lambda: _links(network, interval.travel))
        coupling = build_coupling(model, network, interval, self.conditions, 1.0)
        contact = coupling.contact * mixing_gains(model, network, interval)[1] * (1 + np.abs(self.conditions.amplitude))
        reaction = max(contact.max() * model.layout.mean_weight, *map(model.exit_rate, model.compartments))
        reaction += bool(len(self.imports.streams)) * _REACTION_PER_STEP
        fastest = max(links[0].max() + reaction, reaction / _REACTION_PER_STEP, 1e-9)
        season = build_season(network, self.conditions, coupling, interval.commuting)
        return _Rates(self._arrays, *links, coupling, season, self.imports), float(1 / fastest)

    def prepare(self, interval: Phase | Period) -> list[_OdeTask]:
        (rates, longest), clock = self.rates(interval), self._clock
        if isinstance(interval, Period):
            limits = longest_steps(self.model, self.network, interval, 0, self.conditions.amplitude)
            stretches = list(clock.stretches(interval, min(limits["transmission"], limits["vaccination"])))
        else:
            stretches = [Stretch(interval.start * clock.step_days, clock.step_days, interval.stop - interval.start)]
        return [
            _OdeTask(
                rates,
                Stretch(float(start), float(length), int(steps)),
                math.ceil(length / longest),
                each_group(self.model, self.network, 0.0 if number else interval.vaccination),
                campaign_table(interval.campaigns, self.model.group_count, len(self.network)),
                self._in_steps,
                self.recorded_days,
                float(clock.step_days if self._in_steps else clock.tick_days),
                float(self._stop_below),
            )
            for number, (start, length, steps) in enumerate(stretches)
        ]

    def advance(self, task: list[_OdeTask], state: State, runs: NDArray[np.int64], until_day: float) -> None:
        for run in runs:
            for stretch_task in task:
                if self._go_through(stretch_task, state, int(run), until_day):
                    break

    def _go_through(self, task: _OdeTask, state: State, run: int, until_day: float) -> bool:
        """Returns whether the run has ended or paused."""
        (start, length, steps), cost = task.stretch, task.parts * (len(self.network) + task.rates.origin.size)
        stop, reach = min(start + steps * length, until_day), (PLACE_STEPS_A_CALL // cost + 1) * length
        while state.day[run] < stop - SAME_DAY or (self.observer.days and not state.recorded.marks[run, NEXT_DAY]):
            if _advance(
                task, self.observer, state.recorded, run, float(min(state.day[run] + reach, stop)), *state.arrays
            ):
                return True
        return False

    def solution(self, first_cases: NDArray[np.float64], intervals: Iterable[Phase | Period]) -> State:
        return self.run(self.start(first_cases, np.zeros(1, np.uint64), len(self.recorded_days)), intervals)


def solve(
    model: Model,
    network: Network,
    first_cases: NDArray[np.float64],
    steps: int,
    step_days: float = 1.0,
    *,
    phases: Iterable[Phase] | None = None,
    stop_below: float = 0.0,
) -> State:
    """The one solution, recorded after each step."""
    engine = DeterministicEngine(model, network, Clock(steps * step_days, step_days), True, stop_below)
    return engine.solution(first_cases, phases or [Phase(0, steps)])


def solve_continuously(
    model: Model,
    network: Network,
    first_cases: NDArray[np.float64],
    clock: Clock,
    *,
    periods: Iterable[Period] | None = None,
    stop_below: float = 0.0,
) -> State:
    return DeterministicEngine(model, network, clock, False, stop_below).solution(
        first_cases, periods or [Period(0, clock.days)]
    )


class Ending(NamedTuple):
    attack_ratio: float
    end_day: float
    stopped_by: str


@kernel
def _go_on(rates: _Rates, states: NDArray[np.float64], step: float, steps: int, stop_below: float) -> float:
    return _integrate(rates, states, np.empty(states.shape[2]), 0.0, step, steps, stop_below)


def endings(
    model: Model,
    network: Network,
    first_cases: NDArray[np.float64],
    thresholds: Sequence[float],
    max_days: float,
) -> list[Ending]:
    """How the solution ends under each termination threshold, from one pass through them in falling order."""
    engine = DeterministicEngine(model, network, Clock(max_days, max_days), True, 0.0)
    start, (rates, step) = engine.start(first_cases, np.zeros(1, np.uint64)), engine.rates(Phase(0, 0))
    states = np.array([np.vstack([start.counts[0], start.entered[0]])] * 4)
    most, taken, found = math.ceil(max_days / step), 0.0, {}
    for threshold in sorted(thresholds, reverse=True):
        taken += _go_on(rates, states, step, math.ceil(most - taken), float(threshold))
        infections, reason = states[0, len(model.compartments) :].sum(), "threshold" if taken < most else "days"
        found[threshold] = Ending(float(infections / network.population.sum()), taken * step, reason)
    return [found[threshold] for threshold in thresholds]
