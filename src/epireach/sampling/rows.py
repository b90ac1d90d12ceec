"""A draw for each place of a row, in whichever way is quickest for its count."""

from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.sampling.alias import TABLE_ROWS, drawn_from, fetch
from epireach.sampling.batch import POISSON_HAZARD, Batch, draw, may_draw
from epireach.sampling.draws import hazard_of
from epireach.sampling.lists import enlist
from epireach.sampling.streams import as_uniform, as_uniforms, words_at
from epireach.vectors import (
    WIDTH,
    Vector,
    cast,
    count_ones,
    counting,
    filled,
    floor,
    gather,
    lane_bits,
    lane_of,
    load,
    run_loader,
    square_root,
    store,
    store_run,
    where,
)

NORMAL_VARIANCE = 50.0  # from here on a binomial's skewness is under 0.15
_QUANTILES = np.array([NormalDist().inv_cdf((i + 0.5) / 2048) for i in range(2048)])
_QUANTILES = (_QUANTILES / _QUANTILES.std()).astype(np.float32)
_load = run_loader(WIDTH)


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
def take_alike(
    people: NDArray[Any],
    p: float,
    table: NDArray[np.uint32],
    large_count: float,
    taken: NDArray[Any],
    key: np.uint64,
    batch: Batch,
) -> int:
    """Move Binomial(people, p) from `people`, who are whole, to `taken`. Returns the sum. Exact below `large_count`."""
    rows, moved, width, tabled = 0, filled(0, np.int64), table.size // TABLE_ROWS, TABLE_ROWS if table.size else 0
    shift = count_ones(width - 1)
    large = min(max(large_count, NORMAL_VARIANCE / (p * (1 - p)), tabled), 2.0**62)
    beyond_exact = np.int64(np.ceil(large))
    firsts, busy = batch.waiting, 0
    for first in range(0, people.size, WIDTH):
        n = cast(load(people, first), np.int64)
        if lane_bits(n > 0):
            words, row = words_at(key, counting(first)), cast(n, np.uint32) & (TABLE_ROWS - 1)
            store_run(batch.words, busy * WIDTH, words)
            store_run(batch.cells, busy * WIDTH, (row << shift) + (words & (width - 1)))
            firsts[np.uint64(busy)], busy = first, busy + 1
    fetch(table, batch.cells, batch.cells, 0, busy * WIDTH if tabled else 0)
    for slot in range(busy):
        first, words = int(np.int64(firsts[slot])), _load(batch.words, slot * WIDTH)
        n, own = cast(load(people, first), np.int64), drawn_from(_load(batch.cells, slot * WIDTH), width, words)
        moving = cast(own, np.int64)
        if lane_bits(n >= tabled):
            mean, is_tabled, is_exact = cast(n, np.float64) * p, n < tabled, n < beyond_exact
            moving, is_drawn = where(is_tabled, moving, 0), may_draw(cast(mean, np.float32), words)
            rows = enlist(batch.place, rows, first, ~is_tabled & is_exact & is_drawn)
            if lane_bits(~is_exact):
                moving = where(is_exact, moving, nearly_binomial(mean, cast(mean, np.float32) * (1 - p), words))
        store(people, first, n - moving)
        store(taken, first, load(taken, first) + cast(moving, taken.dtype))
        moved += moving
    total = sum_of(moved)
    if rows:
        hazard = hazard_of(p)
        for row in range(rows):
            batch.people[row], batch.hazard[row] = people[batch.place[row]], hazard
        draw(batch, rows, key)
        for row in range(rows):
            people[batch.place[row]] -= batch.drawn[row]
            taken[batch.place[row]] += batch.drawn[row]
            total += batch.drawn[row]
    return total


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
