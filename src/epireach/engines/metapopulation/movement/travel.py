"""One step of travel, in whole people, for counts that are integers or reals.

Exactly, each person takes each link with its probability. From a count of at least `large_count`, people move in bulk
instead. A place whose own count is small then gets a Poisson draw of those whom it expects, so that first arrivals stay
random. Any other gets its mean, rounded at random. The sources give up that total, in proportion to their outflows.
Either way nobody is created or lost.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.engines.metapopulation.movement.binomial_splits import (
    MOST_TRAVELLERS,
    SPLITS_AT_ONCE,
    BinomialSplits,
    most_flows,
    share_out,
)
from epireach.engines.metapopulation.movement.inflows import LANES, BulkTravel, expect_arrivals, new_bulk_travel
from epireach.engines.metapopulation.movement.routes import Departures, Routes
from epireach.networks.network import Network
from epireach.sampling.batch import Batch, draw, may_draw, new_batch
from epireach.sampling.draws import binomial, hazard_of
from epireach.sampling.lists import enlist
from epireach.sampling.rows import add_arrivals, take_alike, take_in_proportion
from epireach.sampling.streams import Stream, substream, words_at
from epireach.vectors import WIDTH, aligned_zeros, cast, counting, lane_bits, load, store, where

_QUEUE = 2048
_PEOPLE_PER_DRAW = 24  # a binomial draw for a link costs about as much as sending so many people singly
_HIGH, _LOW = np.uint64(32), np.uint64(0xFFFFFFFF)


class Scratch(NamedTuple):
    batch: Batch
    queue: NDArray[np.uint64]
    flows: NDArray[np.int32]
    bulk_travel: BulkTravel


def travel_scratch(network: Network) -> Scratch:
    places = len(network)
    return Scratch(
        new_batch(max(places, min(len(network.origin) + WIDTH, SPLITS_AT_ONCE))),
        np.zeros(_QUEUE + 1, np.uint64),
        aligned_zeros(most_flows(places, len(network.origin)), np.int32),
        new_bulk_travel(places),
    )


@inline
def pick_link(alias: NDArray[np.uint64], links: np.uint64, word: np.uint64) -> np.uint64:
    """One of a place's `links`, by their probabilities, from 64 random bits."""
    link = (links >> _HIGH) + ((word >> _HIGH) * (links & _LOW) >> _HIGH)
    if alias.size:
        takes_alias = np.uint64((word & _LOW) >= alias[link] >> _HIGH)
        link += takes_alias * ((alias[link] & _LOW) - link)
    return link


@inline
def _send_queue(routes: Routes, queue: NDArray[np.uint64], people: int, arrived: NDArray[Any], key: np.uint64) -> None:
    """Each person picks a link. The queue marks only each place's first: one flat loop has no branch to miss."""
    links = np.uint64(0)
    for person in range(people):
        links, queue[person] = max(links, queue[person]), 0
        arrived[routes.destination[pick_link(routes.alias, links, substream(key, person))]] += 1
    queue[people] = 0


@inline
def _send_multinomial(routes: Routes, place: int, people: int, arrived: NDArray[Any], stream: Stream) -> None:
    """A multinomial draw, link by link."""
    first, rest = np.int64(routes.links[place] >> _HIGH), routes.leaving[place]
    last = first + np.int64(routes.links[place] & _LOW) - 1
    for link in range(first, last + 1):
        p = routes.probability[link]
        taking = people if link == last or p >= rest else binomial(stream, people, p / rest)
        arrived[routes.destination[link]] += taking
        people, rest = people - taking, rest - p


@inline
def _send_by_place(routes: Routes, rows: int, arrived: NDArray[Any], key: np.uint64, scratch: Scratch) -> None:
    """Those whom the batch has drawn."""
    batch, waiting = scratch.batch, 0
    for row in range(rows):
        place, people = batch.place[row], batch.drawn[row]
        if people > min(_PEOPLE_PER_DRAW * np.int64(routes.links[place] & _LOW), _QUEUE):
            batch.stream[0] = substream(key, 2 * place + 1)
            _send_multinomial(routes, place, people, arrived, batch.stream)
            continue
        if waiting + people > _QUEUE:
            _send_queue(routes, scratch.queue, waiting, arrived, substream(key, 2 * place + 2))
            waiting = 0
        scratch.queue[np.uint64(waiting)] = routes.links[place]
        waiting += people
    _send_queue(routes, scratch.queue, waiting, arrived, substream(key, 0))


@inline
def _leave_alike(departures: Departures, counts: NDArray[Any], key: np.uint64, scratch: Scratch) -> int:
    """Where all places lose one share, put those who leave in the flows. Returns their number."""
    flows = scratch.flows[: counts.size]
    flows[:] = 0
    return take_alike(counts, departures.probability[0], departures.table, np.inf, flows, key, scratch.batch)


@inline
def _from_flows(places: int, scratch: Scratch) -> int:
    """Put those who leave in the batch instead. Returns its rows."""
    flows, batch, rows = scratch.flows[:places], scratch.batch, 0
    for first in range(0, places, WIDTH):
        rows = enlist(batch.place, rows, first, load(flows, first) > 0)
    for row in range(rows):
        batch.drawn[row] = flows[batch.place[row]]
    return rows


@inline
def _to_flows(splits: BinomialSplits, rows: int, scratch: Scratch) -> int:
    """If enough leave the places that have splits, move those from the batch to the flows. Returns the rows left."""
    batch, total, left = scratch.batch, 0, 0
    if splits.has_splits.size:
        for row in range(rows):
            total += batch.drawn[row] * splits.has_splits[batch.place[row]]
    if not splits.worthwhile_from < total < MOST_TRAVELLERS:
        return rows
    scratch.flows[: splits.has_splits.size] = 0
    for row in range(rows):
        place, people = batch.place[row], batch.drawn[row]
        scratch.flows[place], batch.place[np.uint64(left)], batch.drawn[np.uint64(left)] = people, place, people
        left += not splits.has_splits[place]
    return left


@inline
def _leave(
    routes: Routes, departures: Departures, counts: NDArray[Any], key: np.uint64, batch: Batch
) -> tuple[int, int]:
    """Put those who leave in the batch. Returns its rows, and the number of people."""
    rows, total = 0, 0
    for first in range(0, counts.size, WIDTH):
        count = cast(load(counts, first), np.float64)
        is_exact = (count >= 1) & (count < load(routes.bulk_from, first))
        if lane_bits(is_exact):
            mean, words = cast(count * load(departures.probability, first), np.float32), words_at(key, counting(first))
            rows = enlist(batch.place, rows, first, is_exact & may_draw(mean, words))
    for row in range(rows):
        place = batch.place[row]
        whole = batch.people[row] = int(counts[place])
        batch.hazard[row] = departures.hazard[place]
        if whole != counts[place]:  # only whole people leave, but their mean stays p × count
            batch.hazard[row] = hazard_of(departures.probability[place] * counts[place] / whole)
    draw(batch, rows, key)
    for row in range(rows):
        counts[batch.place[row]] -= batch.drawn[row]
        total += batch.drawn[row]
    return rows, total


@inner
def move_exactly(
    routes: Routes,
    departures: Departures,
    has_bulk: bool,
    counts: NDArray[Any],
    arrived: NDArray[Any],
    key: np.uint64,
    scratch: Scratch,
) -> bool:
    """Take travellers from the counts that are not in bulk, then add them to `arrived`. Returns if there were any."""
    batch, leaving_key, links_key = scratch.batch, substream(key, 0), substream(key, 1)
    if departures.table.size and not has_bulk and not isinstance(counts[0], float):
        total = _leave_alike(departures, counts, leaving_key, scratch)
        splits_all = routes.splits.has_all and total > routes.splits.worthwhile_from
        rows = 0 if splits_all or not total else _from_flows(counts.size, scratch)
    else:
        (rows, total), splits_all = _leave(routes, departures, counts, leaving_key, batch), False
    left = _to_flows(routes.splits, rows, scratch)
    _send_by_place(routes, left, arrived, substream(key, 2), scratch)
    if splits_all or left < rows:
        share_out(routes.splits, scratch.flows, arrived, links_key, batch)
    return total > 0


@inline
def _set_aside(routes: Routes, counts: NDArray[Any], bulk: NDArray[np.float32]) -> bool:
    """Copy the counts that move in bulk. Returns whether there are any."""
    found = 0
    for first in range(0, counts.size, WIDTH):
        count = cast(load(counts, first), np.float64)
        count = where(count >= load(routes.bulk_from, first), count, 0)
        store(bulk, first, count)
        found |= lane_bits(count > 0)
    return found > 0


@inline
def travel(routes: Routes, counts: NDArray[Any], mobile: NDArray[np.int64], key: np.uint64, scratch: Scratch) -> None:
    """Move the people in the `mobile` rows of counts[compartment, place]."""
    bulk_travel = scratch.bulk_travel
    for first in range(0, mobile.size, LANES):
        lanes, in_bulk = min(LANES, mobile.size - first), 0
        if routes.has_bulk:
            for lane in range(lanes):
                in_bulk |= _set_aside(routes, counts[mobile[first + lane]], bulk_travel.people[lane]) << lane
        if in_bulk:
            expect_arrivals(routes.inflows, bulk_travel)
        for lane in range(lanes):
            row, own_key = counts[mobile[first + lane]], substream(key, mobile[first + lane])
            has_bulk = (in_bulk >> lane) & 1 == 1
            move_exactly(routes, routes.departures, has_bulk, row, row, substream(own_key, 0), scratch)
            if has_bulk:
                bulk = bulk_travel.people[lane]
                total = add_arrivals(bulk_travel.expected[lane], bulk, row, substream(own_key, 1), scratch.batch)
                take_in_proportion(bulk, routes.leaving, total, row, substream(own_key, 2))
