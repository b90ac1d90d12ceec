import numba
import numpy as np
import pytest

from epireach.vectors import WIDTH, cast, floor, gather, load, magnitude, real, square_root, store, where


@numba.njit
def worked(whole, table, result):
    for first in range(0, whole.size, WIDTH):
        own = load(whole, first)
        picked = gather(table, cast(own & 7, np.uint32))
        root = floor(square_root(magnitude(cast(own, np.float64))))
        store(result, first, where((own < 0) & ~(picked > 0.5), root - picked, cast(own, np.float64) / 3))


@numba.njit
def reals(whole):
    return np.array([real(one) for one in whole])


@pytest.mark.parametrize("size", [1, 7, 8, 9, 100])
def test_vectors_agree_with_numpy_and_write_nothing_past_an_array(size):
    rng = np.random.default_rng(size)
    whole, table, result = rng.integers(-(2**50), 2**50, size), rng.random(8), np.full(size + WIDTH, -1)
    worked(whole, table, result[:size])
    picked = table[whole & 7]
    plain = np.where((whole < 0) & (picked <= 0.5), np.floor(np.sqrt(abs(whole))) - picked, whole / 3)
    assert result.tolist() == [*plain.astype(np.int64), *[-1] * WIDTH]
    assert (reals(whole) == whole).all()
