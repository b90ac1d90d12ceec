"""Arrays of counts as short bytes, without loss."""

import math
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

_TYPES = {4: np.int32, 8: np.float64}  # by their size, which is the first byte


def narrowed(values: NDArray[np.float64]) -> NDArray[Any]:
    """As 32-bit integers if all are such: those are packed and sorted twice as fast."""
    with np.errstate(invalid="ignore"):
        whole = values.astype(np.int32)
    return whole if np.array_equal(whole, values) else values


def packed(values: NDArray[Any]) -> bytes:
    """All first bytes, then all second bytes and so on: the high ones are mostly alike, and so cost little."""
    planes = np.ascontiguousarray(np.ascontiguousarray(values).view(np.uint8).reshape(-1, values.itemsize).T)
    return bytes([values.itemsize]) + pa.compress(planes.data, "lz4", asbytes=True)


def unpacked(data: bytes, *shape: int) -> NDArray[Any]:
    size, count = data[0], math.prod(shape)
    planes = np.frombuffer(pa.decompress(memoryview(data)[1:], size * count, "lz4"), np.uint8).reshape(size, count)
    return np.stack(list(planes), axis=1).view(_TYPES[size]).reshape(shape)
