"""The backward equation, in steps and in continuous time.

r[c, i] is the chance that one person in stage c and place i, or anybody infected through them, reaches a target
within the horizon; r = 1 in the target. With v = r averaged over where the person travels, one more step gives

    1 − r[c, i] = exp(−β_c τ v[new, i]) × (1 − Σ_d P(c → d) v[d, i]).

In continuous time, with the rates Q of travel and of changing stage,

    dr[c, i]/dt = β_c r[new, i] (1 − r[c, i]) + Σ_d Q(c → d) r[d, i] + Σ_j Q(i → j) r[c, j].

Among commuters, β r[new, i] is summed over where the case is, and over the homes of the susceptibles who are there.
With groups and superspreaders it is summed over the kinds of new case, each by its share of the case's infections.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, kernel
from epireach.forecasting.blocks import BLOCK, Block, filled, lesser, load, square_root, store, where_below

_NEGLIGIBLE = 1e-25  # products of smaller chances are subnormal numbers, which are very slow


class Moves(NamedTuple):
    """A sparse matrix."""

    starts: NDArray[np.uint64]
    block: NDArray[np.uint32]  # the first of the destination
    probability: NDArray[np.float32]


class Stages(NamedTuple):
    changes: Moves
    weights: NDArray[np.float32]
    travels: NDArray[np.bool_]
    commutes: NDArray[np.bool_]
    group: NDArray[np.int64]
    new: NDArray[np.int64]  # [group, kind of spreader]: the stage of a new case
    new_share: NDArray[np.float32]  # likewise
    steady_growth: bool


class Contacts(NamedTuple):
    rate: NDArray[np.float32]  # in each place: β, or among commuters β/N*
    amplitude: NDArray[np.float32]
    susceptible: NDArray[np.float32]  # [place, group]: shares of its people, or among commuters people
    mixing: NDArray[np.float32]  # [place or all, group of the case, group of the susceptible]


class Meetings(NamedTuple):
    """Among commuters. `block` is here a place's position. With no commuters, both `commute` are empty."""

    workplaces: Moves  # of each home
    residents: Moves  # of each place: the homes of those who spend time there
    susceptibles_commute: NDArray[np.bool_]  # of each group
    cases_commute: NDArray[np.bool_]


class Watched(NamedTuple):
    """Cases whose chances are recorded."""

    first: NDArray[np.int64]  # the first block of each one's place
    shares: NDArray[np.float32]  # [case, stage]


@inline
def _row_times(shares: Moves, row: int, values: NDArray[np.float32]) -> Block:
    first, stop, even, odd = np.int64(shares.starts[row]), np.int64(shares.starts[row + 1]), filled(0), filled(0)
    for link in range(np.uint64(first), np.uint64(first + (stop - first) // 2 * 2), np.uint64(2)):
        even = even + shares.probability[link] * load(values, shares.block[link])
        odd = odd + shares.probability[link + np.uint64(1)] * load(values, shares.block[link + np.uint64(1)])
    if (stop - first) % 2:
        even = even + shares.probability[stop - 1] * load(values, shares.block[stop - 1])
    return even + odd


@inline
def _new_case(stages: Stages, group: int, values: NDArray[np.float32], first: int) -> Block:
    chance = stages.new_share[group, 0] * load(values, first + stages.new[group, 0])
    if stages.new.shape[1] > 1:
        chance = chance + stages.new_share[group, 1] * load(values, first + stages.new[group, 1])
    return chance


@inline
def _rate(contacts: Contacts, place: int, season: np.float32) -> np.float32:
    return contacts.rate[place] * (np.float32(1) + contacts.amplitude[place] * season)


@inline
def _mixed(contacts: Contacts, place: int, group: int, met: NDArray[np.float32]) -> Block:
    """The groups' blocks of `met`, each by its contacts with a case of this group."""
    row, total = min(place, len(contacts.mixing) - 1), filled(0)
    for other in range(contacts.mixing.shape[2]):
        total = total + contacts.mixing[row, group, other] * load(met, other)
    return total


@inline
def _infect_in_place(
    stages: Stages,
    contacts: Contacts,
    place: int,
    season: np.float32,
    values: NDArray[np.float32],
    first: int,
    met: NDArray[np.float32],
) -> None:
    """With no commuters. The second half of `met` takes each group's rate of infections that succeed."""
    groups, rate = len(stages.new), _rate(contacts, place, season)
    if groups == 1:
        new = _new_case(stages, 0, values, first)
        if stages.steady_growth:  # one person becomes 1 + βτ people: 1 − r = (1 − v)^(1 + βτ)
            new = _minus_log(new)
        store(met, 1, rate * contacts.susceptible[place, 0] * new)
        return
    for group in range(groups):
        store(met, group, rate * contacts.susceptible[place, group] * _new_case(stages, group, values, first))
    for group in range(groups):
        store(met, groups + group, _mixed(contacts, place, group, met))


@inner
def _meet(
    meetings: Meetings,
    contacts: Contacts,
    season: np.float32,
    by_home: NDArray[np.float32],
    by_place: NDArray[np.float32],
    met: NDArray[np.float32],
) -> None:
    """From a new case's chance `by_home`, the rate of infections that succeed: of a case who is in a place, and in
    `by_home` of a resident who commutes. Both have a row for each group.
    """
    places, groups = contacts.susceptible.shape
    for group in range(groups):
        homes, there = by_home[group], by_place[group]
        for home in range(places):
            store(homes, home, contacts.susceptible[home, group] * load(homes, home))
        for place in range(places):
            is_away = meetings.susceptibles_commute[group]
            store(there, place, _row_times(meetings.residents, place, homes) if is_away else load(homes, place))
    for place in range(places):
        for group in range(groups):
            store(met, group, load(by_place, group * places + place))
        for group in range(groups):
            rate = _rate(contacts, place, season) * _mixed(contacts, place, group, met)
            store(by_place, group * places + place, where_below(rate, filled(_NEGLIGIBLE), filled(0), rate))
    for group in range(groups):
        homes, there = by_home[group], by_place[group]
        for home in range(places if meetings.cases_commute[group] else 0):
            store(homes, home, _row_times(meetings.workplaces, home, there))


@inline
def _infection(
    stages: Stages,
    stage: int,
    place: int,
    by_home: NDArray[np.float32],
    by_place: NDArray[np.float32],
    met: NDArray[np.float32],
) -> Block:
    """The rate of infections that succeed, of one case."""
    if not len(by_home):
        return stages.weights[stage] * load(met, len(stages.new) + stages.group[stage])
    block = stages.group[stage] * (by_home.shape[1] // BLOCK) + place
    return stages.weights[stage] * (load(by_home, block) if stages.commutes[stage] else load(by_place, block))


@inline
def _after_changes(stages: Stages, stage: int, values: NDArray[np.float32], first: int, total: Block) -> Block:
    changes = stages.changes
    for link in range(changes.starts[stage], changes.starts[stage + 1]):
        total = total + changes.probability[link] * load(values, first + changes.block[link])
    return total


@inner
def _record(watched: Watched, values: NDArray[np.float32], step: int, record: NDArray[np.float32]) -> None:
    for case in range(watched.first.size):
        total = filled(0)
        for stage in range(watched.shares.shape[1]):
            total = total + watched.shares[case, stage] * load(values, watched.first[case] + stage)
        store(record, step * watched.first.size + case, total)


@inline
def _one_minus_exp(x: Block) -> Block:
    """1 − e^−x, in a form that keeps its precision for tiny x."""
    y = lesser(x, filled(16)) * (1 / 16)
    e = y * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120)))))
    for _ in range(4):
        e = e * (2 - e)
    return e


@inline
def _minus_log(v: Block) -> Block:
    """−ln(1 − v), likewise."""
    for _ in range(4):
        v = v / (1 + square_root(1 - lesser(v, filled(1))))
    return 16 * v * (1 + v * (1 / 2 + v * (1 / 3 + v * (1 / 4))))


@inline
def _after_travel(
    stages: Stages, moves: Moves, now: NDArray[np.float32], place: int, moved: NDArray[np.float32], stays: bool
) -> None:
    """For each stage, the place's row of `moves` times `now`. One that does not travel keeps its own, if it `stays`."""
    count = stages.weights.size
    links = range(moves.starts[place], moves.starts[place + 1])
    for stage in range(0, count - 1, 2):  # two stages share one pass over the links
        total, second = filled(0), filled(0)
        for link in links:
            total = total + moves.probability[link] * load(now, moves.block[link] + stage)
            second = second + moves.probability[link] * load(now, moves.block[link] + stage + 1)
        store(moved, stage, total)
        store(moved, stage + 1, second)
    if count % 2:
        total = filled(0)
        for link in links:
            total = total + moves.probability[link] * load(now, moves.block[link] + count - 1)
        store(moved, count - 1, total)
    for stage in range(count):
        if not stages.travels[stage]:
            store(moved, stage, load(now, place * count + stage) if stays else filled(0))


@kernel
def step_back(
    stages: Stages,
    moves: Moves,
    meetings: Meetings,
    contacts: Contacts,
    seasons: NDArray[np.float32],
    targets: NDArray[np.int64],
    reach: NDArray[np.float32],
    spare: NDArray[np.float32],
    watched: Watched,
    record: NDArray[np.float32],
) -> None:
    """Lengthen the horizon of `reach`, a block for each place and stage, by a step for each of `seasons`.

    `targets` are the cells that stay at 1. After each step, `record` takes the chances of the `watched`.
    """
    count, (places, groups), steps = stages.weights.size, contacts.susceptible.shape, seasons.size
    moved, met, now, then = np.empty(count * BLOCK, np.float32), np.empty(2 * groups * BLOCK, np.float32), reach, spare
    by_home = np.empty((meetings.cases_commute.size, places * BLOCK), np.float32)
    by_place = np.empty_like(by_home)
    for step in range(steps):
        if by_home.size:
            for place in range(places):
                _after_travel(stages, moves, now, place, moved, True)
                for group in range(groups):
                    store(by_home, group * places + place, _new_case(stages, group, moved, 0))
            _meet(meetings, contacts, seasons[step], by_home, by_place, met)
        for place in range(places):
            _after_travel(stages, moves, now, place, moved, True)
            if not by_home.size:
                _infect_in_place(stages, contacts, place, seasons[step], moved, 0, met)
            for stage in range(count):
                own = _after_changes(stages, stage, moved, 0, filled(0))
                if stages.weights[stage]:
                    infection = _infection(stages, stage, place, by_home, by_place, met)
                    own = own + (1 - own) * _one_minus_exp(infection)
                own = where_below(own, filled(_NEGLIGIBLE), filled(0), lesser(own, filled(1)))
                store(then, place * count + stage, own)
        for cell in targets:
            then[cell] = 1
        _record(watched, then, step, record)
        now, then = then, now
    for cell in range(reach.size if steps % 2 else 0):
        reach[cell] = spare[cell]


@kernel
def flow_back(
    stages: Stages,
    moves: Moves,
    meetings: Meetings,
    contacts: Contacts,
    seasons: NDArray[np.float32],
    targets: NDArray[np.int64],
    reach: NDArray[np.float32],
    spare: NDArray[np.float32],
    other_spare: NDArray[np.float32],
    lengths: NDArray[np.float64],
    watched: Watched,
    record: NDArray[np.float32],
) -> None:
    """As `step_back`, by each of `lengths` in turn, with r + h f(r + h/2 f(r + h/3 f(r + h/4 f(r)))).

    That Runge-Kutta method needs little memory. It is of fourth order while chances are small and grow over many
    e-folding times, and of second order in the few in which they level off.
    """
    count, (places, groups) = stages.weights.size, contacts.susceptible.shape
    moved, met = np.empty(count * BLOCK, np.float32), np.empty(2 * groups * BLOCK, np.float32)
    by_home = np.empty((meetings.cases_commute.size, places * BLOCK), np.float32)
    by_place = np.empty_like(by_home)
    for step in range(lengths.size):
        now = reach
        for part in range(4, 0, -1):
            then, length = reach if part == 1 else spare if part % 2 else other_spare, lengths[step] / part
            if by_home.size:
                for place in range(places):
                    for group in range(groups):
                        store(by_home, group * places + place, _new_case(stages, group, now, place * count))
                _meet(meetings, contacts, seasons[step], by_home, by_place, met)
            for place in range(places):
                _after_travel(stages, moves, now, place, moved, False)
                first = place * count
                if not by_home.size:
                    _infect_in_place(stages, contacts, place, seasons[step], now, first, met)
                for stage in range(count):
                    slope = load(moved, stage)
                    if stages.weights[stage]:
                        infection = _infection(stages, stage, place, by_home, by_place, met)
                        slope = slope + infection * (1 - load(now, first + stage))
                    slope = _after_changes(stages, stage, now, first, slope)
                    own = load(reach, first + stage) + length * slope
                    store(then, first + stage, where_below(own, filled(_NEGLIGIBLE), filled(0), lesser(own, filled(1))))
            for cell in targets:
                then[cell] = 1
            now = then
        _record(watched, reach, step, record)
