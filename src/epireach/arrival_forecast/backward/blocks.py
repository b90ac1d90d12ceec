"""Vectors of 16 single-precision numbers, one for each target. These functions are for kernels, and check no bounds."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline
from epireach.vectors import Vector, filler, lane_of, run_loader, shuffler, store_run, where

BLOCK = 16  # so that two stages of the world fit in 1 MB of cache
Block: TypeAlias = Vector
_filled, _load = filler(BLOCK), run_loader(BLOCK)
_by_8, _by_4, _by_2, _by_1 = (shuffler(*range(turn, BLOCK + turn)) for turn in (8, 4, 2, 1))


@inline
def filled(value: float | np.float32) -> Block:
    return _filled(value, np.float32)


@inline
def load(array: NDArray[np.float32], index: int | np.integer) -> Block:
    """Block number `index` of the array's flat form."""
    return _load(array, np.int64(index) * BLOCK)


@inline
def store(array: NDArray[np.float32], index: int | np.integer, block: Block) -> None:
    store_run(array, np.int64(index) * BLOCK, block)


@inline
def lesser(left: Block, right: Block | float) -> Block:
    return where(left < right, left, right)


@inline
def _greater(left: Block, right: Block) -> Block:
    return where(left > right, left, right)


@inline
def greatest(block: Block) -> np.float32:
    """Of its 16 numbers."""
    block = _greater(block, _by_8(block, block))
    block = _greater(block, _by_4(block, block))
    block = _greater(block, _by_2(block, block))
    return lane_of(_greater(block, _by_1(block, block)), 0)


@inline
def zero_below(block: Block, least: float) -> Block:
    """Products of tiny numbers are subnormal, which is very slow."""
    return where(block < least, 0, block)
