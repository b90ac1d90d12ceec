"""Walker's alias tables: a draw from a fixed distribution in one look-up."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, kernel
from epireach.vectors import WIDTH, Vector, where

TABLE_ROWS = 256  # a binomial table covers 0 to 255 people
_LEAST_PROBABILITY = 1e-4  # a table's resolution is too coarse for less


@kernel
def build_alias(
    weights: NDArray[np.float64], starts: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Vose's method on each slice between two `starts`: keep column j with probability keep[j], else take alias[j]."""
    keep, alias = np.ones(weights.size), np.arange(weights.size)
    small, large = np.empty(weights.size, np.int64), np.empty(weights.size, np.int64)
    for row in range(starts.size - 1):
        total, smalls, larges = 0.0, 0, 0
        for j in range(starts[row], starts[row + 1]):
            total += weights[j]
        for j in range(starts[row], starts[row + 1]):
            keep[j] = weights[j] * (starts[row + 1] - starts[row]) / total
            if keep[j] < 1:
                small[smalls], smalls = j, smalls + 1
            else:
                large[larges], larges = j, larges + 1
        while smalls and larges:
            smalls -= 1
            donor = alias[small[smalls]] = large[larges - 1]
            keep[donor] -= 1 - keep[small[smalls]]
            if keep[donor] < 1:
                small[smalls], smalls, larges = donor, smalls + 1, larges - 1
    return keep, alias


@lru_cache(maxsize=128)
def _binomial_table(p: float, rows: int, is_square: bool) -> NDArray[np.uint32]:
    """Row n draws from Binomial(n, p), each column to within 2⁻³². An entry has its threshold above its alias."""
    mass = np.zeros((rows, rows))
    mass[0, 0] = 1
    for n in range(1, rows):
        mass[n] = (1 - p) * mass[n - 1]
        mass[n, 1:] += p * mass[n - 1, :-1]
    width = rows
    while not is_square and width > 2 and mass[-1, width // 2 :].sum() < 2.0**-33:  # a narrow one stays in the cache
        width //= 2
    keep, alias = build_alias(mass[:, :width].flatten(), np.arange(rows + 1) * width)
    threshold = np.clip(np.rint(keep * (2**32 // width)), 0, 2**32 // width - 1)
    return (threshold * width + alias % width).astype(np.uint32)


def binomial_tables(
    probabilities: NDArray[np.float64], rows: int = TABLE_ROWS, are_square: bool = False
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """A table for each probability, end to end, and their bounds. One may be empty. `rows` is a power of 2."""
    none = np.empty(0, np.uint32)
    tables = [
        _binomial_table(float(p), rows, are_square) if p >= _LEAST_PROBABILITY else none
        for p in probabilities.round(14)
    ]
    return np.concatenate([none, *tables]), np.cumsum([0, *map(len, tables)])


@inline
def fetch(table: NDArray[Any], cells: NDArray[np.uint32], entries: NDArray[Any], start: int, stop: int) -> None:
    """entries = table[cells], over whole vectors. In a loop of their own, the loads overlap."""
    for vector in range(np.uint64(start // WIDTH), np.uint64(stop // WIDTH)):
        for lane in range(WIDTH):
            at = vector * np.uint64(WIDTH) + np.uint64(lane)
            entries[at] = table[cells[at]]


@inline
def drawn_from(entries: Vector, width: int, words: Vector) -> Vector:
    """Each entry is from the column `word & (width - 1)` of its row."""
    return where((words | (width - 1)) < entries, words, entries) & (width - 1)
