import numpy as np
import pytest

from epireach.scenarios.simulation.packing import narrowed, packed, unpacked


@pytest.mark.parametrize(("last", "size"), [(2**31 - 1, 4), (2**31, 8), (8e9, 8), (0.5, 8), (-1e-300, 8)])
def test_nothing_is_lost(last, size):
    values = np.array([[0, 1, 256], [-3, 70_000, last]], float).T
    restored = unpacked(packed(narrowed(values)), 3, 2)
    assert restored.itemsize == size and np.array_equal(restored, values)
