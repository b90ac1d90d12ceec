"""Synthetic contact networks."""

import networkx as nx
import numpy as np
import pandas as pd

from epireach.networks.contacts import ContactGraph, contact_graph


def _python_seed(rng: np.random.Generator) -> int:
    """NetworkX draws several times faster from Python's generator than from NumPy's."""
    return int(rng.integers(2**62))


def _ends(graph: nx.Graph) -> np.ndarray:
    return np.array(graph.edges, dtype=np.int64).reshape(-1, 2)


def random_graph(
    nodes: int, mean_degree: float, rng: np.random.Generator, edge_probabilities: list[float] | None = None
) -> ContactGraph:
    """Erdős and Rényi's, with a given number of edges. Each takes one of `edge_probabilities` at random."""
    ends = _ends(nx.gnm_random_graph(nodes, round(nodes * mean_degree / 2), seed=_python_seed(rng)))
    return contact_graph(nodes, *ends.T, probabilities=rng.choice(edge_probabilities or [1.0], len(ends)))


def regular_graph(nodes: int, degree: int, rng: np.random.Generator) -> ContactGraph:
    return contact_graph(nodes, *_ends(nx.random_regular_graph(degree, nodes, seed=_python_seed(rng))).T)


def small_world(nodes: int, degree: int, rewiring: float, rng: np.random.Generator) -> ContactGraph:
    """Watts and Strogatz's: a ring on which each link's far end is moved with probability `rewiring`.

    All draw a new end at once, which is many times faster than NetworkX. A link whose draw would make a loop
    or a repeat draws again, unless its near end already knows everybody.
    """
    near = np.repeat(np.arange(nodes), degree // 2)
    far = (near + np.tile(np.arange(1, degree // 2 + 1), nodes)) % nodes
    moving = np.flatnonzero(rng.random(len(near)) < rewiring)
    while moving.size:
        drawn = rng.integers(nodes, size=moving.size)
        ends = np.append(near, near[moving]), np.append(far, drawn)
        is_repeat = pd.Index(np.minimum(*ends) * nodes + np.maximum(*ends)).duplicated()[len(near) :]
        fits = ~is_repeat & (drawn != near[moving])
        far[moving[fits]] = drawn[fits]
        moving = moving[~fits & (np.bincount(np.append(near, far))[near[moving]] < nodes - 1)]
    return contact_graph(nodes, near, far)


def tree(contacts: int, waves: int) -> ContactGraph:
    """Node 0 and `waves` waves, numbered wave by wave, in which each node leads to `contacts` new ones."""
    children = np.arange(1, sum(contacts**wave for wave in range(waves + 1)))
    return contact_graph(len(children) + 1, (children - 1) // contacts, children, directed=True)


def channel(layers: int) -> ContactGraph:
    """Nodes 0 and 1, then `layers` more layers of two. Each node leads to both of the next layer."""
    sources = np.repeat(np.arange(2 * layers), 2)
    return contact_graph(2 * layers + 2, sources, sources // 2 * 2 + np.tile([2, 3], 2 * layers), directed=True)


def partnerships(people: int, partners: int, at_once: int, steps: int, rng: np.random.Generator) -> ContactGraph:
    """All are paired at random `partners` times, in rounds of `steps` that each hold `at_once` pairings."""
    couples = np.concatenate([rng.permutation(people).reshape(-1, 2) for _ in range(partners)])
    starts = np.repeat(np.arange(partners) // at_once * steps, people // 2)
    return contact_graph(people, *couples.T, windows=np.column_stack([starts, starts + steps - 1]))
