"""One step of travel, in whole people, for counts that are integers or reals.

Exactly, each person takes each link with its probability. From a count of at least `large_count`, people move
in bulk instead: see `_move_in_bulk`. Either way nobody is created or lost.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.engines.metapopulation.lanes import LANES, add_scaled_lanes, aligned_zeros, count_ones
from epireach.engines.metapopulation.routes import Routes
from epireach.sampling.alias import TABLE_SIZE, look_up, tabled_binomial
from epireach.sampling.batch import POISSON_HAZARD, Batch, draw, new_batch, to_hazards
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, as_uniform, substream

_QUEUE = 4096
_PEOPLE_PER_DRAW = 24  # a binomial draw for a link costs about as much as sending so many people singly
_HIGH, _LOW = np.uint64(32), np.uint64(0xFFFFFFFF)


class Scratch(NamedTuple):
    batch: Batch
    queue: NDArray[np.uint64]
    words: NDArray[np.uint64]
    change: NDArray[np.int64]
    bulk: NDArray[np.float64]  # LANES compartments side by side
    expected: NDArray[np.float64]
    outflow: NDArray[np.float64]


def travel_scratch(places: int) -> Scratch:
    return Scratch(
        new_batch(places),
        np.zeros(_QUEUE + 1, np.uint64),
        np.zeros(_QUEUE, np.uint64),
        np.zeros(places, np.int64),
        aligned_zeros(places * LANES, np.float64),
        aligned_zeros(places * LANES, np.float64),
        np.zeros(places + 1),
    )


@inline
def pick_link(alias: NDArray[np.uint64], links: np.uint64, word: np.uint64) -> np.uint64:
    """One of a place's `links`, by their probabilities, from 64 random bits."""
    link = (links >> _HIGH) + ((word >> _HIGH) * (links & _LOW) >> _HIGH)
    if alias.size:
        takes_alias = np.uint64((word & _LOW) >= alias[link] >> _HIGH)
        link += takes_alias * ((alias[link] & _LOW) - link)
    return link


@inner
def expect_arrivals(routes: Routes, scratch: Scratch) -> None:
    """Fill `expected` from the people in `bulk`."""
    bulk, expected = scratch.bulk, scratch.expected
    expected[:] = 0.0
    for link in range(routes.origin.size):
        add_scaled_lanes(expected, routes.destination[link], routes.probability[link], bulk, routes.origin[link])


@inner
def _send_queue(routes: Routes, people: int, key: np.uint64, scratch: Scratch) -> None:
    """Each person picks a link. The queue marks only each place's first: one flat loop has no branch to miss."""
    queue, words, alias, links = scratch.queue, scratch.words, routes.alias, np.uint64(0)
    for person in range(people):
        words[person] = substream(key, person)
    for person in range(people):
        links = max(links, queue[person])
        scratch.change[routes.destination[pick_link(alias, links, words[person])]] += 1
    queue[: people + 1] = 0


@inner
def _send_crowd(routes: Routes, place: int, people: int, change: NDArray[np.int64], stream: Stream) -> None:
    """A multinomial draw, link by link."""
    first, rest = np.int64(routes.links[place] >> _HIGH), routes.total[place]
    last = first + np.int64(routes.links[place] & _LOW) - 1
    for link in range(first, last + 1):
        p = routes.probability[link]
        taking = people if link == last or p >= rest else binomial(stream, people, p / rest)
        change[routes.destination[link]] += taking
        people, rest = people - taking, rest - p


@inline
def _send_by_coins(routes: Routes, place: int, people: int, change: NDArray[np.int64], coins: np.uint64) -> None:
    """Between two equally likely links, each of up to 63 people needs just one random bit."""
    link, heads = routes.links[place] >> _HIGH, count_ones(coins & ((np.uint64(1) << np.uint64(people)) - np.uint64(1)))
    change[routes.destination[link]] += heads
    change[routes.destination[link + np.uint64(1)]] += people - heads


@inner
def _draw_leavers(routes: Routes, counts: NDArray[Any], key: np.uint64, scratch: Scratch) -> int:
    """Fill the batch with the number who leave each count that is not in bulk. Returns its rows."""
    batch, anybody, fits_table = scratch.batch, False, routes.leaving_table.size > 0
    for place in range(counts.size):
        is_exact = counts[place] < routes.bulk_from[place]
        anybody |= is_exact & (counts[place] >= 1)
        fits_table &= is_exact & (counts[place] == int(counts[place]))
    if not anybody:
        return 0
    if not fits_table:
        for place in range(counts.size):
            count = float(counts[place])
            whole = batch.people[place] = np.floor(count) if count < routes.bulk_from[place] else 0.0
            # Of a real count only whole people leave, but their mean stays p × count.
            batch.hazard[place] = routes.leaving[place] * count / max(whole, 1.0) * (whole > 0)
        to_hazards(batch.hazard)
        return draw(batch, key)
    rows = np.uint64(0)
    for place in range(counts.size):
        batch.place[rows] = place
        rows += np.uint64(counts[place] > 0)
    for row in range(rows):
        at = batch.place[row]
        people, word = int(counts[at]), substream(key, at)
        batch.drawn[row] = look_up(routes.leaving_table, 0, min(people, TABLE_SIZE - 1), word)
        if people >= TABLE_SIZE:
            batch.stream[0], rest = word, people - TABLE_SIZE + 1
            batch.drawn[row] += tabled_binomial(batch.stream, routes.leaving_table, 0, rest, routes.leaving[at])
    return int(np.int64(rows))


@inner
def move_exactly(routes: Routes, counts: NDArray[Any], key: np.uint64, scratch: Scratch) -> int:
    """Add each place's net gain to `change`. Returns how many rows of the batch hold those who left."""
    batch, waiting, rows = scratch.batch, 0, _draw_leavers(routes, counts, substream(key, 0), scratch)
    for row in range(rows):
        place, people = batch.place[row], batch.drawn[row]
        scratch.change[place] -= people
        if (routes.links[place] & _LOW) == 2 and people < 64 and not routes.alias.size:
            _send_by_coins(routes, place, people, scratch.change, substream(key, 2 * place + 2))
            continue
        if people > min(_PEOPLE_PER_DRAW * np.int64(routes.links[place] & _LOW), _QUEUE):
            batch.stream[0] = substream(key, 2 * place + 2)
            _send_crowd(routes, place, people, scratch.change, batch.stream)
            continue
        if waiting + people > _QUEUE:
            _send_queue(routes, waiting, substream(key, 2 * place + 3), scratch)
            waiting = 0
        scratch.queue[np.uint64(waiting)] = routes.links[place]
        waiting += people
    _send_queue(routes, waiting, substream(key, 1), scratch)
    return rows


@inner
def _move_in_bulk(routes: Routes, lane: int, key: np.uint64, scratch: Scratch) -> None:
    """Move the people of large counts, given the number that each place expects from them.

    A place whose own count is small gets a Poisson draw, so that first arrivals stay random. Any other gets its
    mean, rounded at random. The sources then give up that total, in proportion to their outflows.
    """
    batch, change, outflow = scratch.batch, scratch.change, scratch.outflow
    bulk, expected, places = scratch.bulk[lane:], scratch.expected[lane:], change.size
    so_far = 0.0
    for place in range(places):
        so_far += bulk[place * LANES] * routes.leaving[place]
        outflow[place + 1] = so_far
        batch.uniform[place], batch.hazard[place] = bulk[place * LANES], expected[place * LANES]
    if so_far == 0:
        return
    total, rounding = 0, substream(key, 0)
    for place in range(places):
        is_large, mean = batch.uniform[place] > 0, batch.hazard[place]
        arrivals = int(mean + as_uniform(substream(rounding, place))) if is_large else 0
        batch.people[place] = 0.0 if is_large else np.floor(mean / POISSON_HAZARD)
        batch.hazard[place] = POISSON_HAZARD
        change[place] += arrivals
        total += arrivals
    for row in range(draw(batch, substream(key, 1))):
        change[batch.place[row]] += batch.drawn[row]
        total += batch.drawn[row]
    # Rounding a running sum is unbiased and keeps the total, as long as the offset stays clear of 0 and 1.
    scale, offset = total / so_far, (np.floor(1024 * as_uniform(substream(key, 2))) + 0.5) / 1024
    for place in range(places):
        change[place] -= int(outflow[place + 1] * scale + offset) - int(outflow[place] * scale + offset)


@inner
def travel(routes: Routes, counts: NDArray[Any], mobile: NDArray[np.int64], key: np.uint64, scratch: Scratch) -> None:
    """Move the people in the `mobile` rows of counts[compartment, place]."""
    places, change, bulk = counts.shape[1], scratch.change, scratch.bulk
    for first in range(0, mobile.size, LANES):
        lanes, has_bulk = min(LANES, mobile.size - first), False
        for lane in range(lanes):
            row = counts[mobile[first + lane]]
            for place in range(places):
                has_bulk |= row[place] >= routes.bulk_from[place]
        if has_bulk:
            for lane in range(lanes):
                row, column = counts[mobile[first + lane]], bulk[lane:]
                for place in range(places):
                    column[place * LANES] = row[place] * (row[place] >= routes.bulk_from[place])
            expect_arrivals(routes, scratch)
        for lane in range(lanes):
            compartment = mobile[first + lane]
            row = counts[compartment]
            if has_bulk:
                _move_in_bulk(routes, lane, substream(key, 2 * compartment), scratch)
            move_exactly(routes, row, substream(key, 2 * compartment + 1), scratch)
            for place in range(places):
                row[place] += change[place]
                change[place] = 0
