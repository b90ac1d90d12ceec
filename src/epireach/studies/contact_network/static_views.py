"""Static views of an epidemic: percolation and time expansion. They toss the engine's coins in advance."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from epireach.compiling import kernel
from epireach.diseases.contact import ContactDisease, sir
from epireach.engines.contact.coins import coin
from epireach.engines.contact.engine import ContactEngine, course_of
from epireach.engines.contact.kernel import DiseaseCourse, coins_key, stage_length
from epireach.errors import InputError
from epireach.networks.contacts import ContactGraph, contact_graph


@kernel
def _toss(key: np.uint64, clock: int, coins: NDArray[np.float64]) -> None:
    for arc in range(len(coins)):
        coins[arc] = coin(coins_key(key, clock), arc)


@kernel
def _draw_lengths(course: DiseaseCourse, key: np.uint64, lengths: NDArray[np.int64]) -> None:
    for node in range(lengths.shape[0]):
        for stage in range(lengths.shape[1]):
            lengths[node, stage] = stage_length(course, key, node, stage, 0)


def _winning_arcs(graph: ContactGraph, key: np.uint64, clock: int, chance: float | NDArray) -> NDArray:
    coins = np.empty(len(graph.targets))
    _toss(np.uint64(key), clock, coins)
    return coins < chance * (1.0 if graph.probabilities is None else graph.probabilities)


def open_arcs(graph: ContactGraph, disease: ContactDisease, key: np.uint64) -> NDArray[np.bool_]:
    """The arcs that would transmit at some time in their source's infectious period, were it infected."""
    course = course_of(disease)
    if not course.clock_is_age or graph.windows is not None:
        raise InputError("Percolation describes SIR with the rule each_edge on edges without windows.")
    lengths = np.empty((graph.size, len(disease.stages)), np.int64)
    _draw_lengths(course, np.uint64(key), lengths)
    stage_ends = lengths.cumsum(axis=1)[graph.sources]
    by_stage = np.append(course.probabilities, 0.0)
    is_open = np.zeros(len(graph.targets), bool)
    for age in range(stage_ends.max(initial=0)):
        is_open |= _winning_arcs(graph, key, age, by_stage[(stage_ends <= age).sum(axis=1)])
    return is_open


def percolate(graph: ContactGraph, is_open: NDArray[np.bool_], first_cases: Sequence[int]) -> NDArray:
    """The nodes to which a path of open arcs leads from a first case, in ascending order."""
    ends = graph.sources[is_open].astype(np.int32), graph.targets[is_open].astype(np.int32)
    pipes = sparse.csr_array((np.ones(is_open.sum()), ends), shape=(graph.size, graph.size))
    return np.flatnonzero(np.isfinite(dijkstra(pipes, indices=first_cases, unweighted=True, min_only=True)))


def time_expanded(graph: ContactGraph, probability: float, steps: int, key: np.uint64) -> ContactGraph:
    """A copy of each node for each step t, numbered t × size + node, with arcs from each step to the next.

    An arc's probability is the outcome of its coin: 1 or 0.
    """
    sources, targets, outcomes = [], [], []
    for step in range(steps):
        exists = np.ones(len(graph.targets), bool)
        if graph.windows is not None:
            exists = (graph.windows[:, 0] <= step) & (step <= graph.windows[:, 1])
        sources.append(step * graph.size + graph.sources[exists])
        targets.append((step + 1) * graph.size + graph.targets[exists].astype(np.int64))
        outcomes.append(_winning_arcs(graph, key, step, probability)[exists])
    size = (steps + 1) * graph.size
    # Overlapping windows give a pair two coins in one step, of which one is enough.
    pairs, position = np.unique(np.concatenate(sources) * size + np.concatenate(targets), return_inverse=True)
    is_open = np.bincount(position, np.concatenate(outcomes), len(pairs)) > 0
    return contact_graph(size, pairs // size, pairs % size, directed=True, probabilities=is_open)


def sir_on_expansion(expanded: ContactGraph, first_cases: Sequence[int]) -> NDArray:
    """The copies that SIR infects, in ascending order: the history of the slides' SIS on the same coins."""
    no_coins_left = np.uint64(0)
    return np.sort(ContactEngine(expanded, sir(1.0), first_cases).infections(no_coins_left)["node"])
