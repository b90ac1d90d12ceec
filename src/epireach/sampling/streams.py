"""Random streams: one for each realisation, from the seed, the stage and the realisation's number.

A stream is SplitMix64 (Steele, Lea and Flood, 2014), held in an array of one word. Its state is a counter,
so a kernel can also jump to a sub-stream for any step or place at the cost of one draw.
"""

import hashlib

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline
from epireach.vectors import Vector, cast

Stream = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)


def _stage_key(seed: int, stage: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed}/{stage}".encode()).digest()[:8], "little")


def stream_keys(seed: int, stage: str, realisations: range) -> NDArray[np.uint64]:
    """The key of each realisation. A kernel starts a stream with `stream[0] = key`."""
    numbers = np.arange(realisations.start, realisations.stop, realisations.step, dtype=np.uint64)
    return mix.py_func(np.uint64(_stage_key(seed, stage)) + numbers * _GOLDEN)  # type: ignore[attr-defined]


def generator(seed: int, stage: str, realisation: int = 0) -> np.random.Generator:
    """A NumPy generator, for work outside the kernels such as drawing a network."""
    return np.random.default_rng([_stage_key(seed, stage), realisation])


@inline
def mix(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * _FIRST_MULTIPLIER
    word = (word ^ (word >> np.uint64(27))) * _SECOND_MULTIPLIER
    return word ^ (word >> np.uint64(31))


@inline
def substream(key: np.uint64, index: int | np.int64) -> np.uint64:
    """The key of an independent stream for a step, a place or an edge; also 64 random bits in itself."""
    return mix(key + np.uint64(index + 1) * _GOLDEN)


@inline
def bits(stream: Stream) -> np.uint64:
    stream[0] += _GOLDEN
    return mix(stream[0])


@inline
def as_uniform(word: np.uint64) -> float:
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inline
def uniform(stream: Stream) -> float:
    """On [0, 1)."""
    return as_uniform(bits(stream))


@inline
def below(stream: Stream, count: int) -> int:
    """One of 0 … count − 1."""
    return int(uniform(stream) * count)


@inline
def exponential(stream: Stream) -> float:
    """With mean 1."""
    return -np.log(1.0 - uniform(stream))


@inline
def words_at(key: np.uint64, positions: Vector) -> Vector:
    """32 random bits for each uint32 position, since AVX2 cannot multiply 64-bit words.

    It is Wellons's hash `triple32`. Half of the key enters after its first round, so that the streams of two keys are
    not shifted copies of each other.
    """
    word = positions + key
    word = (word ^ (word >> 17)) * 0xED5AD4BB + (key >> np.uint64(32))
    word = (word ^ (word >> 11)) * 0xAC4C1B51
    word = (word ^ (word >> 15)) * 0x31848BAB
    return word ^ (word >> 14)


@inline
def as_uniforms(words: Vector) -> Vector:
    """float32 on [0, 1), rounded down to 24 bits."""
    return cast(words >> 8, np.float32) * 2.0**-24
