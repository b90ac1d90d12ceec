"""Users' contact networks: lists of edges, and lists of timed contacts (t i j)."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epireach.contact_disease import MOST_STEPS
from epireach.errors import InputError
from epireach.files.cells import numbers
from epireach.files.tables import Header, HeaderRule, Table, named, positional, read_table
from epireach.networks.contacts import ContactGraph, contact_graph

log = logging.getLogger(__name__)

_ENDS = {
    "source": ["from", "i", "u", "src", "origin", "node1", "id1", "FromNodeId"],
    "target": ["to", "j", "v", "dst", "destination", "node2", "id2", "ToNodeId"],
}
_EDGE_COLUMNS = _ENDS | {"probability": ["p", "prob"], "start": ["onset"], "end": ["terminus"]}
_CONTACT_COLUMNS = {"t": ["time", "timestamp"]} | _ENDS


def _logging_unused(rule: HeaderRule, unused: list[str]) -> HeaderRule:
    def noting(cells: list[str], is_first: bool) -> Header | None:
        if header := rule(cells, is_first):
            unused[:] = [cell for cell, name in zip(cells, header.names, strict=True) if cell and not name]
        return header

    return noting


def _read(path: Path, header: HeaderRule, layouts: list[list[str]], expected: str) -> Table:
    unused: list[str] = []
    table = read_table(path, [_logging_unused(header, unused), positional(*layouts)], expected)
    if not len(table):
        raise InputError(f"{path} has no rows below its header. Add the contacts.")
    if unused:  # such as `weight`, or a misspelt `probability`
        log.warning("Warning: %s: not using the column(s) %s. It is read as %s.", path, unused, expected)
    return table


def _graph(table: Table, directed: bool, probabilities: ArrayLike | None, windows: ArrayLike | None) -> ContactGraph:
    ends, labels = pd.factorize(pd.concat([table.ids("source"), table.ids("target")]))
    _refuse_unknown_header(table, labels)
    sources, targets = ends.reshape(2, -1)
    options = {"probabilities": probabilities, "windows": windows}
    return contact_graph(labels, sources, targets, directed=directed, where=table.where, **options)


def _refuse_unknown_header(table: Table, labels: pd.Index) -> None:
    """Two words above columns of numbers are a header that we do not know, not an edge."""
    first = table.cells.loc[0, ["source", "target"]]
    words = labels[~labels.str.isdigit()]
    if len(table) > 1 and set(words) == set(first) and not table.cells[1:].isin(list(words)).any(axis=None):
        raise InputError(
            f"{table.where(0)}: {first['source']!r} and {first['target']!r} look like a header, as all other "
            "nodes are numbers. Name the columns source and target, or add such a header above."
        )


def read_edges(path: Path, directed: bool = False) -> ContactGraph:
    """Columns source and target, perhaps probability, and perhaps a window of steps from start to end."""
    ends, window = ["source", "target"], ["start", "end"]
    layouts = [ends, [*ends, "probability"], [*ends, *window], [*ends, "probability", *window]]
    expected = "source and target, and perhaps probability, start and end"
    table = _read(path, named(_EDGE_COLUMNS, ends), layouts, expected)
    if ("start" in table) != ("end" in table):
        raise InputError(f"{path} has only one of the columns start and end. A window needs both.")
    probabilities = numbers(table, "probability", minimum=0, maximum=1) if "probability" in table else None
    windows = None
    if "start" in table:
        windows = np.column_stack([numbers(table, side, minimum=0, whole=True) for side in window])
    return _graph(table, directed, probabilities, windows)


def read_contacts(path: Path, step_length: float, directed: bool = False) -> ContactGraph:
    """Rows of t i j. The earliest contact is in step 0, and a step is `step_length` in the unit of t.

    SocioPatterns' files with five columns, which end in the two people's groups, are read too.
    """
    columns = list(_CONTACT_COLUMNS)
    layouts = [columns, [*columns, "source_group", "target_group"]]
    table = _read(path, named(_CONTACT_COLUMNS, columns), layouts, "t, i and j")
    times = numbers(table, "t")
    steps = np.floor((times - times.min()) / step_length + 1e-6)  # 0.3 / 0.1 is a little under 3
    table.refuse(
        steps >= MOST_STEPS,
        lambda _: f"t is over {MOST_STEPS:,} steps after the first contact. Correct it, or raise step_length.",
    )
    log.info("%s: the contacts span %d steps of length %g.", path, steps.max() + 1, step_length)
    return _graph(table, directed, None, np.column_stack([steps, steps]))
