"""The sets of places for which outcomes are drawn, such that no draw depends on what is recorded.

Some places always have their own draws. The rest are drawn as one pool. Where a place of the pool is asked about, the
pool's draw is divided between its two halves, and so on down a fixed binary tree, each branch with its own random
numbers. The division is hypergeometric, so every part has the law that its own draw would have had.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, substream, uniform

_ONE_BY_ONE = 12  # people


class Pools(NamedTuple):
    """Each pool lies within one zone of the observer. The parts of the divided pool come last."""

    of_place: NDArray[np.uint64]
    zone: NDArray[np.int64]  # of each pool
    separate: int  # the number of pools that are drawn directly, before the first part of the divided one
    # Rows of first, middle, stop and branch, parents before children: the people of the pools `first` up to `stop` are
    # divided at `middle`. `branch` is the position in the tree, which names the random numbers.
    divisions: NDArray[np.int64]


def pools_by_zone(zone: NDArray[np.int64]) -> Pools:
    """For the deterministic engine, whose outcomes add up however the places are pooled."""
    zones, of_place = np.unique(zone, return_inverse=True)
    return Pools(of_place.astype(np.uint64), zones, len(zones), np.empty((0, 4), np.int64))


def pools_in_a_tree(zone: NDArray[np.int64], separate: Sequence[int]) -> Pools:
    """`zone` is of each place, and `separate` lists the places that always have their own draws."""
    of_place = np.full(len(zone), -1)
    of_place[list(separate)] = np.arange(len(separate))
    zones, divisions = zone[list(separate)].tolist(), list[list[int]]()

    def divide(places: NDArray[np.int64], branch: int) -> None:
        if (zone[places] == zone[places[0]]).all():
            of_place[places] = len(zones)
            zones.append(zone[places[0]])
            return
        division, half = [len(zones), 0, 0, branch], len(places) // 2
        divisions.append(division)
        divide(places[:half], 2 * branch)
        division[1] = len(zones)
        divide(places[half:], 2 * branch + 1)
        division[2] = len(zones)

    if (rest := np.flatnonzero(of_place < 0)).size:
        divide(rest, 1)
    return Pools(
        of_place.astype(np.uint64),
        np.array(zones, np.int64),
        len(separate),
        np.array(divisions, np.int64).reshape(-1, 4),
    )


@inner
def hypergeometric(stream: Stream, marked: int, others: int, sample: int) -> int:
    """How many of the marked are in a sample without replacement.

    Each person is chosen with the probability that the sample needs. If that chooses too many, the sample is taken from
    among the chosen; if too few, they are in it and the rest is taken from the others. The gap shrinks to its root.
    """
    if not others:
        return sample
    found = 0
    while min(sample, marked + others - sample) > _ONE_BY_ONE:
        probability = sample / (marked + others)
        chosen_marked, chosen_others = binomial(stream, marked, probability), binomial(stream, others, probability)
        if chosen_marked + chosen_others > sample:
            marked, others = chosen_marked, chosen_others
        else:
            found, sample = found + chosen_marked, sample - chosen_marked - chosen_others
            marked, others = marked - chosen_marked, others - chosen_others
    left_out, picked = marked + others - sample, 0
    for drawn in range(min(sample, left_out)):
        picked += uniform(stream) * (marked + others - drawn) < marked - picked
    return found + (picked if sample <= left_out else marked - picked)


@inner
def divide_draw(
    pools: Pools, people: NDArray[np.float64], waits: NDArray[np.float64], key: np.uint64, stream: Stream
) -> None:
    """Share out `waits` [pool, day], which the first part of the divided pool holds for all its parts.

    `people` is for each pool: those among whom the draw was made.
    """
    for number in range(len(pools.divisions)):
        first, middle, stop = pools.divisions[number, 0], pools.divisions[number, 1], pools.divisions[number, 2]
        left, right = 0, 0
        for pool in range(first, middle):
            left += int(people[pool])
        for pool in range(middle, stop):
            right += int(people[pool])
        stream[0] = substream(key, pools.divisions[number, 3])
        for day in range(waits.shape[1]):
            if not right:
                break
            due = int(waits[first, day])
            if due:
                moved = hypergeometric(stream, right, left, due)
                waits[first, day], waits[middle, day] = due - moved, moved
                left, right = left - (due - moved), right - moved
