"""SIR on a large random contact network, beside CyNetDiff and EoN, and the memory of a very large one."""

import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import networkx as nx
import numpy as np
from scipy.sparse import coo_array, csr_array

from benchmarks.timing import Row, side_by_side, with_peak_memory
from epireach.diseases.contact import sir
from epireach.engines.contact.engine import ContactEngine
from epireach.engines.contact.outbreaks import simulate_contacts
from epireach.networks.contact_sources import from_matrix, from_networkx
from epireach.sampling.streams import stream_keys

NODES, MEAN_DEGREE, PROBABILITY = 100_000, 10, 0.3
WORK = "Contact SIR, 100,000 nodes, major outbreaks"
MEMORY_LIMIT_MB = 2000


def _large_run() -> tuple[float, float]:
    """The whole road of a user, from a SciPy matrix to the result tables: its CPU seconds, and the mean size."""
    nodes, edges = 4_000_000, 5_000_000
    ends = np.random.default_rng(1).integers(nodes, size=(2, edges))
    matrix = coo_array((np.ones(edges, bool), tuple(ends)), shape=(nodes, nodes))
    start = time.process_time()
    result = simulate_contacts(matrix + matrix.T, 0.8, random_first_cases=10, realisations=10)
    return time.process_time() - start, result.outbreaks["infected"].mean()


def _beside(work: str, name: str, target: int, *sides: Callable[[], Sequence[int]]) -> Row:
    """Ours and theirs in turns. The cost of a major outbreak includes that of the minor ones between."""
    sizes: list[list[int]] = [[], []]

    def major(side: int) -> int:
        found = [size for size in sides[side]() if size > NODES // 10]
        sizes[side] += found
        return len(found)

    ours, theirs = side_by_side(partial(major, 0), partial(major, 1), repeats=3)
    note = f"The same model. Mean size {np.mean(sizes[0]):,.0f} here and {np.mean(sizes[1]):,.0f} there."
    return Row(work, ours, name, theirs, target, note)


def _cynetdiff(arcs: csr_array) -> Callable[[], list[int]]:
    from cynetdiff.models import IndependentCascadeModel

    rng, links = np.random.default_rng(1), (array("I", arcs.indptr[:-1]), array("I", arcs.indices))
    if np.ptp(arcs.data):
        model = IndependentCascadeModel(*links, activation_probs=array("f", arcs.data), rng=rng)
    else:
        model = IndependentCascadeModel(*links, activation_prob=arcs.data[0], rng=rng)

    def size() -> int:
        model.set_seeds([int(rng.integers(NODES))])
        model.advance_until_completion()
        return model.get_num_activated_nodes()

    return lambda: [size() for _ in range(40)]


def _eon(graph: nx.Graph) -> Callable[[], list[int]]:
    import EoN

    rng = np.random.default_rng(1)

    def size() -> int:
        first = [int(rng.integers(NODES))]
        return EoN.basic_discrete_SIR(graph, PROBABILITY, initial_infecteds=first, rng=rng)[3][-1]

    return lambda: [size() for _ in range(3)]


def _large_network() -> Row:
    (seconds, infected), peak = with_peak_memory(_large_run)
    verdict = "within" if peak < MEMORY_LIMIT_MB else "OVER"
    return Row(
        "Contact SIR, 4 million nodes and 5 million edges: reading a matrix, then 10 outbreaks",
        seconds,
        "",
        None,
        note=f"Peak memory {peak:,.0f} MB, {verdict} the limit of 2 GB; {infected:,.0f} infected on average.",
    )


def rows() -> Iterator[Row]:
    """Each tool gets the network in its own form beforehand, and starts from one random node."""
    graph = nx.fast_gnp_random_graph(NODES, MEAN_DEGREE / (NODES - 1), seed=1)
    alike = nx.to_scipy_sparse_array(graph, dtype=float) * PROBABILITY
    varied, keys = alike.copy(), stream_keys(1, "benchmark", range(100))
    varied.data *= np.random.default_rng(1).uniform(0, 2, varied.nnz)

    def ours(engine: ContactEngine) -> Callable[[], list[int]]:
        return lambda: engine.ensemble(keys).outbreaks["infected"].tolist()

    plain = ours(ContactEngine(from_networkx(graph), sir(PROBABILITY)))
    yield _beside(f"{WORK}, one probability", "CyNetDiff", 6, plain, _cynetdiff(alike))
    each_own = ours(ContactEngine(from_matrix(varied), sir(1)))
    yield _beside(f"{WORK}, a probability for each arc", "CyNetDiff", 10, each_own, _cynetdiff(varied))
    yield _beside(f"{WORK}, one probability", "EoN", 50, plain, _eon(graph))
    yield _large_network()
