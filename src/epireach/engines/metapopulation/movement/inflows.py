"""The people whom each place expects over its links, for LANES compartments in one pass and in single precision."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, lean_kernel
from epireach.vectors import WIDTH, Vector, aligned_zeros, filled, run_loader, shuffler, store_run, whole_vectors

LANES = 4
_load, _load_place = run_loader(WIDTH), run_loader(LANES)
_joined, _low, _high = shuffler(*range(WIDTH)), shuffler(0, 1, 2, 3), shuffler(4, 5, 6, 7)
_first, _second, _third, _fourth = (shuffler(*[lane] * LANES, *[lane + LANES] * LANES) for lane in range(LANES))
_zip_low, _zip_high = shuffler(0, 8, 1, 9, 4, 12, 5, 13), shuffler(2, 10, 3, 11, 6, 14, 7, 15)


class Inflows(NamedTuple):
    """Places in groups of WIDTH with about as many links. A column holds one link into each place of a group.

    A place is given by its first cell in an array that has each place's compartments side by side.
    """

    starts: NDArray[np.uint64]  # the first link of each group, and their number
    destination: NDArray[np.uint32]
    origin: NDArray[np.uint32]
    probability: NDArray[np.float32]  # 0 for a link that only fills a column


class BulkTravel(NamedTuple):
    people: NDArray[np.float32]  # [lane, place], up to a whole vector
    expected: NDArray[np.float32]  # likewise
    cells: NDArray[np.float32]  # the same two, with each place's lanes side by side


def new_bulk_travel(places: int) -> BulkTravel:
    people, expected, cells = (aligned_zeros(rows * LANES * whole_vectors(places), np.float32) for rows in (1, 1, 2))
    return BulkTravel(people.reshape(LANES, -1), expected.reshape(LANES, -1), cells.reshape(2, -1))


@lean_kernel
def _fill(
    origin: NDArray[np.uint32],
    destination: NDArray[np.uint32],
    probability: NDArray[np.float64],
    next_link: NDArray[np.uint64],
    inflows: Inflows,
) -> None:
    for link in range(origin.size):
        at = next_link[destination[link]]
        inflows.origin[at], inflows.probability[at] = origin[link], probability[link]
        next_link[destination[link]] += np.uint64(WIDTH)


def build_inflows(
    places: int, origin: NDArray[np.uint32], destination: NDArray[np.uint32], probability: NDArray[np.float64]
) -> Inflows:
    place = np.arange(whole_vectors(places), dtype=np.uint32)
    cell = LANES * (place // WIDTH * WIDTH + place % LANES * 2 + place % WIDTH // LANES)  # as `_transposed` leaves them
    degree = np.bincount(destination, minlength=place.size)
    order = np.argsort(degree, kind="stable")
    starts = np.append(0, WIDTH * degree[order][WIDTH - 1 :: WIDTH].cumsum()).astype(np.uint64)
    next_link = np.empty(place.size, np.uint64)
    next_link[order] = starts[place // WIDTH] + place % WIDTH
    inflows = Inflows(starts, cell[order], *(aligned_zeros(int(starts[-1]), kind) for kind in (np.uint32, np.float32)))
    _fill(cell[origin], destination, probability, next_link, inflows)
    return inflows


@inline
def _transposed(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    """Each half of the four vectors, as a matrix of its own."""
    ac, bd, ac_high, bd_high = _zip_low(a, c), _zip_low(b, d), _zip_high(a, c), _zip_high(b, d)
    return _zip_low(ac, bd), _zip_high(ac, bd), _zip_low(ac_high, bd_high), _zip_high(ac_high, bd_high)


@inline
def _transpose(source: NDArray[np.float32], at: int, gap: int, target: NDArray[np.float32], to: int, step: int) -> None:
    a, b, c, d = _transposed(
        _load(source, at), _load(source, at + gap), _load(source, at + 2 * gap), _load(source, at + 3 * gap)
    )
    store_run(target, to, a)
    store_run(target, to + step, b)
    store_run(target, to + 2 * step, c)
    store_run(target, to + 3 * step, d)


@inline
def _two_places(cells: NDArray[np.float32], places: NDArray[np.uint32], at: np.uint64, lane: int) -> Vector:
    return _joined(
        _load_place(cells, places[at + np.uint64(lane)]), _load_place(cells, places[at + np.uint64(lane + LANES)])
    )


@inline
def _store_two(cells: NDArray[np.float32], places: NDArray[np.uint32], at: int, both: Vector) -> None:
    store_run(cells, places[np.uint64(at)], _low(both, both))
    store_run(cells, places[np.uint64(at + LANES)], _high(both, both))


@inner
def expect_arrivals(inflows: Inflows, bulk_travel: BulkTravel) -> None:
    """Fill `expected` from `people`."""
    people, expected, origin, places = (
        bulk_travel.cells[0],
        bulk_travel.cells[1],
        inflows.origin,
        bulk_travel.people.shape[1],
    )
    for first in range(0, places, WIDTH):
        _transpose(bulk_travel.people, first, places, people, first * LANES, WIDTH)
    for group in range(inflows.starts.size - 1):
        a = b = c = d = filled(0, np.float32)
        link, stop = inflows.starts[group], inflows.starts[group + 1]
        while link < stop:
            probabilities = _load(inflows.probability, link)
            a += _first(probabilities, probabilities) * _two_places(people, origin, link, 0)
            b += _second(probabilities, probabilities) * _two_places(people, origin, link, 1)
            c += _third(probabilities, probabilities) * _two_places(people, origin, link, 2)
            d += _fourth(probabilities, probabilities) * _two_places(people, origin, link, 3)
            link += np.uint64(WIDTH)
        _store_two(expected, inflows.destination, group * WIDTH, a)
        _store_two(expected, inflows.destination, group * WIDTH + 1, b)
        _store_two(expected, inflows.destination, group * WIDTH + 2, c)
        _store_two(expected, inflows.destination, group * WIDTH + 3, d)
    for first in range(0, places, WIDTH):
        _transpose(expected, first * LANES, WIDTH, bulk_travel.expected, first, places)
