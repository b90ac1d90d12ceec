"""SIR on a large random contact network, beside CyNetDiff and EoN, and the memory of a very large one."""

import importlib.util
import time
from collections.abc import Callable, Iterator, Sequence

import networkx as nx
import numpy as np
from scipy.sparse import coo_array

from benchmarks.timing import Row, cpu_seconds, with_peak_memory
from epireach.diseases.contact import sir
from epireach.engines.contact.engine import ContactEngine
from epireach.engines.contact.outbreaks import simulate_contacts
from epireach.networks.contact_sources import from_networkx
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


def _cost_of_a_major_outbreak(sizes: Callable[[], Sequence[int]]) -> tuple[float, float]:
    """The CPU seconds, with those of the minor outbreaks between them, and the mean size."""
    major: list[int] = []

    def work() -> int:
        found = [size for size in sizes() if size > NODES // 10]
        major.extend(found)
        return len(found)

    return cpu_seconds(work), float(np.mean(major))


def _cynetdiff(graph: nx.Graph) -> Callable[[], list[int]]:
    from cynetdiff.utils import networkx_to_ic_model

    rng = np.random.default_rng(1)
    model, _ = networkx_to_ic_model(graph, activation_prob=PROBABILITY, rng=rng)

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
    engine = ContactEngine(from_networkx(graph), sir(PROBABILITY))
    keys = stream_keys(1, "benchmark", range(200))
    ours, our_size = _cost_of_a_major_outbreak(lambda: engine.ensemble(keys).outbreaks["infected"].tolist())
    for name, module, prepare, target in (
        ("CyNetDiff", "cynetdiff", _cynetdiff, 6),
        ("EoN", "EoN", _eon, 50),
    ):
        if importlib.util.find_spec(module) is None:
            yield Row(WORK, ours, name, None, target)
            continue
        theirs, their_size = _cost_of_a_major_outbreak(prepare(graph))
        note = f"The same model. Mean size {our_size:,.0f} here and {their_size:,.0f} there."
        yield Row(WORK, ours, name, theirs, target, note)
    yield _large_network()
