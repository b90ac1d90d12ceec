"""The compiled core of epidemics on contact networks.

Each coin is a function of the realisation, the arc and a clock, not the next draw of a stream. So an outcome
does not depend on the order of work, and other constructions can toss the very same coins. The clock is the
step, except in SIR with independent edges: there it is the time since the source was infected, which gives
each arc coins that are the same whenever the outbreak comes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, kernel
from epireach.engines.contact.coins import ARCS_A_VECTOR, coin, first_bits, is_below
from epireach.sampling.lists import enlist_bits
from epireach.sampling.streams import as_uniform, substream
from epireach.vectors import WIDTH, cast, count_ones, lane_bits, prefetch, run_loader

NEVER = 2**31 - 1
_FIRST_CASES, _TRANSMISSION, _DURATION = range(3)  # a realisation's sub-streams
NODE, SINCE, RECOVERED, ARC = range(4)  # the columns of the list of infections
COLUMNS = 7
_STAGE, _UNTIL, _NEXT_ARC, _END_ARC, _ROW = range(2, COLUMNS)  # with NODE and SINCE: of the infectious nodes
LANES = 2 * WIDTH
_AHEAD = 8  # nodes, whose arcs are on their way from memory
_HITS_AT_ONCE = 256
_load = run_loader(ARCS_A_VECTOR)


class Arcs(NamedTuple):
    """As in ContactGraph. An array that does not apply is empty."""

    offsets: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    probabilities: NDArray[np.float64]
    rough: NDArray[np.uint8]  # their first 8 bits, and a vector to spare
    windows: NDArray[np.int32]
    shares: NDArray[np.int32]  # for the rule of shares: the arc's rank among its target's, and their number


class DiseaseCourse(NamedTuple):
    """The course of one infection."""

    probabilities: NDArray[np.float64]  # of each stage
    steps: NDArray[np.int64]  # of a fixed stage; 0 for a geometric one
    hazards: NDArray[np.float64]  # −ln(1 − q) of a geometric stage
    wait: int  # the fewest steps from recovery until a node is infectious again
    clock_is_age: bool


class Scratch(NamedTuple):
    ready: NDArray[np.int32]  # the first step at which each node can be infectious anew; 0 if never infected
    infectious: NDArray[np.int32]  # a row for each
    hits: NDArray[np.uint32]  # the arcs that transmit in this step
    fresh: NDArray[np.uint32]  # the nodes that they infect
    reached: NDArray[np.uint32]
    wins: NDArray[np.uint8]


def scratch_for(arcs: Arcs) -> Scratch:
    """Room for the worst case. Memory that an outbreak does not touch costs nothing."""
    nodes = len(arcs.offsets) - 1
    room = max(nodes, len(arcs.targets)) + LANES
    hits, fresh = np.empty(room, np.uint32), np.empty(room, np.uint32)
    infectious, reached = np.empty((nodes, COLUMNS), np.int32), np.empty(nodes, np.uint32)
    return Scratch(np.zeros(nodes, np.int32), infectious, hits, fresh, reached, np.empty(room, np.uint8))


@inline
def coins_key(key: np.uint64, clock: int) -> np.uint64:
    return substream(substream(key, _TRANSMISSION), clock)


@inline
def stage_length(course: DiseaseCourse, key: np.uint64, node: int, stage: int, step: int) -> int:
    if course.steps[stage]:
        return course.steps[stage]
    clock = stage if course.clock_is_age else step
    chance = as_uniform(substream(substream(substream(key, _DURATION), clock), node))
    return 1 + int(min(-math.log1p(-chance) / course.hazards[stage], NEVER))


@inline
def _toss(arcs: Arcs, probability: float, coins: np.uint64, first: int, number: int) -> int:
    """A bit for each of up to LANES arcs that transmits."""
    skipped, scale, own = first & 3, int(256 * probability), (1 << number) - 1
    toss, doubt = cast(first_bits(coins, first - skipped), np.uint16), 0
    if len(arcs.probabilities):
        bound, doubt = cast(_load(arcs.rough, first - skipped), np.uint16) * scale >> 8, 2 * (scale < 256)
    else:
        bound = toss * 0 + scale
    wins, in_doubt = lane_bits(toss < bound) >> skipped & own, lane_bits(toss - bound <= doubt) >> skipped & own
    while in_doubt:
        lane = count_ones((in_doubt - 1) & ~in_doubt)
        chance = probability * arcs.probabilities[first + lane] if len(arcs.probabilities) else probability
        wins |= (coin(coins, first + lane) < chance) << lane
        in_doubt &= in_doubt - 1
    return wins


@inline
def _aim(arcs: Arcs, scratch: Scratch, start: int, stop: int) -> int:
    """Note the targets of these hits. Returns `stop`."""
    for hit in range(np.uint64(start), np.uint64(stop)):
        scratch.fresh[hit] = arcs.targets[scratch.hits[hit]]
    return stop


@inner
def _transmit_plainly(
    arcs: Arcs, course: DiseaseCourse, scratch: Scratch, key: np.uint64, step: int, count: int
) -> int:
    """`_transmit` where arcs have no windows and no shares: LANES at a time, since a short loop's end is unforeseen."""
    infectious, hits, found = scratch.infectious, scratch.hits, 0
    since, coins = -1, coins_key(key, step)
    aimed = 0
    for row in range(np.uint64(count)):
        ahead = infectious[min(row + np.uint64(_AHEAD), np.uint64(count - 1))]
        prefetch(arcs.targets, ahead[_NEXT_ARC])
        prefetch(arcs.targets, ahead[_END_ARC] - 1)
        if len(arcs.probabilities):
            prefetch(arcs.rough, ahead[_NEXT_ARC] & -4)
            prefetch(arcs.rough, (ahead[_NEXT_ARC] & -4) + ARCS_A_VECTOR - 1)
        if found > aimed + _HITS_AT_ONCE:  # while their targets are in the cache
            aimed = _aim(arcs, scratch, aimed, found)
        if course.clock_is_age and infectious[row, SINCE] != since:
            since = infectious[row, SINCE]
            coins = coins_key(key, step - since)
        probability, end = course.probabilities[np.uint64(infectious[row, _STAGE])], infectious[row, _END_ARC]
        for first in range(infectious[row, _NEXT_ARC], end, LANES):
            wins = _toss(arcs, probability, coins, first, min(end - first, LANES))
            found = enlist_bits(hits, found, first, wins & 255)
            found = enlist_bits(hits, found, first + WIDTH, wins >> WIDTH)
    return _aim(arcs, scratch, aimed, found)


@inner
def _transmit(arcs: Arcs, course: DiseaseCourse, scratch: Scratch, key: np.uint64, step: int, count: int) -> int:
    """List the arcs that transmit, whatever their targets' state. A branch on a coin would cost more."""
    infectious, hits, found = scratch.infectious, scratch.hits, 0
    since, coins = -1, coins_key(key, step)
    for row in range(count):
        probability = course.probabilities[infectious[row, _STAGE]]
        for arc in range(infectious[row, _NEXT_ARC], infectious[row, _END_ARC]):
            if len(arcs.windows):
                if arcs.windows[arc, 0] > step:
                    break
                if arcs.windows[arc, 1] < step:
                    continue
            if course.clock_is_age and infectious[row, SINCE] != since:
                since = infectious[row, SINCE]
                coins = coins_key(key, step - since)
            chance = probability * arcs.probabilities[arc] if len(arcs.probabilities) else probability
            hits[found] = arc
            if len(arcs.shares):  # the target meets one of its neighbours, chosen by its own coin
                toss = coin(coins, arcs.targets[arc]) * arcs.shares[arc, 1] - arcs.shares[arc, 0]
                found += (toss >= 0) & (toss < chance)
            else:
                found += is_below(coins, arc, chance)
    return _aim(arcs, scratch, 0, found)


@inner
def _catch(scratch: Scratch, hit_count: int, step: int) -> int:
    """Keep the first hit on each node that can be infectious at `step`, and flag it in the sign bit.

    In two loops, no read from a far place in memory waits for the one before.
    """
    ready, hits, fresh, wins, caught = scratch.ready, scratch.hits, scratch.fresh, scratch.wins, np.uint64(0)
    for hit in range(hit_count):
        state = ready[fresh[hit]]
        is_open = np.uint32(state) <= np.uint32(step)
        ready[fresh[hit]], wins[hit] = state | -np.int32(is_open) << 31, is_open
    for hit in range(hit_count):
        fresh[caught], hits[caught] = fresh[hit], hits[hit]
        caught += np.uint64(wins[hit])
    return np.int64(caught)  # type: ignore[return-value]


@inner
def _next_event(arcs: Arcs, scratch: Scratch, step: int, count: int) -> int:
    """The first step from `step` on in which an infectious node has a contact or ends a stage."""
    infectious, soonest = scratch.infectious, NEVER
    for row in range(count):
        arc, end = infectious[row, _NEXT_ARC], infectious[row, _END_ARC]
        while arc < end and arcs.windows[arc, 1] < step:
            arc += 1
        infectious[row, _NEXT_ARC] = arc
        soonest = min(soonest, infectious[row, _UNTIL] - 1, arcs.windows[arc, 0] if arc < end else NEVER)
    return max(soonest, step)


@inner
def _progress(
    course: DiseaseCourse, scratch: Scratch, key: np.uint64, step: int, count: int, listed: NDArray[np.int32]
) -> int:
    """Move on those whose stage is over at `step`, and return how many are still infectious."""
    infectious, kept = scratch.infectious, 0
    for row in range(count):
        if infectious[row, _UNTIL] == step:
            node, stage = infectious[row, NODE], infectious[row, _STAGE] + 1
            if stage == len(course.steps):
                if course.wait < NEVER:
                    scratch.ready[node] = step + course.wait
                if len(listed) and infectious[row, _ROW] < len(listed):
                    listed[infectious[row, _ROW], RECOVERED] = step
                continue
            infectious[row, _STAGE] = stage
            infectious[row, _UNTIL] = min(step + stage_length(course, key, node, stage, step), NEVER)
        if kept < row:
            for column in range(COLUMNS):
                infectious[kept, column] = infectious[row, column]
        kept += 1
    return kept


@inner
def _choose_first_cases(scratch: Scratch, key: np.uint64, named: NDArray[np.int64], random: int) -> int:
    count = draws = 0
    while count < len(named) + random:
        if count < len(named):
            node = named[count]
        else:
            node = int(as_uniform(substream(substream(key, _FIRST_CASES), draws)) * len(scratch.ready))
            draws += 1
        if scratch.ready[node] == 0:
            scratch.ready[node], scratch.fresh[count] = -NEVER - 1, node
            count += 1
    return count


@kernel
def simulate(
    arcs: Arcs,
    course: DiseaseCourse,
    scratch: Scratch,
    keys: NDArray[np.uint64],
    named_cases: NDArray[np.int64],
    random_cases: int,
    max_steps: int,
    outcomes: NDArray[np.int64],
    times_reached: NDArray[np.int64],
    listed: NDArray[np.int32],
) -> None:
    """Run a realisation for each key.

    A row of `outcomes` gets the nodes ever infected, the infections, the last step and the nodes infectious
    then. `listed` gets the infections of a realisation for as long as it has room.
    """
    infectious, ready = scratch.infectious, scratch.ready
    for realisation in range(len(keys)):
        key = keys[realisation]
        step = count = reached = infections = int(np.int64(0))
        caught = _choose_first_cases(scratch, key, named_cases, random_cases)
        while True:
            for case in range(caught):
                node, row = scratch.fresh[case], np.uint64(count + case)
                if ready[node] == -NEVER - 1:  # the flag on a node that was never infected
                    scratch.reached[np.uint64(reached)] = node
                    reached += 1
                ready[node] = NEVER
                infectious[row, NODE], infectious[row, SINCE], infectious[row, _STAGE] = node, step, 0
                infectious[row, _UNTIL] = min(step + stage_length(course, key, node, 0, step), NEVER)
                infectious[row, _NEXT_ARC] = arcs.offsets[node]
                infectious[row, _END_ARC] = arcs.offsets[node + np.uint64(1)]
                infectious[row, _ROW] = min(infections, NEVER)
                if infections < len(listed):
                    listed[infections, NODE], listed[infections, SINCE] = node, step
                    listed[infections, RECOVERED] = -1
                    listed[infections, ARC] = np.int64(scratch.hits[case]) if step else -1
                infections += 1
            count += caught
            if count and len(arcs.windows):
                step = min(_next_event(arcs, scratch, step, count), max_steps)
            if count == 0 or step == max_steps:
                break
            if len(arcs.windows) or len(arcs.shares):
                hit_count = _transmit(arcs, course, scratch, key, step, count)
            else:
                hit_count = _transmit_plainly(arcs, course, scratch, key, step, count)
            step += 1
            count = _progress(course, scratch, key, step, count, listed)
            caught = _catch(scratch, hit_count, step)
        for case in range(reached):
            ready[scratch.reached[case]] = 0
            times_reached[scratch.reached[case]] += 1
        outcomes[realisation, 0], outcomes[realisation, 1] = reached, infections
        outcomes[realisation, 2], outcomes[realisation, 3] = step, count
