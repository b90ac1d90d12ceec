"""Lists of the chosen lanes of vectors, made with no branch."""

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline
from epireach.vectors import WIDTH, Vector, cast, count_ones, lane_bits, run_loader, store_run

_SET_LANES = np.array(
    [np.resize(np.flatnonzero(bits >> np.arange(WIDTH) & 1), WIDTH) for bits in range(2**WIDTH)], np.uint8
).ravel()
_load = run_loader(WIDTH)


@inline
def enlist_bits(listed: NDArray[np.uint32], rows: int, first: int, bits: int) -> int:
    store_run(listed, rows, cast(_load(_SET_LANES, bits * WIDTH), np.uint32) + first)
    return rows + count_ones(bits)


@inline
def enlist(listed: NDArray[np.uint32], rows: int, first: int, chosen: Vector) -> int:
    """Add `first` + each chosen lane to a list of so many rows, which has WIDTH to spare. Returns its new length."""
    return enlist_bits(listed, rows, first, lane_bits(chosen))
