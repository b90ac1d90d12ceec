"""Sparse matrices that kernels multiply with blocks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epireach.arrival_forecast.backward.blocks import Block, filled, load, store
from epireach.compiling import inline, inner


class Moves(NamedTuple):
    """A sparse matrix."""

    starts: NDArray[np.uint64]
    block: NDArray[np.uint32]  # the column
    probability: NDArray[np.float32]


def sparse(rows: csr_array, blocks: NDArray[np.int64] | None = None) -> Moves:
    """`blocks` renumbers the columns."""
    columns = rows.indices if blocks is None else blocks[rows.indices]
    return Moves(rows.indptr.astype(np.uint64), columns.astype(np.uint32), rows.data.astype(np.float32))


@inline
def row_times(shares: Moves, row: int, values: NDArray[np.float32]) -> Block:
    first, stop, even, odd = np.int64(shares.starts[row]), np.int64(shares.starts[row + 1]), filled(0), filled(0)
    for link in range(np.uint64(first), np.uint64(first + (stop - first) // 2 * 2), np.uint64(2)):
        even = even + shares.probability[link] * load(values, shares.block[link])
        odd = odd + shares.probability[link + np.uint64(1)] * load(values, shares.block[link + np.uint64(1)])
    if (stop - first) % 2:
        even = even + shares.probability[stop - 1] * load(values, shares.block[stop - 1])
    return even + odd


@inner
def times(shares: Moves, values: NDArray[np.float32], product: NDArray[np.float32]) -> None:
    for row in range(shares.starts.size - 1):
        store(product, row, row_times(shares, row, values))
