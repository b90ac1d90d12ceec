"""Expected counts, [compartment, place], on their way forwards."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epireach.compiling import inner, kernel
from epireach.vectors import filler, lane_of, run_loader

Array = NDArray[np.float64]

_ROWS = 4  # that share one pass over the links
_filled, _load = filler(_ROWS), run_loader(_ROWS)


class Arriving(NamedTuple):
    """Each place's links inwards. In the order of their degrees, the processor foresees the length of each loop."""

    place: NDArray[np.uint64]
    starts: NDArray[np.uint64]
    first: NDArray[np.uint32]  # `_ROWS` times the origin
    rate: Array


class Local(NamedTuple):
    """For each compartment of one group."""

    changes: Array  # [to, from]
    weights: Array
    entering: Array  # what one infection adds
    mobile: NDArray[np.int64]  # those that travel
    is_imported: NDArray[np.bool_]


def arriving(links: csr_array) -> Arriving:
    """From [to, from]."""
    order = np.argsort(np.diff(links.indptr), kind="stable")
    rows = links[order]
    return Arriving(
        order.astype(np.uint64), rows.indptr.astype(np.uint64), (_ROWS * rows.indices).astype(np.uint32), rows.data
    )


@inner
def _arrive(links: Arriving, counts: Array, rows: NDArray[np.int64], packed: Array, found: Array) -> None:
    """Into those `rows` of `found`. `packed` is room for [place, _ROWS]."""
    one = np.uint64(1)
    for first in range(0, rows.size, _ROWS):
        lanes = min(rows.size - first, _ROWS)
        for lane in range(lanes):
            own = counts[rows[first + lane]]
            for place in range(own.size):
                packed[place, lane] = own[place]
        for row in range(links.place.size):
            link, stop = links.starts[row], links.starts[row + 1]
            even = odd = _filled(0, np.float64)
            while link + one < stop:
                even = even + links.rate[link] * _load(packed, links.first[link])
                odd = odd + links.rate[link + one] * _load(packed, links.first[link + one])
                link += one + one
            if link < stop:
                even = even + links.rate[link] * _load(packed, links.first[link])
            total = even + odd
            for lane in range(_ROWS):
                if lane < lanes:
                    found[np.uint64(rows[first + lane]), links.place[row]] = lane_of(total, lane)


@kernel
def arrivals(links: Arriving, counts: Array) -> Array:
    found = np.empty(counts.shape)
    _arrive(links, counts, np.arange(len(counts)), np.zeros((links.place.size, _ROWS)), found)
    return found


@inner
def _add(total: Array, factor: float, values: Array) -> None:
    if factor:
        for place in range(total.size):
            total[place] += factor * values[place]


@kernel
def flow(
    local: Local, links: Arriving, staying: Array, contact: Array, is_limited: bool, counts: Array, length: float
) -> tuple[Array, Array, Array, Array]:
    """x + h f(x + h/2 f(x + h/3 f(x))), and over the step: imports, and the time spent travelling and infectious.

    Infections are `contact` × the infectious, and if `is_limited` × the share of people in the first compartment.
    """
    count, places = counts.shape
    packed, arrived, now, over_step = np.zeros((places, _ROWS)), np.zeros(counts.shape), counts, np.zeros((3, places))
    for part in (3, 2, 1):
        _arrive(links, now, local.mobile, packed, arrived)
        new, people, following = np.zeros(places), np.zeros(places), np.zeros(counts.shape)
        for row in range(count):
            _add(new, local.weights[row], now[row])
            _add(people, 1.0, now[row])
            if part == 1:
                _add(over_step[0], length * local.is_imported[row], arrived[row])
                _add(over_step[1], length * local.is_imported[row], now[row])
                _add(over_step[2], length * local.weights[row], now[row])
        susceptible = now[0]
        for place in range(places):
            new[place] *= contact[place] * (susceptible[place] / max(people[place], 1.0) if is_limited else 1.0)
        for row in local.mobile:
            slope, own, come = following[row], now[row], arrived[row]
            for place in range(places):
                slope[place] = staying[place] * own[place] + come[place]
        for row in range(count):
            slope, start = following[row], counts[row]
            _add(slope, local.entering[row], new)
            for other in range(count):
                _add(slope, local.changes[row, other], now[other])
            for place in range(places):
                slope[place] = max(start[place] + length / part * slope[place], 0.0)
        now = following
    return now, over_step[0], over_step[1], over_step[2]
