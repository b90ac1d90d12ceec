"""Walker's alias tables: a draw from a fixed distribution in one look-up."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, kernel
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, bits

TABLE_SIZE = 256  # a binomial table covers 0 to 255 people
NO_TABLE = -1
_MOST_LOOKUPS = 4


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


@lru_cache(maxsize=64)
def _binomial_table(p: float) -> NDArray[np.uint32]:
    """Row n draws from Binomial(n, p), to within 2⁻³²: 24 bits of threshold above 8 bits of alias."""
    mass = np.zeros((TABLE_SIZE, TABLE_SIZE))
    mass[0, 0] = 1
    for n in range(1, TABLE_SIZE):
        mass[n] = (1 - p) * mass[n - 1]
        mass[n, 1:] += p * mass[n - 1, :-1]
    keep, alias = build_alias(mass.ravel(), np.arange(TABLE_SIZE + 1) * TABLE_SIZE)
    threshold = np.clip(np.rint(keep * 2**24), 0, 2**24 - 1).astype(np.uint32)
    return threshold << 8 | (alias % TABLE_SIZE).astype(np.uint32)


def binomial_tables(probabilities: NDArray[np.float64]) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """A table for each probability, end to end, and where each one begins."""
    tabled = probabilities >= 1e-4  # a table's resolution is too coarse for less
    tables = [np.empty(0, np.uint32), *(_binomial_table(float(p)) for p in probabilities[tabled].round(14))]
    return np.concatenate(tables), np.where(tabled, (np.cumsum(tabled) - 1) * TABLE_SIZE**2, NO_TABLE)


@inline
def look_up(tables: NDArray[np.uint32], offset: int, n: int, word: np.uint64) -> int:
    """Binomial(n, p) for n below TABLE_SIZE, from 64 random bits."""
    column = word & np.uint64(TABLE_SIZE - 1)
    entry = np.uint64(tables[np.uint64(offset + n * TABLE_SIZE) + column])
    keeps = (word >> np.uint64(40)) < (entry >> np.uint64(8))
    return int(np.int64(column if keeps else entry & np.uint64(TABLE_SIZE - 1)))


@inner
def tabled_binomial(stream: Stream, tables: NDArray[np.uint32], offset: int, n: int, p: float) -> int:
    """Binomial(n, p) for any n, as a sum of look-ups where a few will do."""
    if offset == NO_TABLE or n > _MOST_LOOKUPS * (TABLE_SIZE - 1):
        return binomial(stream, n, p)
    total = 0
    while n > 0:
        total += look_up(tables, offset, min(n, TABLE_SIZE - 1), bits(stream))
        n -= TABLE_SIZE - 1
    return total
