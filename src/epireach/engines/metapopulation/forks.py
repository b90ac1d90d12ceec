"""Travellers shared out among links in crowds: each place's links are halved again and again, with a binomial draw at
each fork. All forks of one depth are drawn side by side, so the cost goes by the links and not by the people.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner
from epireach.sampling.alias import binomial_tables, look_up
from epireach.sampling.batch import Batch, draw, enlist, may_draw
from epireach.sampling.streams import words_at
from epireach.vectors import WIDTH, cast, counting, filled, gather, load, store, where, whole_vectors

FORKS_AT_ONCE = 1024
MOST_TRAVELLERS = 2.0**30  # expected in one step, since flows are int32
_TABLE_SIZE = 64
_MOST_TABLES = 64
# What a link costs, in people who are sent one by one.
_TABLED_COST, _DRAWN_COST = 0.5, 2.0


class Forks(NamedTuple):
    """The flows are: who leaves each place, who takes the rarer branch of each fork, and who takes the other."""

    worthwhile_from: float  # so many travellers; infinite if there are no forks
    starts: NDArray[np.int64]  # of each batch of forks, which needs only those before it; and their number
    source: NDArray[np.uint32]  # the flow that comes to each fork
    hazard: NDArray[np.float64]  # of its rarer branch
    table: NDArray[np.uint32]  # where its binomial table begins; empty if the forks are too unlike for tables
    tables: NDArray[np.uint32]
    flow: NDArray[np.uint32]  # of each link


def most_flows(places: int, links: int) -> int:
    return whole_vectors(places) + 2 * (links + 32 * WIDTH)


def no_forks() -> Forks:
    whole = np.zeros(0, np.uint32)
    return Forks(np.inf, np.zeros(1, np.int64), whole, np.zeros(0), whole, whole, whole)


def build_forks(starts: NDArray[np.int64], probability: NDArray[np.float64], is_even: bool, travellers: float) -> Forks:
    """`starts` has each place's first link, and their number. There are no forks if `travellers` are too few."""
    if travellers <= probability.size * (_TABLED_COST if is_even else _DRAWN_COST) or not probability.size:
        return no_forks()
    # A flow is noted as 3 × its place or fork + which of the three it is, until the number of forks is known.
    first, stop, flow = starts[:-1], starts[1:], 3 * np.arange(len(starts) - 1)
    weight = np.append(np.ones(probability.size) if is_even else probability, 0)
    of_link, sources, chances, batches = np.zeros(probability.size, np.int64), [], [], [0]
    while first.size:
        of_link[first[stop - first == 1]] = flow[stop - first == 1]
        first, stop, flow = (values[stop - first > 1] for values in (first, stop, flow))
        middle, fork, size = (first + stop) // 2, batches[-1] + np.arange(first.size), whole_vectors(first.size)
        left, right, _ = np.add.reduceat(weight, np.column_stack([first, middle, stop]).ravel()).reshape(-1, 3).T
        sources.append(np.pad(flow, (0, size - first.size)))
        chances.append(np.pad(np.minimum(left, right) / (left + right), (0, size - first.size)))
        batches += [batches[-1] + min(end, size) for end in range(FORKS_AT_ONCE, size + FORKS_AT_ONCE, FORKS_AT_ONCE)]
        flow = np.column_stack([3 * fork + 1 + (left > right), 3 * fork + 2 - (left > right)]).ravel()
        first, stop = np.column_stack([first, middle]).ravel(), np.column_stack([middle, stop]).ravel()
    places, chance = whole_vectors(len(starts) - 1), np.concatenate(chances)
    source, flow = (
        (np.array([0, places, places + batches[-1]])[noted % 3] + noted // 3).astype(np.uint32)
        for noted in (np.concatenate(sources), of_link)
    )
    kinds, kind = np.unique(np.where(chance > 0, chance, 0.5)[: chance.size * is_even], return_inverse=True)
    tables, offsets = binomial_tables(kinds[: kinds.size * (kinds.size <= _MOST_TABLES)], _TABLE_SIZE)
    table = offsets[kind[: kind.size * bool(tables.size)]].astype(np.uint32)
    cost = _TABLED_COST if table.size or not chance.size else _DRAWN_COST
    return Forks(cost * probability.size, np.array(batches), source, -np.log1p(-chance), table, tables, flow)


@inner
def share_out(
    forks: Forks,
    destination: NDArray[np.uint32],
    flows: NDArray[np.int32],
    arrived: NDArray[Any],
    key: np.uint64,
    batch: Batch,
) -> None:
    """`flows` begins with those who leave each place. They are added to `arrived`."""
    places = (arrived.size + WIDTH - 1) // WIDTH * WIDTH
    rarer, other = flows[places:], flows[places + forks.source.size :]
    for number in range(forks.starts.size - 1):
        rows = 0
        for first in range(forks.starts[number], forks.starts[number + 1], WIDTH):
            people, words = gather(flows, load(forks.source, first)), words_at(key, counting(first))
            if forks.table.size:
                is_drawn = people >= _TABLE_SIZE
                tabled = cast(where(is_drawn, 0, people), np.uint32)
                taken = cast(look_up(forks.tables, _TABLE_SIZE, load(forks.table, first), tabled, words), np.int32)
            else:
                is_drawn = may_draw(cast(people, np.float32) * cast(load(forks.hazard, first), np.float32), words)
                taken = filled(0, np.int32)
            rows = enlist(batch.place, rows, first, is_drawn)
            store(rarer, first, taken)
            store(other, first, people - taken)
        if rows:
            for row in range(rows):
                batch.people[row], batch.hazard[row] = other[batch.place[row]], forks.hazard[batch.place[row]]
            draw(batch, rows, key)
            for row in range(rows):
                rarer[batch.place[row]] = batch.drawn[row]
                other[batch.place[row]] -= batch.drawn[row]
    for link in range(destination.size):
        arrived[destination[link]] += flows[forks.flow[link]]
