"""A checked contact network as two tables, for the way from one job to the next."""

import numpy as np
import pandas as pd

from epireach.networks.contacts import ContactGraph


def graph_tables(graph: ContactGraph) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The nodes, with their numbers of arcs and distinct neighbours, and the arcs in the engine's order."""
    arcs = pd.DataFrame({"target": graph.targets})
    if graph.probabilities is not None:
        arcs["probability"] = graph.probabilities
    if graph.windows is not None:
        arcs["start"], arcs["end"] = graph.windows.T
    pairs = np.unique(graph.targets.astype(np.int64) * graph.size + graph.sources)
    neighbours = np.bincount(pairs // graph.size, minlength=graph.size)
    return pd.DataFrame({"node": graph.labels, "arcs": np.diff(graph.offsets), "neighbours": neighbours}), arcs


def graph_from_tables(nodes: pd.DataFrame, arcs: pd.DataFrame) -> ContactGraph:
    return ContactGraph(
        labels=pd.Index(nodes["node"]),
        offsets=np.append(0, nodes["arcs"].cumsum()).astype(np.uint32),
        targets=np.array(arcs["target"], np.uint32),
        probabilities=np.array(arcs["probability"]) if "probability" in arcs else None,
        windows=np.array(arcs[["start", "end"]], np.int32, order="C") if "start" in arcs else None,
    )
