"""Exact binomial draws for many places at once.

Drawing place by place is mostly mispredicted branches. So a caller lists the places that `may_draw` more than 0, and
those walk up their distributions side by side. The walk is in single precision. The few that end too near a step for
that to be sure are done again in double precision, with more random bits.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.sampling.draws import binomial
from epireach.sampling.lists import enlist
from epireach.sampling.rejection import MOST_PEOPLE, try_binomials
from epireach.sampling.streams import Stream, as_uniform, as_uniforms, substream, words_at
from epireach.vectors import (
    WIDTH,
    Vector,
    aligned_zeros,
    cast,
    counting,
    filled,
    floor,
    gather,
    lane_bits,
    lane_of,
    load,
    magnitude,
    same_bits,
    store,
    where,
)

# Binomial(mean / POISSON_HAZARD, POISSON_HAZARD) is Poisson(mean) to within 1e-9.
POISSON_HAZARD = 2.0**-30
SERIES_HAZARD = 1.0  # up to which `odds_of` holds
_WALK_LIMIT = 40.0  # of n × hazard; above it, rejection sampling is quicker
_LONGEST_WALK = 128
_DOUBT = 1e-6  # times n × hazard + 2: a bound on the walk's rounding
_RECIPROCAL = (1 / np.arange(1, _LONGEST_WALK + 1)).astype(np.float32)


class Batch(NamedTuple):
    """The caller fills the first rows of `place`, `people` and `hazard`, and `draw` those of `drawn`."""

    place: NDArray[np.uint32]
    people: NDArray[np.float64]
    hazard: NDArray[np.float64]  # −ln(1 − p)
    drawn: NDArray[np.int64]
    waiting: NDArray[np.uint32]  # rows that the walk has left
    cells: NDArray[np.uint32]  # these two are for draws from tables
    words: NDArray[np.uint32]
    stream: Stream


def new_batch(rows: int) -> Batch:
    kinds = np.uint32, np.float64, np.float64, np.int64, np.uint32, np.uint32, np.uint32
    return Batch._make([*(aligned_zeros(rows + WIDTH, kind) for kind in kinds), np.zeros(1, np.uint64)])


@inline
def may_draw(mean: Vector, words: Vector) -> Vector:
    """`mean` is float32, and at least np. `words` are those at the places, of the key that `draw` will get."""
    return as_uniforms(words) < mean * (1 + 1e-6)


@inline
def odds_of(hazard: Vector) -> Vector:
    """e^hazard − 1, to single precision."""
    x, square = hazard, hazard * hazard
    high = (1 / 720 + x * (1 / 5040)) + square * ((1 / 40320 + x * (1 / 362880)) + square * (1 / 3628800))
    return x + square * ((1 / 2 + x * (1 / 6)) + square * ((1 / 24 + x * (1 / 120)) + square * high))


@inline
def _probability_of(hazard: Vector) -> Vector:
    """1 − e^−hazard, to double precision, up to SERIES_HAZARD."""
    x = hazard * (1 / 8)
    high = 1 / 120 - x * (1 / 720 - x * (1 / 5040 - x * (1 / 40320 - x * (1 / 362880))))
    probability = x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * high))))
    for _ in range(3):
        probability = probability * (2 - probability)
    return probability


@inline
def _exp_of_minus(x: Vector) -> Vector:
    """float32, for x from 0 to 80."""
    halvings = floor(x * (1 / np.log(2.0)) + 0.5)
    y = (halvings * 0.693359375 - x) - halvings * 2.12194440e-4  # ln 2 in two parts, of which the first is exact
    square = y * y
    series = (1 + y) + square * ((1 / 2 + y * (1 / 6)) + square * ((1 / 24 + y * (1 / 120)) + square * (1 / 720)))
    return series * same_bits((127 - cast(halvings, np.int32)) << 23, np.float32)


@inline
def _walk(people: Vector, hazard: Vector, words: Vector) -> tuple[Vector, Vector]:
    """Inversion: take P(0), P(1), … from a uniform number, and count the steps before it turns negative.

    Returns those, and the lanes that are in doubt.
    """
    mean, odds = people * hazard, odds_of(hazard)
    mass, doubt = _exp_of_minus(mean), _DOUBT * (mean + 2)
    rest = 1 - as_uniforms(words) - mass
    nearest, steps = magnitude(rest), filled(0, np.int32)
    for first in range(0, _LONGEST_WALK, 4):
        if not lane_bits(rest > doubt):
            break
        for k in range(np.uint64(first), np.uint64(first + 4)):
            steps += cast(rest > 0, np.int32)
            mass *= people * (odds * _RECIPROCAL[k])
            people -= 1
            rest -= mass
            nearest = where(nearest < magnitude(rest), nearest, magnitude(rest))
    return steps, (nearest <= doubt) | (rest > 0)


@inner
def invert(people: float, hazard: float, tail: float) -> int:
    """The walk for one place, in double precision. It gives over k if `tail` is below the probability of that."""
    mass, odds, k = math.exp(-people * hazard), math.expm1(hazard), 0
    rest = -math.expm1(-people * hazard) - tail
    while rest > 0 and k < people and (mass > 1e-18 or k < people * hazard):
        mass *= (people - k) * odds / (k + 1)
        rest -= mass
        k += 1
    return k


@inner
def _draw_singly(batch: Batch, row: int, key: np.uint64) -> None:
    people, hazard, place = batch.people[row], batch.hazard[row], batch.place[row]
    batch.stream[0] = substream(key, place)
    if people * hazard > _WALK_LIMIT:
        batch.drawn[row] = binomial(batch.stream, int(people), -math.expm1(-hazard))
    else:
        word = lane_of(words_at(key, counting(place)), 0)
        batch.drawn[row] = invert(people, hazard, (word + as_uniform(batch.stream[0])) * 2.0**-32)


@inner
def _draw_large(batch: Batch, rows: int, key: np.uint64) -> None:
    """For the rows that are waiting. Those that are rejected wait for the next trial."""
    waiting, trial = batch.waiting, 0
    while rows:
        trial_key, left = substream(key, 2**32 + trial), 0
        store(waiting, rows, filled(waiting[0], np.uint32))
        for first in range(0, rows, WIDTH):
            own = load(waiting, first)
            people, probability = gather(batch.people, own), _probability_of(gather(batch.hazard, own))
            is_most = probability > 0.5
            drawn = try_binomials(
                people, where(is_most, 1 - probability, probability), trial_key, gather(batch.place, own)
            )
            rejected, drawn = lane_bits(drawn < 0), cast(where(is_most, people - drawn, drawn), np.int64)
            for lane in range(min(WIDTH, rows - first)):
                waiting[np.uint64(left)] = row = lane_of(own, lane)
                batch.drawn[row] = lane_of(drawn, lane)
                left += (rejected >> lane) & 1
        rows, trial = left, trial + 1


@inner
def draw(batch: Batch, rows: int, key: np.uint64) -> None:
    """Binomial(people, 1 − e^−hazard) for each row. A row's draw depends on its place, and on no other row."""
    large = 0
    for first in range(0, rows, WIDTH):
        people, hazard = load(batch.people, first), load(batch.hazard, first)
        is_row, is_large = counting(first) < rows, people * hazard > _WALK_LIMIT
        is_usual = is_row & (hazard <= SERIES_HAZARD) & (people <= MOST_PEOPLE)
        walks = is_usual & ~is_large
        steps, is_in_doubt = _walk(
            cast(people, np.float32), where(walks, cast(hazard, np.float32), 0), words_at(key, load(batch.place, first))
        )
        store(batch.drawn, first, steps)
        large = enlist(batch.waiting, large, first, is_usual & is_large)
        singly = lane_bits((walks & is_in_doubt) | (is_row & ~is_usual))
        if singly:
            for lane in range(WIDTH):
                if (singly >> lane) & 1:
                    _draw_singly(batch, first + lane, key)
    _draw_large(batch, large, key)
