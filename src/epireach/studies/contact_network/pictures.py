"""The lecture's worked examples: small networks of our own, each with one run of the engine.

A picture shows the first realisation that has what it is meant to teach. Its caption says what that is.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epireach.diseases.contact import ContactDisease, InfectiousStage, lecture_sis, sir
from epireach.engines.contact.engine import ContactEngine
from epireach.networks.contacts import ContactGraph, contact_graph
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.contact_network.graphs import channel, small_world, tree
from epireach.studies.contact_network.static_views import open_arcs, percolate, sir_on_expansion, time_expanded
from epireach.studies.contact_network.timing import lifelong

_CANDIDATES = 50_000
_MOST_LEAVES = 100
_SIR_PLACES = {
    **{"y": (0, 2), "z": (0, 0), "x": (1.2, 2.7), "r": (1.2, 1), "s": (1.2, -0.7)},
    **{"v": (2.4, 2), "t": (2.4, 0), "w": (3.6, 2.7), "u": (3.6, 1), "q": (3.6, -0.7)},
}
_SIR_ARCS = "yx yr zr zs rx xv rv rt st vw vu tu tq wu uq"
_SIS_PLACES = {"u": (0, 0), "v": (0.7, 1.2), "w": (1.4, 0)}
_SIS_ARCS = "vu uv vw wv wu"
_SLIDES_SIS_HISTORY = ["v", "uw", "u", "v"]
_PARTNER_PLACES = {"u": (0, 0), "v": (1.3, 0), "w": (2.6, 0), "x": (3.7, 0.65), "y": (3.7, -0.65)}
_PARTNERS = "uv vw wx wy"
_PARTNER_WINDOWS = {
    "serial": [(0, 3), (8, 11), (13, 16), (3, 6)],
    "reversed": [(13, 16), (5, 8), (0, 3), (10, 13)],
    "concurrent": [(5, 8), (6, 9), (7, 10), (6, 9)],
}


class Picture(NamedTuple):
    name: str
    graph: ContactGraph
    places: ArrayLike  # x and y of each node
    infections: pd.DataFrame | None = None
    is_open: ArrayLike = True  # of each arc
    probability: float = np.nan


def _drawn(places: dict, arcs: str, **options: object) -> tuple[ContactGraph, list]:
    ends = np.array([[list(places).index(letter) for letter in arc] for arc in arcs.split()])
    graph = contact_graph(places, *ends.T, **options)  # type: ignore[arg-type]
    return graph, [places[label] for label in graph.labels]


def _ring(size: int) -> np.ndarray:
    angles = 2 * np.pi * np.arange(size) / size
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _first_run(
    engine: ContactEngine,
    keys: np.ndarray,
    summary: str,
    suits: Callable[[pd.DataFrame], bool] = lambda _: True,
) -> tuple[np.uint64, pd.DataFrame]:
    """The first run that matches a query on the outbreaks, and then a test of its infections."""
    for key in keys[engine.ensemble(keys).outbreaks.query(summary).index]:
        if suits(infections := engine.infections(key)):
            return key, infections
    raise RuntimeError(f"None of {len(keys)} runs has {summary}.")


def _as_cases(nodes: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"node": nodes, "step": 0, "recovery_step": -1, "infector": -1})


def tree_pictures(seed: int, contacts: int, probabilities: dict[str, float]) -> Iterator[Picture]:
    """As many waves as can be drawn, with a run that infects the mean number."""
    waves = max(wave for wave in range(1, 8) if wave == 1 or contacts**wave <= _MOST_LEAVES)
    graph = tree(contacts, waves)
    places = [((i + 0.5) / contacts**wave, -wave) for wave in range(waves + 1) for i in range(contacts**wave)]
    for name, p in probabilities.items():
        engine, keys = (
            ContactEngine(graph, sir(p), [0]),
            stream_keys(seed, f"contact_network/{name}", range(1000)),
        )
        sizes = engine.ensemble(keys).outbreaks["infected"]
        yield Picture(name, graph, places, engine.infections(keys[(sizes - sizes.mean()).abs().idxmin()]), True, p)


def _epidemic_pictures(keys: np.ndarray) -> Iterator[Picture]:
    p = 0.5
    graph, places = _drawn(_SIR_PLACES, _SIR_ARCS, directed=True)
    first = graph.find(["y", "z"]).tolist()
    key, infections = _first_run(ContactEngine(graph, sir(p), first), keys, "end_step == 5 and infected == 7")
    is_open = open_arcs(graph, sir(p), key)
    yield Picture("sir", graph, places, infections, True, p)
    yield Picture("percolation", graph, places, _as_cases(percolate(graph, is_open, first)), is_open, p)

    graph, places = _drawn(_SIS_PLACES, _SIS_ARCS, directed=True)
    first, steps = graph.find(["v"]).tolist(), len(_SLIDES_SIS_HISTORY)
    wanted = {(step, label) for step, labels in enumerate(_SLIDES_SIS_HISTORY) for label in labels}
    key, infections = _first_run(
        ContactEngine(graph, lecture_sis(p), first, steps + 1),
        keys,
        f"end_step == {steps} and infections == {len(wanted)}",
        lambda run: set(zip(run["step"], graph.labels[run["node"]], strict=True)) == wanted,
    )
    yield Picture("sis", graph, places, infections, True, p)
    expanded = time_expanded(graph, p, steps, key)
    grid = [(step, -node) for step in range(steps + 1) for node in range(graph.size)]
    copies = _as_cases(sir_on_expansion(expanded, first))
    yield Picture("time_expansion", expanded, grid, copies, expanded.probabilities == 1, p)

    graph = contact_graph(8, [*range(8), 0, 2], [*range(1, 8), 0, 3, 6])
    engine = ContactEngine(graph, ContactDisease((InfectiousStage(p, 2),), immune_steps=2), [0], 9)
    yield Picture("sirs", graph, _ring(8), _first_run(engine, keys, "infections >= infected + 3")[1], True, p)

    graph, p = channel(11), 2 / 3
    grid = [(node // 2, node % 2) for node in range(graph.size)]
    key, infections = _first_run(ContactEngine(graph, sir(p), [0, 1]), keys, "end_step == 8")
    yield Picture("channel", graph, grid, infections, open_arcs(graph, sir(p), key), p)


def example_pictures(seed: int) -> Iterator[Picture]:
    yield from _epidemic_pictures(stream_keys(seed, "contact_network/pictures", range(_CANDIDATES)))
    for name, windows in _PARTNER_WINDOWS.items():
        graph, places = _drawn(_PARTNER_PLACES, _PARTNERS, windows=windows)
        for number, label in enumerate(graph.labels):
            yield Picture(f"{name}/{label}", graph, places, lifelong(graph, 1, [number]).infections(np.uint64(0)))
    for share in (0, 0.2, 0.9):
        graph = small_world(24, 4, share, generator(seed, "contact_network/pictures"))
        yield Picture(f"small_world/{share}", graph, _ring(24))


def picture_tables(pictures: Iterator[Picture]) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The nodes, the arcs and the infections of all, told apart by the column `picture`."""
    nodes, arcs, infections = [], [], []
    for name, graph, places, run, is_open, probability in pictures:
        x, y = np.asarray(places, dtype=float).T
        nodes.append(pd.DataFrame({"picture": name, "label": graph.labels.astype(str), "x": x, "y": y}))
        start, end = (-1, -1) if graph.windows is None else graph.windows.T
        ends = {"picture": name, "source": graph.sources, "target": graph.targets.astype(np.int64)}
        arcs.append(pd.DataFrame(ends).assign(probability=probability, is_open=is_open, start=start, end=end))
        infections += [] if run is None else [run.assign(picture=name)]
    return pd.concat(nodes), pd.concat(arcs), pd.concat(infections)
