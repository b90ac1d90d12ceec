"""Type graphs and their Kronecker product (Vazquez, Phys. Rev. E 103, L030301, 2021)."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.errors import InputError

_MOST_TYPES = 4096  # a matrix of 134 MB


def mixing_matrix(name: str, given: ArrayLike) -> NDArray[np.float64]:
    """A checked, read-only copy of a square matrix without negative entries."""
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a square matrix: rows of numbers, all of one length.") from error
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"{name} must be square, with a row and a column for each type, but has shape {matrix.shape}.")
    for row, column in np.argwhere(~np.isfinite(matrix) | (matrix < 0))[:1]:
        raise InputError(f"{name}[{row}][{column}] is {matrix[row, column]}: it must be finite, 0 or more.")
    matrix.flags.writeable = False
    return matrix


def spectral_radius(matrix: NDArray[np.float64]) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


class TypeGraph:
    """One way of dividing people into types.

    `mixing[a, b]` is e_ab: the chance that a contact of an infectious person of type a is with type b, times
    the share of such transmissions that the measure lets through. `types` names the rows.
    """

    def __init__(self, mixing: ArrayLike, types: Sequence[str] | None = None) -> None:
        self.mixing = mixing_matrix("mixing", mixing)
        size = len(self.mixing)
        self.types = tuple(map(str, range(size)) if types is None else types)
        if len(self.types) != size:
            raise InputError(f"types has {len(self.types)} names, but mixing has {size} rows. Name each row.")

    def __repr__(self) -> str:
        return f"TypeGraph({self.mixing.tolist()}, {self.types})"


def largest_eigenvalue(*graphs: TypeGraph) -> float:
    """Λ of independent measures together (Eq. 10). Their product is never formed."""
    return math.prod((spectral_radius(graph.mixing) for graph in graphs), start=1.0)


def graph_product(*graphs: TypeGraph) -> TypeGraph:
    """The graph with a type for each combination of types (Eqs. 8 and 9); the last graph's vary fastest."""
    size = math.prod(len(graph.types) for graph in graphs)
    if size > _MOST_TYPES:
        raise InputError(
            f"The product would have {size:,} types, and the limit is {_MOST_TYPES:,}. "
            "largest_eigenvalue(*graphs) gives its eigenvalue without forming it."
        )
    names = [", ".join(parts) for parts in itertools.product(*(graph.types for graph in graphs))]
    mixing: NDArray[Any] = np.ones((1, 1))
    for graph in graphs:
        mixing = np.kron(mixing, graph.mixing)
    return TypeGraph(mixing, names)
