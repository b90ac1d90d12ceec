"""A virtual city: agents walk on a network of places, and SIR spreads among those in one place.

Measures act on single contacts, by the traits of the two agents; no eigenvalue enters. Infections and
recoveries happen in continuous time, among agents who stay in place for each step. Movement does not depend
on the disease, so a realisation moves its agents once, and runs an outbreak for each set of measures on that.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.compiling import inline, inner, kernel
from epireach.errors import InputError, require_fraction
from epireach.sampling.streams import (
    Stream,
    as_uniform,
    below,
    exponential,
    generator,
    stream_keys,
    substream,
    uniform,
)
from epireach.theory.arguments import require_count, require_non_negative, require_positive

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]

TYPES = 8  # vaccinated or not, then with a mask or not, then with the app or not; the last varies fastest
_TRIES = 50  # for each agent and index case, before the search for index cases gives up


class Measures(NamedTuple):
    """The shares of agents with each trait, and the shares of transmissions that a mask lets in and out."""

    vaccinated: float = 0.0
    masks: float = 0.0
    app: float = 0.0
    mask_inward: float = 0.5
    mask_outward: float = 0.5


@dataclass(frozen=True)
class City:
    """Make one with `well_mixed_city` or `random_city`."""

    first_link: Integers = field(repr=False)  # place p's neighbours are neighbours[first_link[p] : first_link[p + 1]]
    neighbours: Integers = field(repr=False)
    move_rates: Floats = field(repr=False)  # of each agent, per day


def well_mixed_city(agents: int) -> City:
    require_count("agents", agents, 2)
    return City(np.array([0, 1], np.int32), np.zeros(1, np.int32), np.zeros(agents))


def random_city(
    agents: int,
    places: int,
    *,
    mean_links: float = 6.0,
    move_rate: float = 1.0,
    move_spread: float = 1.0,
    seed: int = 1,
) -> City:
    """Places on a ring, with random links added until a place has `mean_links` on average.

    Agents' rates of moving are gamma distributed, with mean `move_rate` (per day) and coefficient of
    variation `move_spread`.
    """
    require_count("agents", agents, 2)
    require_count("places", places, 3)
    require_non_negative("move_rate", move_rate)
    require_non_negative("move_spread", move_spread)
    if not 2 <= mean_links <= places - 1:
        raise InputError(f"mean_links must be between 2 and places − 1 = {places - 1}, not {mean_links}.")
    random, ring = generator(seed, "city/layout"), np.arange(places)
    # A link's number is its first place + places × (the distance round the ring − 2).
    chords = random.choice(places * (places - 3) // 2, round(places * (mean_links - 2) / 2), replace=False)
    one = np.append(ring, chords % places)
    other = (one + np.append(np.ones(places, int), chords // places + 2)) % places
    origins, destinations = np.append(one, other), np.append(other, one)
    order = np.lexsort((destinations, origins))
    rates = random.gamma(move_spread**-2, move_spread**2, agents) if move_spread else np.ones(agents)
    first_link = np.searchsorted(origins[order], np.arange(places + 1))
    return City(first_link.astype(np.int32), destinations[order].astype(np.int32), move_rate * rates)


class CityOutbreaks(NamedTuple):
    """Running totals by realisation, set of measures and day. They stand still once an outbreak is capped."""

    days: Floats  # 0, and the end of each step
    cases: NDArray[np.int64]  # with the index cases
    infectious_days: Floats  # the integral of the number of infectious agents
    capped: NDArray[np.bool_]  # by realisation and set of measures: stopped at `max_cases`


class _Crowd(NamedTuple):
    place: Integers  # of each agent
    next_move: Floats
    first: Integers  # place p holds occupants[first[p] : first[p + 1]]
    occupants: Integers


class _Disease(NamedTuple):
    pair_rate: float  # of contacts from one agent to one other in the same place, per day
    recovery_rate: float
    step_days: float
    index_cases: int
    max_cases: int


@inner
def _move(stream: Stream, first_link: Integers, neighbours: Integers, rates: Floats, crowd: _Crowd, day: float) -> None:
    """It spoils `occupants`. Those who move are listed first, with no branch, since a coin toss is mispredicted."""
    places, next_move, movers, count = crowd.place, crowd.next_move, crowd.occupants, 0
    for agent in range(len(rates)):
        movers[np.uint64(count)] = agent
        count += next_move[agent] < day
    for number in range(count):
        mover = np.uint32(movers[number])
        place, due = np.uint32(places[mover]), next_move[mover]
        while due < day:
            first, end = first_link[place], first_link[place + np.uint32(1)]
            place = np.uint32(neighbours[np.uint64(first + below(stream, end - first))])
            due += exponential(stream) / rates[mover]
        places[mover], next_move[mover] = place, due


@inner
def _sort_by_place(crowd: _Crowd) -> int:
    """Returns the number of agents in the fullest place."""
    first, fullest, total = crowd.first, 0, 0
    for place in range(len(first)):
        first[place] = 0
    for agent in range(len(crowd.place)):
        first[np.uint32(crowd.place[agent])] += 1
    for place in range(len(first)):
        fullest = max(fullest, first[place])
        total += first[place]
        first[place] = total
    for agent in range(len(crowd.place)):
        own = np.uint32(crowd.place[agent])
        first[own] = seat = first[own] - 1
        crowd.occupants[np.uint32(seat)] = agent
    return fullest


@inline
def _has(traits: np.uint64, agent: int, trait: int, share: float) -> bool:
    """Traits are independent, and fixed for a realisation. They are derived on demand rather than stored."""
    return as_uniform(substream(traits, 3 * agent + trait)) < share


@inline
def _transmits(stream: Stream, traits: np.uint64, measures: Floats, source: int, target: int) -> bool:
    vaccinated, masks, app, inward, outward = measures[0], measures[1], measures[2], measures[3], measures[4]
    if _has(traits, target, 0, vaccinated) or (_has(traits, source, 2, app) and _has(traits, target, 2, app)):
        return False
    if _has(traits, source, 1, masks):
        return not _has(traits, target, 1, masks) and uniform(stream) < outward
    return not _has(traits, target, 1, masks) or uniform(stream) < inward


@inner
def _draw_index_cases(
    stream: Stream,
    traits: np.uint64,
    measures: Floats,
    weights: Floats,
    count: int,
    infected: NDArray[np.bool_],
    infectious: Integers,
) -> bool:
    """Random agents, each accepted with its type's weight. False if too few agents have a weight."""
    active = 0
    for _ in range(_TRIES * count * len(infected)):
        agent, kind = below(stream, len(infected)), 0
        for trait in range(3):
            kind = 2 * kind + (not _has(traits, agent, trait, measures[trait]))
        if not infected[agent] and (weights[kind] >= 1 or uniform(stream) < weights[kind]):
            infected[agent], infectious[active] = True, agent
            active += 1
            if active == count:
                return True
    return False


@inner
def _spread(
    stream: Stream,
    traits: np.uint64,
    measures: Floats,
    disease: _Disease,
    crowd: _Crowd,
    fullest: int,
    infected: NDArray[np.bool_],
    infectious: Integers,
    active: int,
    cases: int,
) -> tuple[int, int, float]:
    """One step by Gillespie's method. Contacts are tried at the fullest place's rate, then thinned."""
    rate = disease.recovery_rate + disease.pair_rate * fullest
    left, infectious_days = disease.step_days, 0.0
    while active > 0 and cases < disease.max_cases:
        wait = exponential(stream) / (rate * active)
        infectious_days += active * min(wait, left)
        left -= wait
        if left <= 0:
            break
        chosen = below(stream, active)
        if uniform(stream) * rate < disease.recovery_rate:
            active -= 1
            infectious[chosen] = infectious[active]
            continue
        source = infectious[chosen]
        seat = crowd.first[crowd.place[source]] + below(stream, fullest)
        if seat < crowd.first[crowd.place[source] + 1]:
            target = crowd.occupants[seat]
            if not infected[target] and _transmits(stream, traits, measures, source, target):
                infected[target], infectious[active] = True, target
                active, cases = active + 1, cases + 1
    return active, cases, infectious_days


@kernel
def _realise(
    key: np.uint64,
    first_link: Integers,
    neighbours: Integers,
    rates: Floats,
    measures: Floats,
    index_weights: Floats,
    disease: _Disease,
    crowd: _Crowd,
    streams: Stream,
    infected: NDArray[np.bool_],
    infectious: Integers,
    active: NDArray[np.int64],
    cases: NDArray[np.int64],
    infectious_days: Floats,
) -> bool:
    """False if the index cases cannot be drawn."""
    walk, traits, moving = streams[len(measures) :], substream(key, 0), len(first_link) > 2
    walk[0] = substream(key, 1)
    if moving:
        for agent in range(len(rates)):
            # The end of a random link: the walk's stationary distribution.
            crowd.place[agent] = neighbours[below(walk, len(neighbours))]
            crowd.next_move[agent] = exponential(walk) / rates[agent]
    for row in range(len(measures)):
        # Each outbreak starts the same stream, so none depends on which others are simulated.
        streams[row], active[row], cases[row, 0] = substream(key, 2), disease.index_cases, disease.index_cases
        if not _draw_index_cases(
            streams[row:], traits, measures[row], index_weights[row], active[row], infected[row], infectious[row]
        ):
            return False
    fullest = len(rates)
    for step in range(cases.shape[1] - 1):
        if moving:
            _move(walk, first_link, neighbours, rates, crowd, step * disease.step_days)
            fullest = _sort_by_place(crowd)
        for row in range(len(measures)):
            active[row], cases[row, step + 1], added = _spread(
                streams[row:],
                traits,
                measures[row],
                disease,
                crowd,
                fullest,
                infected[row],
                infectious[row],
                active[row],
                cases[row, step],
            )
            infectious_days[row, step + 1] = infectious_days[row, step] + added
    return True


def _checked_weights(given: ArrayLike | None, rows: int) -> Floats:
    """As [set of measures, type], with 1 the largest of each row."""
    weights = np.ones((rows, TYPES)) if given is None else np.array(given, float)
    if weights.shape != (rows, TYPES) or not np.all(np.isfinite(weights) & (weights >= 0)) or not weights.any(1).all():
        raise InputError(f"index_weights needs a row for each set of measures: {TYPES} numbers, 0 or more, not all 0.")
    return weights / weights.max(axis=1, keepdims=True)


def simulate_city(
    city: City,
    measures: Sequence[Measures],
    realisations: int | range,
    *,
    transmission_rate: float,
    recovery_rate: float,
    days: float,
    step_days: float = 0.5,
    index_cases: int = 50,
    max_cases: int = 1500,
    seed: int = 1,
    stage: str = "city",
    index_weights: ArrayLike | None = None,
) -> CityOutbreaks:
    """Outbreaks from `index_cases` random agents, until `days` or `max_cases`.

    `index_weights[set of measures, type]` is an agent's relative probability of being an index case, with the types
    in the order of `graph_product` for vaccination, masks and the app. By default all agents are equally likely.

    An infectious agent contacts each other agent in its place at `transmission_rate` (per day) over the mean
    number of agents in a place, so crowded places spread more. `days` is rounded up to whole steps.
    """
    agents, places = len(city.move_rates), len(city.first_link) - 1
    require_non_negative("transmission_rate", transmission_rate)
    for name, value in {"recovery_rate": recovery_rate, "days": days, "step_days": step_days}.items():
        require_positive(name, value)
    require_count("index_cases", index_cases)
    require_count("max_cases", max_cases, index_cases + 1)
    if max_cases > agents:
        raise InputError(f"max_cases is {max_cases:,}, but the city has {agents:,} agents. Lower it.")
    if isinstance(measures, Measures) or not measures:
        raise InputError("measures must be a list of one or more Measures; Measures() stands for none.")
    for row, given in enumerate(measures):
        for name, value in given._asdict().items():
            require_fraction(f"measures[{row}].{name}", value)
    if not isinstance(realisations, range):
        require_count("realisations", realisations)
        realisations = range(realisations)

    steps, rows = math.ceil(round(days / step_days, 9)), len(measures)
    pair_rate = transmission_rate * places / agents
    disease = _Disease(pair_rate, float(recovery_rate), float(step_days), int(index_cases), int(max_cases))
    weights = _checked_weights(index_weights, rows)
    model = city.first_link, city.neighbours, city.move_rates, np.array(measures, float), weights, disease
    first = np.append(0, np.full(places, agents)).astype(np.int32)
    crowd = _Crowd(np.zeros(agents, np.int32), np.empty(agents), first, np.arange(agents, dtype=np.int32))
    streams, active = np.empty(rows + 1, np.uint64), np.empty(rows, np.int64)
    infected, infectious = np.empty((rows, agents), bool), np.empty((rows, max_cases), np.int32)
    cases = np.empty((len(realisations), rows, steps + 1), np.int64)
    infectious_days = np.zeros(cases.shape)
    for run, key in enumerate(stream_keys(seed, stage, realisations)):
        infected[:] = False
        if not _realise(key, *model, crowd, streams, infected, infectious, active, cases[run], infectious_days[run]):
            raise InputError(
                f"Under some measures, fewer than {index_cases} of the {agents:,} agents can be index cases. "
                "Lower index_cases or the shares with a measure, or raise agents."
            )
    return CityOutbreaks(np.arange(steps + 1.0) * step_days, cases, infectious_days, cases[..., -1] >= max_cases)
