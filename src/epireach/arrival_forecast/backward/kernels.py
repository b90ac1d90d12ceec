"""The backward equation, in steps and in continuous time.

r[c, i] is the probability that one person in stage c and place i, or anybody infected through them, reaches a target
within the horizon; r = 1 in the target. With v = r averaged over where the person travels, one more step gives

    1 − r[c, i] = exp(−β_c τ v[new, i]) × (1 − Σ_d P(c → d) v[d, i]).

In continuous time, with the rates Q of travel and of changing stage,

    dr[c, i]/dt = β_c r[new, i] (1 − r[c, i]) + Σ_d Q(c → d) r[d, i] + Σ_j Q(i → j) r[c, j].

Among commuters, β r[new, i] is summed over where the case is, and over the homes of the susceptibles who are there.
With groups and superspreaders it is summed over the kinds of new case, each by its share of the case's infections.
Chances are kept as a block of targets for each [stage, place].
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.arrival_forecast.backward.blocks import BLOCK, Block, filled, lesser, load, store, zero_below
from epireach.arrival_forecast.backward.sparse import Moves, times
from epireach.compiling import inline, inner, lean_kernel
from epireach.vectors import square_root

_NEGLIGIBLE = 1e-25
_TILE = 32  # places whose numbers are worked on together, so that they stay in the first cache
HISTORY = 5  # the rate of travel, and its first four backward differences
# Of the differences, for each part of a leap: what they add to the rate at that part's probabilities.
_EXTRAPOLATION = np.array(
    [[1 / 2, 5 / 12, 3 / 8, 49 / 144], [1 / 3, 1 / 4, 7 / 36, 23 / 144], [1 / 4, 1 / 8, 1 / 12, 1 / 16]], np.float32
)


_Changes = tuple[int, np.float32, int, np.float32, int]


class Stages(NamedTuple):
    # [stage, change], padded with rates of 0 to at least two: the first block of the stage that it leads to.
    change_block: NDArray[np.int64]
    change_rate: NDArray[np.float32]
    change_count: NDArray[np.int64]
    weights: NDArray[np.float32]
    travels: NDArray[np.bool_]
    travelling: NDArray[np.int64]  # those that do
    commutes: NDArray[np.bool_]
    group: NDArray[np.int64]
    new: NDArray[np.int64]  # [group, kind of spreader]: the stage of a new case
    new_share: NDArray[np.float32]  # likewise
    steady_growth: bool
    # Of a latent stage and an infectious one that both travel: Q(0 → 0), Q(0 → 1), Q(1 → 1) and its weight. Else empty.
    pair: NDArray[np.float32]


class Contacts(NamedTuple):
    rate: NDArray[np.float32]  # in each place: β, or among commuters β/N*
    amplitude: NDArray[np.float32]
    susceptible: NDArray[np.float32]  # [group, place]: shares of its people, or among commuters people
    mixing: NDArray[np.float32]  # [place or all, group of the case, group of the susceptible]


class Meetings(NamedTuple):
    """With no commuters, both `commute` are empty."""

    workplaces: Moves  # of each home
    residents: Moves  # of each place: the homes of those who spend time there
    susceptibles_commute: NDArray[np.bool_]  # of each group
    cases_commute: NDArray[np.bool_]


class Watched(NamedTuple):
    """Cases whose probabilities are recorded."""

    place: NDArray[np.int64]
    shares: NDArray[np.float32]  # [case, stage]


class Leaps(NamedTuple):
    """Of continuous time, in which `moves` has no diagonal."""

    lengths: NDArray[np.float64]
    is_smooth: NDArray[np.bool_]  # if the history is full of leaps of its length
    history: NDArray[np.float32]  # [stage, place, HISTORY]; empty if none is kept
    leaving: NDArray[np.float32]  # each place's rate


@inline
def _rate(contacts: Contacts, place: int, season: np.float32) -> np.float32:
    return contacts.rate[np.uint64(place)] * (np.float32(1) + contacts.amplitude[np.uint64(place)] * season)


@inline
def _bounded(probability: Block) -> Block:
    return zero_below(lesser(probability, 1), _NEGLIGIBLE)


@inline
def _meet(
    stages: Stages,
    meetings: Meetings,
    contacts: Contacts,
    season: np.float32,
    values: NDArray[np.float32],
    first: int,
    stop: int,
    met: NDArray[np.float32],
) -> None:
    """From the `values`, the rate of infections that succeed, as [group, place]: in `met[0]` of a case who is
    in the place, and in `met[1]` of a resident who commutes. Among commuters it takes all places at once.
    """
    (groups, places), by_place, by_home = contacts.susceptible.shape, met[0], met[1]
    is_simple = groups == 1 and not meetings.cases_commute.size
    for group in range(groups):
        row, susceptible = group * places, contacts.susceptible[group]
        usual, other = stages.new[group, 0] * places, stages.new[group, -1] * places
        share = stages.new_share[group, -1] if usual != other else np.float32(0)
        for place in range(first, stop):
            new = load(values, usual + place)
            if share:
                new = (1 - share) * new + share * load(values, other + place)
            if is_simple:
                if stages.steady_growth:  # one person becomes 1 + βτ people: 1 − r = (1 − v)^(1 + βτ)
                    new = _minus_log(new)
                store(by_place, place, _rate(contacts, place, season) * susceptible[np.uint64(place)] * new)
            else:
                store(by_home, row + place, susceptible[np.uint64(place)] * new)
        if meetings.cases_commute.size and meetings.susceptibles_commute[group]:
            times(meetings.residents, by_home[row * BLOCK :], by_place)
            for place in range(places):
                store(by_home, row + place, load(by_place, place))
    if not is_simple:
        for group in range(groups):
            for place in range(first, stop):
                mixing, total = contacts.mixing[min(place, len(contacts.mixing) - 1), group], filled(0)
                for other in range(groups):
                    total = total + mixing[other] * load(by_home, other * places + place)
                total = _rate(contacts, place, season) * total
                store(by_place, group * places + place, zero_below(total, _NEGLIGIBLE))
    for group in range(meetings.cases_commute.size):
        if meetings.cases_commute[group]:
            times(meetings.workplaces, by_place[group * places * BLOCK :], by_home[group * places * BLOCK :])


@inline
def _met_row(stages: Stages, stage: int, places: int) -> int:
    """The first block of `met` for the stage's cases."""
    return (int(stages.commutes[stage]) * len(stages.new) + stages.group[stage]) * places


@inline
def _changes(stages: Stages, stage: int) -> _Changes:
    blocks, rates = stages.change_block, stages.change_rate
    return blocks[stage, 0], rates[stage, 0], blocks[stage, 1], rates[stage, 1], stages.change_count[stage]


@inline
def _after_changes(
    stages: Stages, stage: int, changes: _Changes, values: NDArray[np.float32], place: int, total: Block
) -> Block:
    """Most stages have two changes at most, which then stay in registers."""
    block, rate, next_block, next_rate, count = changes
    total = total + rate * load(values, block + place) + next_rate * load(values, next_block + place)
    for more in range(2, count):
        total = total + stages.change_rate[stage, more] * load(values, stages.change_block[stage, more] + place)
    return total


@inner
def _record(watched: Watched, values: NDArray[np.float32], step: int, record: NDArray[np.float32]) -> None:
    cases, count = watched.shares.shape
    places = values.size // BLOCK // count
    for case in range(cases):
        total = filled(0)
        for stage in range(count):
            total = total + watched.shares[case, stage] * load(values, stage * places + watched.place[case])
        store(record, step * cases + case, total)


@inline
def _one_minus_exp(x: Block) -> Block:
    """1 − e^−x, in a form that keeps its precision for tiny x."""
    y = lesser(x, 16) * (1 / 16)
    e = y * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120)))))
    for _ in range(4):
        e = e * (2 - e)
    return e


@inline
def _minus_log(v: Block) -> Block:
    """−ln(1 − v), likewise."""
    for _ in range(4):
        v = v / (1 + square_root(1 - lesser(v, 1)))
    return 16 * v * (1 + v * (1 / 2 + v * (1 / 3 + v * (1 / 4))))


@inline
def _both_times(
    moves: Moves, place: int | np.uint64, values: NDArray[np.float32], others: NDArray[np.float32]
) -> tuple[Block, Block]:
    total, second = filled(0), filled(0)
    for link in range(moves.starts[place], moves.starts[place + np.uint64(1)]):
        total = total + moves.probability[link] * load(values, moves.block[link])
        second = second + moves.probability[link] * load(others, moves.block[link])
    return total, second


@inner
def _travel(
    stages: Stages, moves: Moves, now: NDArray[np.float32], first: int, stop: int, moved: NDArray[np.float32]
) -> None:
    """`moves` times `now`, for the stages that travel."""
    travelling, places = stages.travelling, moves.starts.size - 1
    for pair in range(travelling.size // 2):  # two stages share one pass over the links
        row, next_row = travelling[2 * pair] * places, travelling[2 * pair + 1] * places
        values, next_values = now[row * BLOCK :], now[next_row * BLOCK :]
        for place in range(np.uint64(first), np.uint64(stop)):
            total, second = _both_times(moves, place, values, next_values)
            store(moved, row + np.int64(place), total)
            store(moved, next_row + np.int64(place), second)
    if travelling.size % 2:
        row = travelling[-1] * places
        values = now[row * BLOCK :]
        for place in range(np.uint64(first), np.uint64(stop)):
            total = filled(0)
            for link in range(moves.starts[place], moves.starts[place + np.uint64(1)]):
                total = total + moves.probability[link] * load(values, moves.block[link])
            store(moved, row + np.int64(place), total)


@lean_kernel
def step_back(
    stages: Stages,
    moves: Moves,
    meetings: Meetings,
    contacts: Contacts,
    seasons: NDArray[np.float32],
    targets: NDArray[np.int64],
    reach: NDArray[np.float32],
    spares: NDArray[np.float32],
    met: NDArray[np.float32],
    watched: Watched,
    record: NDArray[np.float32],
) -> None:
    """Lengthen the horizon of `reach` by a step for each of `seasons`.

    `targets` are the cells that stay at 1. After each step, `record` takes the probabilities of the `watched`.
    """
    places, now, then, moved = contacts.rate.size, reach, spares[0], spares[1]
    tile = places if meetings.cases_commute.size else _TILE
    for step in range(seasons.size):
        for first in range(0, places, tile):
            stop = min(first + tile, places)
            _travel(stages, moves, now, first, stop, moved)
            for stage in range(stages.weights.size):
                for place in range(first, first if stages.travels[stage] else stop):
                    store(moved, stage * places + place, load(now, stage * places + place))
            _meet(stages, meetings, contacts, seasons[step], moved, first, stop, met)
            for stage in range(stages.weights.size):
                weight, infections = stages.weights[stage], _met_row(stages, stage, places)
                changes = _changes(stages, stage)
                for place in range(first, stop):
                    own = _after_changes(stages, stage, changes, moved, place, filled(0))
                    if weight:
                        own = own + (1 - own) * _one_minus_exp(weight * load(met, infections + place))
                    store(then, stage * places + place, _bounded(own))
        for cell in targets:
            then[cell] = 1
        _record(watched, then, step, record)
        now, then = then, now
    if seasons.size % 2:
        for block in range(reach.size // BLOCK):
            store(reach, block, load(now, block))


@inline
def _remember(history: NDArray[np.float32], block: int, new: Block) -> None:
    for order in range(HISTORY):
        old = load(history, block * HISTORY + order)
        store(history, block * HISTORY + order, new)
        new = new - old


@inline
def _extrapolated(history: NDArray[np.float32], block: int, part: int) -> Block:
    at, row = block * HISTORY, part - 1
    low = _EXTRAPOLATION[row, 0] * load(history, at + 1) + _EXTRAPOLATION[row, 1] * load(history, at + 2)
    high = _EXTRAPOLATION[row, 2] * load(history, at + 3) + _EXTRAPOLATION[row, 3] * load(history, at + 4)
    return load(history, at) + (low + high)


@inner
def _smooth_leap_of_pair(
    pair: NDArray[np.float32],
    moves: Moves,
    contacts: Contacts,
    season: np.float32,
    leaps: Leaps,
    length: np.float32,
    start: NDArray[np.float32],
    end: NDArray[np.float32],
) -> None:
    """For SEIR and its like, a place's whole leap stays in registers."""
    places, history, susceptible = contacts.rate.size, leaps.history, contacts.susceptible[0]
    stay, onset, recovery, weight = pair[0], pair[1], pair[2], pair[3]
    later = start[places * BLOCK :]
    for place in range(places):
        to_latent, to_infectious = _both_times(moves, np.uint64(place), start, later)
        _remember(history, place, to_latent)
        _remember(history, places + place, to_infectious)
        leaving = leaps.leaving[np.uint64(place)]
        infecting = weight * _rate(contacts, place, season) * susceptible[np.uint64(place)]
        latent, infectious = load(start, place), load(later, place)
        for part in (4, 3, 2, 1):
            if part < 4:
                to_latent = _extrapolated(history, place, part)
                to_infectious = _extrapolated(history, places + place, part)
            span = length * np.float32(1 / part)
            latent, infectious = (
                load(start, place) + span * (to_latent + (stay - leaving) * latent + onset * infectious),
                load(later, place)
                + span * (to_infectious + (recovery - leaving) * infectious + infecting * latent * (1 - infectious)),
            )
        store(end, place, _bounded(latent))
        store(end, places + place, _bounded(infectious))


@lean_kernel
def flow_back(
    stages: Stages,
    moves: Moves,
    meetings: Meetings,
    contacts: Contacts,
    seasons: NDArray[np.float32],
    targets: NDArray[np.int64],
    reach: NDArray[np.float32],
    spares: NDArray[np.float32],
    met: NDArray[np.float32],
    leaps: Leaps,
    watched: Watched,
    record: NDArray[np.float32],
) -> None:
    """As `step_back`, by each leap in turn, with r + h f(r + h/2 f(r + h/3 f(r + h/4 f(r)))).

    That Runge-Kutta method needs little memory. It is of fourth order while probabilities are small and grow over many
    e-folding times, and of second order in the few in which they level off. Most of its work is in the links. So in
    a smooth leap only the first part goes over them, and the others extrapolate that, as in Adams-Bashforth's method.
    """
    places, start, spare, end, moved = contacts.rate.size, reach, spares[0], spares[1], spares[2]
    tile = places if meetings.cases_commute.size else _TILE
    tiles = (places + tile - 1) // tile
    for step in range(leaps.lengths.size):
        is_smooth = leaps.is_smooth[step]
        is_pair = is_smooth and stages.pair.size > 0
        if is_pair:
            length = np.float32(leaps.lengths[step])
            _smooth_leap_of_pair(stages.pair, moves, contacts, seasons[step], leaps, length, start, end)
        if not is_pair:
            for turn in range(4 * tiles):
                # In a smooth leap no place needs another's parts, so each tile takes its four at once.
                number, done = (turn // 4, turn % 4) if is_smooth else (turn % tiles, turn // tiles)
                first, stop, part = number * tile, min((number + 1) * tile, places), 4 - done
                now, then = start if part == 4 else spare if part % 2 else end, end if part % 2 else spare
                length = np.float32(leaps.lengths[step] / part)
                if part == 4 or not is_smooth:
                    _travel(stages, moves, now, first, stop, moved)
                _meet(stages, meetings, contacts, seasons[step], now, first, stop, met)
                for stage in range(stages.weights.size):
                    weight, infections, row = stages.weights[stage], _met_row(stages, stage, places), stage * places
                    changes, travels = _changes(stages, stage), stages.travels[stage]
                    if travels and part == 4 and leaps.history.size:
                        for block in range(row + first, row + stop):
                            _remember(leaps.history, block, load(moved, block))
                    elif travels and is_smooth:
                        for block in range(row + first, row + stop):
                            store(moved, block, _extrapolated(leaps.history, block, part))
                    for place in range(first, stop):
                        own, slope = load(now, row + place), filled(0)
                        if travels:
                            slope = load(moved, row + place) - leaps.leaving[np.uint64(place)] * own
                        if weight:
                            slope = slope + weight * load(met, infections + place) * (1 - own)
                        slope = _after_changes(stages, stage, changes, now, place, slope)
                        store(then, row + place, _bounded(load(start, row + place) + length * slope))
                if number == tiles - 1 and not is_smooth:
                    for cell in targets:
                        then[cell] = 1
        for cell in targets:
            end[cell] = 1
        _record(watched, end, step, record)
        start, end = end, start
    if leaps.lengths.size % 2:
        for block in range(reach.size // BLOCK):
            store(reach, block, load(start, block))
