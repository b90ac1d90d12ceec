"""Travellers shared out among links in crowds: each place's links are halved again and again, with a binomial draw at
each split. All splits of one depth are drawn side by side, so the cost goes by the links and not by the people.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.sampling.alias import binomial_tables, drawn_from, fetch
from epireach.sampling.batch import Batch, draw, may_draw
from epireach.sampling.lists import enlist
from epireach.sampling.streams import words_at
from epireach.vectors import (
    WIDTH,
    cast,
    counting,
    filled,
    lane_bits,
    run_loader,
    store_run,
    where,
    whole_vectors,
)

SPLITS_AT_ONCE = 1024
MOST_TRAVELLERS = 2.0**30  # in one step, since flows are int32
_TABLE_SIZE = 64
_MOST_TABLES = 64
# What a link costs, in people who are sent one by one.
_TABLED_COST, _DRAWN_COST = 0.5, 2.0
_LEAST_GAIN = 100  # for one place to be worth a pass of its own
_load = run_loader(WIDTH)  # the splits come in whole vectors


class BinomialSplits(NamedTuple):
    """The flows are: who leaves each place, who takes the rarer branch of each split, and who takes the other."""

    worthwhile_from: float  # so many travellers; infinite if there are no splits
    has_splits: NDArray[np.bool_]  # for each place, or empty
    has_all: bool
    starts: NDArray[np.int64]  # of each batch of splits, which needs only those before it; and their number
    source: NDArray[np.uint32]  # the flow that comes to each split
    hazard: NDArray[np.float64]  # of its rarer branch
    table: NDArray[np.uint32]  # where its binomial table begins; empty if the splits are too unlike for tables
    tables: NDArray[np.uint32]
    flow: NDArray[np.uint32]  # of each link from those places
    destination: NDArray[np.uint32]


def most_flows(places: int, links: int) -> int:
    return whole_vectors(places) + 2 * (links + 32 * WIDTH) + 1  # each depth of splits is padded


def build_splits(
    degree: NDArray[np.int64],
    destination: NDArray[np.uint32],
    probability: NDArray[np.float64],
    is_even: bool,
    travellers: NDArray[np.float64],
) -> BinomialSplits:
    """For all places if their `travellers` are enough in all, and else for those whose own are."""
    gain = travellers - degree * (_TABLED_COST if is_even else _DRAWN_COST)
    has_splits = (gain > _LEAST_GAIN) | (gain.sum() > 0)
    is_kept = np.repeat(has_splits, degree)
    if not is_kept.any():
        none = np.zeros(0, np.uint32)
        return BinomialSplits(
            np.inf, has_splits[:0], False, np.zeros(1, np.int64), none, np.zeros(0), none, none, none, none
        )
    starts, probability = np.append(0, np.cumsum(degree * has_splits)), probability[is_kept]
    # A flow is noted as 3 × its place or split + which of the three it is, until the number of splits is known.
    first, stop, flow = starts[:-1], starts[1:], 3 * np.arange(len(starts) - 1)
    weight = np.append(np.ones(probability.size) if is_even else probability, 0)
    of_link, sources, rarer_shares, batches = np.zeros(probability.size, np.int64), [], [], [0]
    while first.size:
        of_link[first[stop - first == 1]] = flow[stop - first == 1]
        first, stop, flow = (values[stop - first > 1] for values in (first, stop, flow))
        middle, split, size = (first + stop) // 2, batches[-1] + np.arange(first.size), whole_vectors(first.size)
        left, right, _ = np.add.reduceat(weight, np.column_stack([first, middle, stop]).ravel()).reshape(-1, 3).T
        sources.append(np.pad(flow, (0, size - first.size)))
        rarer_shares.append(np.pad(np.minimum(left, right) / (left + right), (0, size - first.size)))
        batches += [
            batches[-1] + min(end, size) for end in range(SPLITS_AT_ONCE, size + SPLITS_AT_ONCE, SPLITS_AT_ONCE)
        ]
        flow = np.column_stack([3 * split + 1 + (left > right), 3 * split + 2 - (left > right)]).ravel()
        first, stop = np.column_stack([first, middle]).ravel(), np.column_stack([middle, stop]).ravel()
    places, rarer_share = whole_vectors(len(starts) - 1), np.concatenate(rarer_shares)
    source, flow = (
        (np.array([0, places, places + batches[-1]])[noted % 3] + noted // 3).astype(np.uint32)
        for noted in (np.concatenate(sources), of_link)
    )
    kinds, kind = np.unique(
        np.where(rarer_share > 0, rarer_share, 0.5)[: rarer_share.size * is_even], return_inverse=True
    )
    tables, offsets = binomial_tables(kinds[: kinds.size * (kinds.size <= _MOST_TABLES)], _TABLE_SIZE, True)
    table = offsets[kind[: kind.size * bool(tables.size)]].astype(np.uint32)
    cost = _TABLED_COST if table.size or not rarer_share.size else _DRAWN_COST
    padding = (0, whole_vectors(flow.size) - flow.size)  # links that carry the flow after the last, which is 0
    return BinomialSplits(
        *(
            cost * probability.size,
            has_splits,
            bool(has_splits.all()),
            np.array(batches),
            source,
            -np.log1p(-rarer_share),
        ),
        *(table, tables, np.pad(flow, padding, constant_values=places + 2 * batches[-1])),
        np.pad(destination[is_kept], padding),
    )


@inline
def _split_by_table(
    splits: BinomialSplits,
    start: int,
    stop: int,
    rarer: NDArray[np.int32],
    other: NDArray[np.int32],
    key: np.uint64,
    batch: Batch,
) -> int:
    """Returns the rows of the batch, for those that are too many for their table."""
    rows = 0
    for first in range(start, stop, WIDTH):
        words, row = words_at(key, counting(first)), cast(_load(other, first) & (_TABLE_SIZE - 1), np.uint32)
        store_run(batch.words, first - start, words)
        store_run(
            batch.cells, first - start, _load(splits.table, first) + row * _TABLE_SIZE + (words & (_TABLE_SIZE - 1))
        )
    fetch(splits.tables, batch.cells, batch.cells, 0, stop - start)
    for first in range(start, stop, WIDTH):
        people, words = _load(other, first), _load(batch.words, first - start)
        taken = cast(drawn_from(_load(batch.cells, first - start), _TABLE_SIZE, words), np.int32)
        if lane_bits(people >= _TABLE_SIZE):
            rows, taken = enlist(batch.place, rows, first, people >= _TABLE_SIZE), where(people < _TABLE_SIZE, taken, 0)
        store_run(rarer, first, taken)
        store_run(other, first, people - taken)
    return rows


@inner
def share_out(
    splits: BinomialSplits, flows: NDArray[np.int32], arrived: NDArray[Any], key: np.uint64, batch: Batch
) -> None:
    """`flows` begins with those who leave each place. They are added to `arrived`."""
    places = (arrived.size + WIDTH - 1) // WIDTH * WIDTH
    rarer, other = flows[places:], flows[places + splits.source.size :]
    other[splits.source.size] = 0
    for number in range(splits.starts.size - 1):
        start, stop, rows = splits.starts[number], splits.starts[number + 1], 0
        fetch(flows, splits.source, other, start, stop)
        if splits.table.size:
            rows = _split_by_table(splits, start, stop, rarer, other, key, batch)
        for first in range(start, start if splits.table.size else stop, WIDTH):
            mean = cast(_load(other, first), np.float32) * cast(_load(splits.hazard, first), np.float32)
            rows = enlist(batch.place, rows, first, may_draw(mean, words_at(key, counting(first))))
            store_run(rarer, first, filled(0, np.int32))
        if rows:
            for row in range(rows):
                batch.people[row], batch.hazard[row] = other[batch.place[row]], splits.hazard[batch.place[row]]
            draw(batch, rows, key)
            for row in range(rows):
                rarer[batch.place[row]] = batch.drawn[row]
                other[batch.place[row]] -= batch.drawn[row]
    for vector in range(np.uint64(splits.flow.size // WIDTH)):
        for lane in range(WIDTH):
            link = vector * np.uint64(WIDTH) + np.uint64(lane)
            arrived[splits.destination[link]] += flows[splits.flow[link]]
