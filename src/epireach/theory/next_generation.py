"""The next-generation matrix of groups. The scenarios' R0 and every optimal vaccination rest on it."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def next_generation(contacts: Array, susceptible: Array | float = 1.0, infectious: Array | float = 1.0) -> Array:
    """[b, a]: the cases in group a from one case in group b, `infectious`_b × `contacts`_ba × `susceptible`_a."""
    return np.reshape(infectious, (-1, 1)) * contacts * susceptible


def leading_eigenvalues(matrices: Array) -> Array:
    """Of each matrix on the last two axes."""
    return matrices[..., 0, 0] if matrices.shape[-1] == 1 else np.abs(np.linalg.eigvals(matrices)).max(axis=-1)
