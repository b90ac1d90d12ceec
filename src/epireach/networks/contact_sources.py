"""Contact networks from NetworkX graphs and SciPy matrices."""

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from epireach.errors import InputError
from epireach.networks.contacts import ContactGraph, contact_graph, label_index


def from_networkx(graph: Any) -> ContactGraph:
    """Edges may have the attribute `probability`, and the attributes `start` and `end`: all edges or none."""
    number = {node: position for position, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    present = {name for _, _, attributes in edges for name in attributes}

    def where(row: int) -> str:
        return f"edge {edges[row][:2]!r}"

    def attribute(name: str) -> list[float]:
        values = [attributes.get(name) for _, _, attributes in edges]
        for row, value in enumerate(values):
            if not isinstance(value, Real):
                fault = "is missing" if value is None else f"is {value!r}"
                raise InputError(f"{where(row)}: its {name!r} {fault}. Give each edge a number for it.")
        return values

    has_windows = bool(present & {"start", "end"})
    return contact_graph(
        number,
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        directed=graph.is_directed(),
        probabilities=attribute("probability") if "probability" in present else None,
        windows=np.column_stack([attribute("start"), attribute("end")]) if has_windows else None,
        where=where,
    )


def from_matrix(matrix: Any, labels: Iterable[Hashable] | None = None) -> ContactGraph:
    """The entry in row i and column j is the probability of the arc from i to j."""
    entries = sparse.coo_array(matrix)
    size = entries.shape[0]
    if entries.shape != (size, size) or entries.dtype.kind not in "biuf":
        raise InputError(f"The matrix must be square and real, not {entries.shape} of {entries.dtype}.")
    entries = entries.tocsr().tocoo()  # adds up repeated entries, as SciPy defines them
    entries.eliminate_zeros()
    index = label_index(range(size) if labels is None else labels)
    if len(index) != size:
        raise InputError(f"labels has {len(index)} items, but the matrix has {size} rows. Give one for each.")
    for row in np.flatnonzero(index.duplicated())[:1]:
        raise InputError(f"labels[{row}]: {index.tolist()[row]!r} is listed twice. Give each row its own.")
    return contact_graph(
        index,
        entries.row,
        entries.col,
        directed=True,
        probabilities=entries.data,
        where=lambda entry: f"row {entries.row[entry]}, column {entries.col[entry]} of the matrix",
    )
