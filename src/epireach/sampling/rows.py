"""A draw for each place of a row, in whichever way is quickest for its count."""

from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.sampling.alias import NO_TABLE, TABLE_SIZE, look_up
from epireach.sampling.batch import POISSON_HAZARD, Batch, draw, enlist, may_draw
from epireach.sampling.draws import hazard_of
from epireach.sampling.streams import as_uniform, as_uniforms, words_at
from epireach.vectors import (
    WIDTH,
    Vector,
    cast,
    counting,
    filled,
    floor,
    gather,
    lane_bits,
    lane_of,
    load,
    square_root,
    store,
    where,
)

NORMAL_VARIANCE = 50.0  # from here on a binomial's skewness is under 0.15
_QUANTILES = np.array([NormalDist().inv_cdf((i + 0.5) / 2048) for i in range(2048)])
_QUANTILES = (_QUANTILES / _QUANTILES.std()).astype(np.float32)


@inline
def sum_of(vector: Vector) -> Any:
    total = lane_of(vector, 0)
    for lane in range(1, WIDTH):
        total += lane_of(vector, lane)
    return total


@inline
def nearly_binomial(mean: Vector, variance: Vector, words: Vector) -> Vector:
    """Rounded normal draws, from float64 means and float32 variances. They stay within 3.5 deviations."""
    return cast(mean + cast(square_root(variance) * gather(_QUANTILES, words >> 21) + 0.5, np.float64), np.int64)


@inner
def draw_alike(
    people: NDArray[np.int64],
    p: float,
    tables: NDArray[np.uint32],
    offset: int,
    large_count: float,
    drawn: NDArray[Any],
    key: np.uint64,
    batch: Batch,
) -> None:
    """Fill `drawn` with Binomial(people, p). It is exact below `large_count`."""
    rows, tabled = 0, 0 if offset == NO_TABLE else TABLE_SIZE
    large = min(max(large_count, NORMAL_VARIANCE / (p * (1 - p)), tabled), 2.0**62)
    beyond_exact = np.int64(np.ceil(large))
    for first in range(0, people.size, WIDTH):
        n, own = load(people, first), filled(0, np.int64)
        if lane_bits(n > 0):
            words, is_tabled = words_at(key, counting(first)), n < tabled
            if tabled:
                own = cast(
                    look_up(tables, TABLE_SIZE, offset, cast(where(is_tabled, n, 0), np.uint32), words), np.int64
                )
            if lane_bits(~is_tabled):
                mean, is_exact = cast(n, np.float64) * p, n < beyond_exact
                rows = enlist(batch.place, rows, first, ~is_tabled & is_exact & may_draw(cast(mean, np.float32), words))
                if lane_bits(~is_exact):
                    own = where(is_exact, own, nearly_binomial(mean, cast(mean, np.float32) * (1 - p), words))
        store(drawn, first, own)
    if rows:
        hazard = hazard_of(p)
        for row in range(rows):
            batch.people[row], batch.hazard[row] = people[batch.place[row]], hazard
        draw(batch, rows, key)
        for row in range(rows):
            drawn[batch.place[row]] = batch.drawn[row]


@inner
def add_arrivals(
    expected: NDArray[Any], is_large: NDArray[Any], counts: NDArray[Any], key: np.uint64, batch: Batch
) -> int:
    """Where `is_large` is above 0, add the expected number rounded at random, and elsewhere a Poisson draw.

    Returns their sum.
    """
    rows, added = 0, filled(0, np.float64)
    for first in range(0, counts.size, WIDTH):
        mean, rounds, words = load(expected, first), load(is_large, first) > 0, words_at(key, counting(first))
        rows = enlist(batch.place, rows, first, ~rounds & may_draw(cast(mean, np.float32), words))
        arrivals = floor(cast(where(rounds & (mean > 0), mean, 0), np.float64) + cast(as_uniforms(words), np.float64))
        store(counts, first, load(counts, first) + cast(arrivals, counts.dtype))
        added += arrivals
    for row in range(rows):
        batch.people[row], batch.hazard[row] = np.floor(expected[batch.place[row]] / POISSON_HAZARD), POISSON_HAZARD
    draw(batch, rows, key)
    total = int(sum_of(added))
    for row in range(rows):
        counts[batch.place[row]] += batch.drawn[row]
        total += batch.drawn[row]
    return total


@inline
def _outflow(people: NDArray[Any], leaving: NDArray[np.float64], first: int) -> Vector:
    own = load(people, first)
    return cast(where(own > 0, own, 0), np.float64) * load(leaving, first)


@inner
def take_in_proportion(
    people: NDArray[Any], leaving: NDArray[np.float64], total: int, counts: NDArray[Any], word: np.uint64
) -> bool:
    """Take `total` from the counts, in proportion to people × leaving. Returns whether any of those is above 0.

    Rounding a running sum is unbiased and keeps the total, as long as its offset stays clear of 0 and 1. The sum goes
    through all places of one lane, and then through those of the next.
    """
    so_far = filled(0, np.float64)
    for first in range(0, counts.size, WIDTH):
        so_far += _outflow(people, leaving, first)
    before, whole = filled(0, np.float64), 0.0
    for lane in range(WIDTH):
        before = where(counting(0) == lane, whole, before)
        whole += lane_of(so_far, lane)
    if whole == 0:
        return False
    scale, offset = total / whole, (np.floor(1024 * as_uniform(word)) + 0.5) / 1024
    so_far, given = filled(0, np.float64), floor(before * scale + offset)
    for first in range(0, counts.size, WIDTH):
        so_far += _outflow(people, leaving, first)
        due = floor((before + so_far) * scale + offset)
        store(counts, first, load(counts, first) - cast(due - given, counts.dtype))
        given = due
    return True
