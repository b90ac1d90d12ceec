"""A contact network: one node is one person."""

import logging
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epireach.diseases.contact import MOST_STEPS
from epireach.errors import InputError, suggestion

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class ContactGraph:
    """Arcs in the order of their source, window and target. An undirected edge is an arc each way."""

    labels: pd.Index
    offsets: NDArray[np.uint32]  # the arcs of node v are offsets[v] up to offsets[v + 1]
    targets: NDArray[np.uint32]
    probabilities: NDArray[np.float64] | None  # None where all are 1
    windows: NDArray[np.int32] | None  # each arc's first and last step; None where all are permanent

    @property
    def size(self) -> int:
        return len(self.labels)

    @property
    def sources(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(self.size), np.diff(self.offsets))

    def find(self, labels: Iterable[Hashable], name: str = "first_cases") -> NDArray[np.int64]:
        """The numbers of distinct nodes. `name` is what the user calls the list."""
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError(f"{name} must be a list of nodes, as in [{labels!r}].")
        wanted = label_index(labels)
        if wanted.empty:
            raise InputError(f"{name} is empty. Name a node, or leave it out for a random one.")
        numbers = self.labels.get_indexer(wanted)
        for row in np.flatnonzero(numbers < 0)[:1]:
            label = wanted.tolist()[row]
            hint = suggestion(label, self.labels[:100_000].map(str)) if isinstance(label, str) else ""
            if str(label) in self.labels.map(str) or not hint:
                hint = f" Its nodes are written like {self.labels[:1].tolist()[0]!r}."
            raise InputError(f"{name}[{row}]: the network has no node {label!r}.{hint}")
        for row in np.flatnonzero(wanted.duplicated())[:1]:
            raise InputError(f"{name}[{row}]: {wanted.tolist()[row]!r} is listed twice. Remove one.")
        return numbers.astype(np.int64)


def label_index(labels: Iterable[Hashable]) -> pd.Index:
    """An index in which a tuple stays one label."""
    return pd.Index(labels if isinstance(labels, pd.Index | range) else list(labels), tupleize_cols=False)


def _label_order(labels: pd.Index) -> NDArray[np.intp]:
    if labels.dtype != object:
        return labels.argsort()
    # Such labels may have no order (an int and a str) or only a partial one (frozensets), unlike their text.
    return np.argsort(np.array([repr(label) for label in labels], dtype=object), kind="stable")


def _checked_probabilities(given: ArrayLike, where: Callable[[int], str]) -> NDArray[np.float64]:
    values = np.asarray(given, dtype=float)
    for row in np.flatnonzero(~((values >= 0) & (values <= 1)))[:1]:
        raise InputError(f"{where(row)}: the probability must be between 0 and 1, not {values[row]:.15g}.")
    return values


def _checked_windows(given: ArrayLike, where: Callable[[int], str]) -> NDArray[np.int32]:
    values = np.asarray(given, dtype=float).reshape(-1, 2)
    is_step = (values >= 0) & (values < MOST_STEPS) & (values == np.floor(values))
    for row, side in np.argwhere(~is_step)[:1]:
        raise InputError(
            f"{where(row)}: the window's {('start', 'end')[side]} must be a whole number of steps from 0 to "
            f"{MOST_STEPS - 1:,}, not {values[row, side]:.15g}. Count steps from the start of the outbreak."
        )
    windows = values.astype(np.int32)
    for row in np.flatnonzero(windows[:, 1] < windows[:, 0])[:1]:
        start, end = windows[row]
        raise InputError(f"{where(row)}: the window ends ({end}) before it starts ({start}). Swap the two.")
    return windows


def _arc_order(sources: NDArray, targets: NDArray, windows: NDArray | None) -> NDArray[np.intp]:
    if windows is None:
        return np.argsort(sources.astype(np.uint64) << np.uint64(32) | targets, kind="stable")
    return np.lexsort((targets, windows[:, 1], windows[:, 0], sources))


def contact_graph(
    labels: int | Iterable[Hashable],
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    directed: bool = False,
    probabilities: ArrayLike | None = None,
    windows: ArrayLike | None = None,
    where: Callable[[int], str] = "edge {}".format,
) -> ContactGraph:
    """A checked network from edges between positions in `labels`. `where` names an edge's row in errors.

    Self-loops are left out, and edges with the same ends and window count once; both are counted in the log.
    Nodes and arcs are sorted, so that no result depends on the order in which they came.
    """
    index = label_index(range(labels) if isinstance(labels, int) else labels)
    if index.empty:
        raise InputError("The network has no nodes.")
    chances = None if probabilities is None else _checked_probabilities(probabilities, where)
    steps = None if windows is None else _checked_windows(windows, where)
    order = _label_order(index)
    number = np.empty(len(index), np.uint32)
    number[order] = np.arange(len(index))
    tails, heads = number[np.asarray(sources, dtype=np.intp)], number[np.asarray(targets, dtype=np.intp)]
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)

    rows = _arc_order(tails, heads, steps)
    rows = rows[tails[rows] != heads[rows]]
    earlier, later = rows[:-1], rows[1:]
    repeats = (tails[earlier] == tails[later]) & (heads[earlier] == heads[later])
    if steps is not None:
        repeats &= (steps[earlier] == steps[later]).all(axis=1)
    if chances is not None:
        for clash in np.flatnonzero(repeats & (chances[earlier] != chances[later]))[:1]:
            first, second = earlier[clash], later[clash]
            raise InputError(
                f"{where(second)}: this edge has the probability {chances[second]:.15g}, but "
                f"{chances[first]:.15g} at {where(first)}. Keep one of the two"
                f"{'' if directed else ', or make the network directed'}."
            )
    loops, rows = len(tails) - len(rows), np.concatenate([rows[:1], later[~repeats]])
    log.info(
        "%d nodes and %d %s edges. Self-loops left out: %d. Repeated edges counted once: %d.",
        *(len(index), len(rows), "directed" if directed else "undirected", loops, repeats.sum()),
    )

    tails, heads = tails[rows], heads[rows]
    if not directed:
        tails, heads, rows = np.append(tails, heads), np.append(heads, tails), np.tile(rows, 2)
        arcs = _arc_order(tails, heads, None if steps is None else steps[rows])
        heads, rows = heads[arcs], rows[arcs]
    return ContactGraph(
        labels=index[order],
        offsets=np.append(0, np.bincount(tails, minlength=len(index)).cumsum()).astype(np.uint32),
        targets=heads,
        probabilities=None if chances is None or (chances == 1).all() else chances[rows],
        windows=None if steps is None else steps[rows],
    )


def without_timing(graph: ContactGraph, probability: float) -> ContactGraph:
    """The static network whose arcs transmit with 1 − Π(1 − p) over all of a pair's steps of contact."""
    assert graph.windows is not None
    chance = probability * (1.0 if graph.probabilities is None else graph.probabilities)
    escapes = pd.Series((1 - chance) ** (np.diff(graph.windows)[:, 0] + 1.0))
    pairs = escapes.groupby([graph.sources, graph.targets]).prod()
    sources, targets = (pairs.index.get_level_values(level) for level in (0, 1))
    return contact_graph(graph.labels, sources, targets, directed=True, probabilities=1 - pairs.to_numpy())
