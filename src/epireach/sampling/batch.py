"""One exact binomial draw for every place at once.

Drawing place by place is mostly mispredicted branches. Here the places that may draw more than 0 are gathered,
and walk up their distributions side by side in loops that the compiler turns into vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, as_uniform, substream

# Binomial(mean / POISSON_HAZARD, POISSON_HAZARD) is Poisson(mean) to within 1e-9.
POISSON_HAZARD = 2.0**-30
_WALK_LIMIT = 48.0  # of n × hazard; above it, rejection sampling is quicker
_SIDE_BY_SIDE = 64
_SERIES_LIMIT = 0.18


class Batch(NamedTuple):
    """The caller fills `people` and `hazard` for each place; `draw` fills the first rows of `place` and `drawn`."""

    people: NDArray[np.float64]
    hazard: NDArray[np.float64]  # −ln(1 − p)
    place: NDArray[np.uint32]
    drawn: NDArray[np.int64]
    uniform: NDArray[np.float64]
    walk: NDArray[np.float64]
    stream: Stream


def new_batch(places: int) -> Batch:
    return Batch(
        np.zeros(places),
        np.zeros(places),
        np.zeros(places + 1, np.uint32),
        np.zeros(places, np.int64),
        np.zeros(places),
        np.zeros(5 * _SIDE_BY_SIDE),
        np.zeros(1, np.uint64),
    )


@inline
def expm1(x: float) -> float:
    """e^x − 1 for 0 ≤ x ≤ _WALK_LIMIT, to 1e-13. Unlike the C library's, it can be vectorised."""
    y = x / 512
    e = y * (
        1
        + y
        * (
            1 / 2
            + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320 + y / 362880))))))
        )
    )
    for _ in range(9):
        e *= e + 2
    return e


@inner
def to_hazards(values: NDArray[np.float64]) -> None:
    """Replace each probability p by −ln(1 − p) = 2 artanh(p / (2 − p))."""
    beyond_series = False
    for i in range(values.size):
        p = values[i]
        z = p / (2 - p)
        s = z * z
        series = 2 * z * (1 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * (1 / 9 + s * (1 / 11 + s * (1 / 13)))))))
        values[i] = -p if p > _SERIES_LIMIT else series
        beyond_series |= p > _SERIES_LIMIT
    for i in range(values.size if beyond_series else 0):
        if values[i] < 0:
            values[i] = -math.log1p(values[i]) if values[i] > -1 else 1e3  # certain, yet 0 × hazard is 0


@inner
def _walk(walk: NDArray[np.float64], lanes: int) -> None:
    """Inversion: subtract P(0), P(1), … from a uniform number, and count the steps before it turns negative."""
    rest, people, odds, mass, steps = (
        0,
        _SIDE_BY_SIDE,
        2 * _SIDE_BY_SIDE,
        3 * _SIDE_BY_SIDE,
        4 * _SIDE_BY_SIDE,
    )
    lanes = (lanes + 31) & 96
    for i in range(lanes):
        # In units of P(0), and shrunk so that rounding cannot leave anything over at the end.
        walk[rest + i] *= (1 + expm1(walk[people + i] * walk[odds + i])) * (1 - 1e-12)
        walk[odds + i] = expm1(walk[odds + i])
        walk[mass + i], walk[steps + i] = 1.0, 0.0
    k, walking = 0.0, True
    while walking:
        walking = False
        first, second = 1 / (k + 1), 1 / (k + 2)
        for i in range(lanes):
            after_one = walk[rest + i] - walk[mass + i]
            next_mass = walk[mass + i] * ((walk[people + i] - k) * walk[odds + i] * first)
            after_two = after_one - next_mass
            walk[mass + i] = next_mass * ((walk[people + i] - k - 1) * walk[odds + i] * second)
            walk[rest + i] = after_two
            walk[steps + i] += (1.0 if after_one >= 0 else 0.0) + (1.0 if after_two >= 0 else 0.0)
            walking |= (after_two >= 0) & (next_mass > 0)
        k += 2


@inner
def draw(batch: Batch, key: np.uint64) -> int:
    """Draw Binomial(people, 1 − e^−hazard) for each place. Returns how many rows it filled: the rest drew 0."""
    people, hazard, uniform, walk = batch.people, batch.hazard, batch.uniform, batch.walk
    for place in range(people.size):
        uniform[place] = as_uniform(substream(key, place))
    rows = np.uint64(0)
    for place in range(people.size):
        batch.place[rows] = place
        rows += np.uint64(uniform[place] + people[place] * hazard[place] > 1.0)  # as P(0) ≥ 1 − n × hazard
    for first in range(0, np.int64(rows), _SIDE_BY_SIDE):
        lanes, any_large = min(_SIDE_BY_SIDE, int(np.int64(rows)) - first), False
        walk[: 3 * _SIDE_BY_SIDE] = 0.0
        for i in range(lanes):
            at = batch.place[np.uint64(first + i)]
            is_large = people[at] * hazard[at] > _WALK_LIMIT
            walk[i], walk[_SIDE_BY_SIDE + i] = uniform[at], people[at]
            walk[2 * _SIDE_BY_SIDE + i] = hazard[at] * (1.0 - is_large)
            any_large |= is_large
        _walk(walk, lanes)
        for i in range(lanes):
            batch.drawn[np.uint64(first + i)] = min(walk[4 * _SIDE_BY_SIDE + i], walk[_SIDE_BY_SIDE + i])
        for i in range(lanes if any_large else 0):
            if walk[2 * _SIDE_BY_SIDE + i] == 0:
                at = batch.place[first + i]
                batch.stream[0], odds = substream(key, at), expm1(min(hazard[at], _WALK_LIMIT))
                batch.drawn[first + i] = binomial(batch.stream, int(people[at]), odds / (1 + odds))
    return int(np.int64(rows))
