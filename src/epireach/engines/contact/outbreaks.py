"""Outbreaks on a NetworkX graph or a SciPy matrix."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from epireach.diseases.contact import ContactDisease, InfectiousStage, Rule, require_whole
from epireach.engines.contact.engine import ContactEngine
from epireach.errors import InputError
from epireach.estimates import wilson_interval
from epireach.networks.contact_sources import from_matrix, from_networkx
from epireach.networks.contacts import ContactGraph
from epireach.sampling.streams import stream_keys


class ContactOutbreaks(NamedTuple):
    outbreaks: pd.DataFrame  # realisation, infected, attack_ratio, infections, end_step, capped
    risk: pd.DataFrame  # node, risk (of ever being infected), and its 95% interval: low, high


def run_outbreaks(engine: ContactEngine, seed: int, numbers: range) -> tuple[pd.DataFrame, NDArray[np.int64]]:
    """The table of these realisations, and in how many of them each node was infected."""
    outbreaks, times_reached = engine.ensemble(stream_keys(seed, "contact_outbreaks", numbers))
    outbreaks.insert(0, "realisation", numbers)
    outbreaks.insert(2, "attack_ratio", outbreaks["infected"] / engine.graph.size)
    return outbreaks, times_reached


def risk_table(nodes: pd.Index, times_reached: NDArray[np.int64], realisations: int) -> pd.DataFrame:
    low, high = wilson_interval(times_reached, realisations)
    return pd.DataFrame({"node": nodes, "risk": times_reached / realisations, "low": low, "high": high})


def _as_graph(network: Any, labels: Iterable[Hashable] | None) -> ContactGraph:
    if sparse.issparse(network) or isinstance(network, np.ndarray):
        return from_matrix(network, labels)
    if not hasattr(network, "is_multigraph"):
        raise InputError(f"network must be a NetworkX graph or a matrix, not a {type(network).__name__}.")
    if labels is not None:
        raise InputError("labels is for a matrix: a NetworkX graph has its own. Leave it out.")
    return from_networkx(network)


def simulate_contacts(
    network: Any,
    stages: float | InfectiousStage | Sequence[InfectiousStage],
    *,
    immune_steps: int | None = None,
    immediate_reinfection: bool = False,
    rule: Rule = "each_edge",
    first_cases: Iterable[Hashable] | None = None,
    random_first_cases: int | None = None,
    realisations: int = 1000,
    max_steps: int | None = None,
    seed: int = 1,
    labels: Iterable[Hashable] | None = None,
) -> ContactOutbreaks:
    """Simulate SIR, SIS or SIRS in whole steps, and return each outbreak's size and each node's risk.

    Args:
        network: A NetworkX graph, whose edges may have a `probability` and a window of steps from `start` to
            `end`; or a square matrix, whose entry (i, j) is the probability of the arc from i to j.
        stages: The infectious period. A number is the probability of transmission in one infectious step.
        immune_steps: None for SIR, 0 for SIS, and more for SIRS.
        immediate_reinfection: Whether a node can be infected in the step before it turns susceptible.
        rule: "each_edge" for independent edges, or "share_of_neighbours".
        first_cases: The nodes that are infectious at step 0.
        random_first_cases: Or so many random nodes, new in each realisation. The default is one.
        realisations: The number of outbreaks. More of them leave the earlier ones as they were.
        max_steps: Where a run is stopped and marked as `capped`. By default SIR runs to its end, and SIS and
            SIRS for 1,000 steps after the last window.
        seed: Fixes the result, whatever the order of nodes and edges.
        labels: The names of a matrix's rows. The default is 0, 1, 2, …
    """
    period: Any = stages if isinstance(stages, list | tuple) else [stages]
    period = tuple(part if isinstance(part, InfectiousStage) else InfectiousStage(part) for part in period)
    disease = ContactDisease(period, immune_steps, immediate_reinfection, rule)
    require_whole("realisations", realisations, 1)
    require_whole("seed", seed, 0, 2**62)
    if first_cases is not None and random_first_cases is not None:
        raise InputError("Give first_cases or random_first_cases, not both.")
    graph = _as_graph(network, labels)
    if random_first_cases is not None:
        require_whole("random_first_cases", random_first_cases, 1, graph.size)
    first = int(random_first_cases or 1) if first_cases is None else graph.find(first_cases)
    engine = ContactEngine(graph, disease, first, max_steps)
    outbreaks, times_reached = run_outbreaks(engine, seed, range(realisations))
    return ContactOutbreaks(outbreaks, risk_table(graph.labels, times_reached, realisations))
