"""The arcs' coins: uniform numbers that are functions of a key and the arc.

A coin's first 8 bits come 32 arcs to a vector, and nearly always settle whether the arc transmits.
"""

import numpy as np

from epireach.compiling import inline
from epireach.sampling.streams import as_uniform, substream, words_at
from epireach.vectors import WIDTH, Vector, counting, lane_of, same_bits

ARCS_A_VECTOR = 4 * WIDTH


@inline
def first_bits(coins: np.uint64, first: int) -> Vector:
    """uint8, for the arcs from `first`, which is a multiple of 4."""
    return same_bits(words_at(coins, counting(first >> 2)), np.uint8)


@inline
def _first_bits_of(coins: np.uint64, arc: int) -> int:
    return int(np.int64(lane_of(words_at(coins, counting(arc >> 2)), 0)) >> 8 * (np.int64(arc) & 3)) & 255


@inline
def coin(coins: np.uint64, arc: int) -> float:
    """On [0, 1): the arc transmits if this is below its probability."""
    return (_first_bits_of(coins, arc) + np.floor(as_uniform(substream(coins, arc)) * 2.0**45) * 2.0**-45) / 256


@inline
def is_below(coins: np.uint64, arc: int, chance: float) -> bool:
    """`coin < chance`, mostly from the first bits alone."""
    own, bound = _first_bits_of(coins, arc), int(256 * chance)
    return coin(coins, arc) < chance if own == bound else own < bound
