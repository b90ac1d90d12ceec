"""The lecture's ensembles on static networks: SIR's extensions, its static views, and the lifetime of SIS."""

import numpy as np
import pandas as pd

from epireach.diseases.contact import ContactDisease, InfectiousStage, lecture_sis, sir
from epireach.engines.contact.engine import ContactEngine
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.contact_network.epidemic_theory import random_graph_outbreak
from epireach.studies.contact_network.graphs import random_graph, regular_graph
from epireach.studies.contact_network.static_views import open_arcs, percolate, sir_on_expansion, time_expanded
from epireach.studies.contact_network.summaries import mean_columns, share_columns

_CURVE_POINTS = 80


def infectious_periods(
    seed: int,
    *,
    nodes: int,
    mean_degree: float,
    probabilities: list[float],
    steps: int,
    stage_steps: int,
    stage_factors: list[float],
    edge_factors: list[float],
    major_share: float,
    realisations: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The chance and the size of a major outbreak in four variants of SIR: simulated, and in theory."""

    def stages(variant: str, p: float) -> tuple[InfectiousStage, ...]:
        if variant == "staged":
            return tuple(InfectiousStage(p * factor, stage_steps) for factor in stage_factors)
        return (InfectiousStage(p, steps, geometric=variant == "geometric"),)

    simulated, theory = [], []
    for variant in ("fixed", "geometric", "staged", "uneven_edges"):
        factors = edge_factors if variant == "uneven_edges" else [1.0]
        graph = random_graph(nodes, mean_degree, generator(seed, "contact_network/periods"), factors)
        for p in probabilities:
            keys = stream_keys(seed, f"contact_network/periods/{variant}/{p}", range(realisations))
            outbreaks = ContactEngine(graph, ContactDisease(stages(variant, p))).ensemble(keys).outbreaks
            ratios = outbreaks["infected"] / nodes
            major = ratios[ratios > major_share]
            simulated.append(
                {"variant": variant, "probability": p}
                | share_columns("major", len(major), realisations)
                | mean_columns("attack_ratio", major)
            )
        for p in np.linspace(0, probabilities[-1], _CURVE_POINTS):
            theory.append((variant, p, *random_graph_outbreak(mean_degree, stages(variant, p), factors)))
    columns = ["variant", "probability", "major", "attack_ratio"]
    return pd.DataFrame(simulated), pd.DataFrame(theory, columns=columns)


def same_coins(
    seed: int, *, nodes: int, mean_degree: float, probability: float, sis_steps: int, realisations: int
) -> pd.DataFrame:
    """The cases that the engine and a static view find on the same coins, and those `in_one_only`."""
    graph = random_graph(nodes, mean_degree, generator(seed, "contact_network/same_coins"))
    rows = []
    for number, key in enumerate(stream_keys(seed, "contact_network/same_coins", range(realisations))):
        first = [number % nodes]
        removed = ContactEngine(graph, sir(probability), first).infections(key)["node"]
        connected = percolate(graph, open_arcs(graph, sir(probability), key), first)
        sis = ContactEngine(graph, lecture_sis(probability), first, sis_steps).infections(key)
        copies = sir_on_expansion(time_expanded(graph, probability, sis_steps, key), first)
        history = sis["step"] * nodes + sis["node"]
        for view, dynamic, static in (
            ("percolation", removed, connected),
            ("time_expansion", history, copies),
        ):
            rows.append((view, number, len(dynamic), len(static), len(np.setxor1d(dynamic, static))))
    return pd.DataFrame(rows, columns=["view", "realisation", "engine_cases", "view_cases", "in_one_only"])


def sis_lifetimes(
    seed: int, *, nodes: list[int], degree: int, probabilities: list[float], max_steps: int, realisations: int
) -> pd.DataFrame:
    """From all infected. Where some runs were `capped`, the mean `lifetime` is a lower bound."""
    rows = []
    for size in nodes:
        graph = regular_graph(size, degree, generator(seed, f"contact_network/sis/{size}"))
        for p in probabilities:
            keys = stream_keys(seed, f"contact_network/sis/{size}/{p}", range(realisations))
            outbreaks = ContactEngine(graph, lecture_sis(p), range(size), max_steps).ensemble(keys).outbreaks
            rows.append(
                {"nodes": size, "probability": p}
                | mean_columns("lifetime", outbreaks["end_step"])
                | share_columns("capped", outbreaks["capped"].sum(), realisations)
            )
    return pd.DataFrame(rows)
