"""The backward equation, in steps and in continuous time.

r[c, i] is the chance that one person in stage c and place i, or anybody infected through them, reaches a target
within the horizon; r = 1 in the target. With v = r averaged over where the person travels, one more step gives

    1 − r[c, i] = exp(−β_c τ v[new, i]) × (1 − Σ_d P(c → d) v[d, i]).

In continuous time, with the rates Q of travel and of changing stage,

    dr[c, i]/dt = β_c r[new, i] (1 − r[c, i]) + Σ_d Q(c → d) r[d, i] + Σ_j Q(i → j) r[c, j].

Among commuters, β r[new, i] is summed over where the case is, and over the homes of the susceptibles who are there.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, kernel
from epireach.forecasting.blocks import BLOCK, Block, filled, lesser, load, square_root, store, where_below

_NEGLIGIBLE = 1e-25  # products of smaller chances are subnormal numbers, which are very slow


class Stages(NamedTuple):
    changes: NDArray[np.float32]
    weights: NDArray[np.float32]
    travels: NDArray[np.bool_]
    new: int
    steady_growth: bool


class Moves(NamedTuple):
    starts: NDArray[np.uint64]
    block: NDArray[np.uint32]  # the first of the destination
    probability: NDArray[np.float32]


class Meetings(NamedTuple):
    """Among commuters. `block` is here a place's position. With no commuters, `susceptible` is empty."""

    workplaces: Moves  # of each home
    residents: Moves  # of each place: the homes of the susceptibles who spend time there
    susceptible: NDArray[np.float32]  # people in each home
    contact: NDArray[np.float32]  # β/N* in each place


@inline
def _row_times(shares: Moves, row: int, values: NDArray[np.float32]) -> Block:
    first, stop, even, odd = np.int64(shares.starts[row]), np.int64(shares.starts[row + 1]), filled(0), filled(0)
    for link in range(np.uint64(first), np.uint64(first + (stop - first) // 2 * 2), np.uint64(2)):
        even = even + shares.probability[link] * load(values, shares.block[link])
        odd = odd + shares.probability[link + np.uint64(1)] * load(values, shares.block[link + np.uint64(1)])
    if (stop - first) % 2:
        even = even + shares.probability[stop - 1] * load(values, shares.block[stop - 1])
    return even + odd


@inner
def _meet(meetings: Meetings, by_home: NDArray[np.float32], by_place: NDArray[np.float32]) -> None:
    """From a new case's chance `by_home`, the rate of infections that succeed: of a case who is in a place, and in
    `by_home` of a mobile resident.
    """
    places = meetings.susceptible.size
    for home in range(places):
        store(by_home, home, meetings.susceptible[home] * load(by_home, home))
    for place in range(places):
        met = meetings.contact[place] * _row_times(meetings.residents, place, by_home)
        store(by_place, place, where_below(met, filled(_NEGLIGIBLE), filled(0), met))
    for home in range(places):
        store(by_home, home, _row_times(meetings.workplaces, home, by_place))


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
    contact: NDArray[np.float32],
    targets: NDArray[np.int64],
    reach: NDArray[np.float32],
    spare: NDArray[np.float32],
    steps: int,
    watched: NDArray[np.int64],
    record: NDArray[np.float32],
) -> None:
    """Lengthen the horizon of `reach`, a block for each place and stage, by `steps`.

    `targets` are the cells that stay at 1. After each step, `record` takes the `watched` blocks.
    """
    count = stages.weights.size
    moved, now, then = np.empty(count * BLOCK, np.float32), reach, spare
    by_home = np.empty(meetings.susceptible.size * BLOCK, np.float32)
    by_place = np.empty_like(by_home)
    for step in range(steps):
        for place in range(meetings.susceptible.size):
            _after_travel(stages, moves, now, place, moved, True)
            store(by_home, place, load(moved, stages.new))
        _meet(meetings, by_home, by_place)
        for place in range(contact.size):
            _after_travel(stages, moves, now, place, moved, True)
            new = load(moved, stages.new)
            if stages.steady_growth:  # one person becomes 1 + βτ people: 1 − r = (1 − v)^(1 + βτ)
                new = _minus_log(new)
            for stage in range(count):
                own = filled(0)
                for following in range(count):
                    own = own + stages.changes[stage, following] * load(moved, following)
                if stages.weights[stage] and by_home.size:
                    met = load(by_home if stages.travels[stage] else by_place, place)
                    own = own + (1 - own) * _one_minus_exp(stages.weights[stage] * met)
                elif stages.weights[stage]:
                    own = own + (1 - own) * _one_minus_exp(stages.weights[stage] * contact[place] * new)
                own = where_below(own, filled(_NEGLIGIBLE), filled(0), lesser(own, filled(1)))
                store(then, place * count + stage, own)
        for cell in targets:
            then[cell] = 1
        for k in range(watched.size):
            store(record, step * watched.size + k, load(then, watched[k]))
        now, then = then, now
    for cell in range(reach.size if steps % 2 else 0):
        reach[cell] = spare[cell]


@kernel
def flow_back(
    stages: Stages,
    moves: Moves,
    meetings: Meetings,
    contact: NDArray[np.float32],
    targets: NDArray[np.int64],
    reach: NDArray[np.float32],
    spare: NDArray[np.float32],
    other_spare: NDArray[np.float32],
    lengths: NDArray[np.float64],
    watched: NDArray[np.int64],
    record: NDArray[np.float32],
) -> None:
    """As `step_back`, by each of `lengths` in turn, with r + h f(r + h/2 f(r + h/3 f(r + h/4 f(r)))).

    That Runge-Kutta method needs little memory. It is of fourth order while chances are small and grow over many
    e-folding times, and of second order in the few in which they level off.
    """
    count = stages.weights.size
    moved = np.empty(count * BLOCK, np.float32)
    by_home = np.empty(meetings.susceptible.size * BLOCK, np.float32)
    by_place = np.empty_like(by_home)
    for step in range(lengths.size):
        now = reach
        for part in range(4, 0, -1):
            then, length = reach if part == 1 else spare if part % 2 else other_spare, lengths[step] / part
            for place in range(meetings.susceptible.size):
                store(by_home, place, load(now, place * count + stages.new))
            _meet(meetings, by_home, by_place)
            for place in range(contact.size):
                _after_travel(stages, moves, now, place, moved, False)
                first = place * count
                infection = contact[place] * load(now, first + stages.new)
                for stage in range(count):
                    if by_home.size:
                        infection = load(by_home if stages.travels[stage] else by_place, place)
                    slope = load(moved, stage) + stages.weights[stage] * infection * (1 - load(now, first + stage))
                    for following in range(count):
                        slope = slope + stages.changes[stage, following] * load(now, first + following)
                    own = load(reach, first + stage) + length * slope
                    store(then, first + stage, where_below(own, filled(_NEGLIGIBLE), filled(0), lesser(own, filled(1))))
            for cell in targets:
                then[cell] = 1
            now = then
        for k in range(watched.size):
            store(record, step * watched.size + k, load(reach, watched[k]))
