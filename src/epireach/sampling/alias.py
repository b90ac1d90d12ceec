"""Walker's alias tables: a draw from a fixed distribution in one look-up."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, kernel
from epireach.vectors import Vector, gather, where

TABLE_SIZE = 256  # a binomial table covers 0 to 255 people
NO_TABLE = -1


@kernel
def build_alias(
    weights: NDArray[np.float64], starts: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Vose's method on each slice between two `starts`: keep column j with chance keep[j], else take alias[j]."""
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
def _binomial_table(p: float, size: int) -> NDArray[np.uint32]:
    """Row n draws from Binomial(n, p), each column to within 2⁻³². An entry has its threshold above its alias."""
    mass = np.zeros((size, size))
    mass[0, 0] = 1
    for n in range(1, size):
        mass[n] = (1 - p) * mass[n - 1]
        mass[n, 1:] += p * mass[n - 1, :-1]
    keep, alias = build_alias(mass.ravel(), np.arange(size + 1) * size)
    threshold = np.clip(np.rint(keep * (2**32 // size)), 0, 2**32 // size - 1)
    return (threshold * size + alias % size).astype(np.uint32)


def binomial_tables(
    probabilities: NDArray[np.float64], size: int = TABLE_SIZE
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """A table for each probability, end to end, and where each one begins. `size` is a power of 2."""
    tabled = probabilities >= 1e-4  # a table's resolution is too coarse for less
    tables = [np.empty(0, np.uint32), *(_binomial_table(float(p), size) for p in probabilities[tabled].round(14))]
    return np.concatenate(tables), np.where(tabled, (np.cumsum(tabled) - 1) * size**2, NO_TABLE)


@inline
def look_up(tables: NDArray[np.uint32], size: int, offset: Vector | int, n: Vector, words: Vector) -> Vector:
    """Binomial(n, p) for n below `size`. All are uint32."""
    column = words & (size - 1)
    entry = gather(tables, n * size + column + offset)
    return where((words | (size - 1)) < entry, column, entry & (size - 1))
