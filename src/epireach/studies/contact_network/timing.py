"""What the timing of contacts does to an infection from which nobody recovers."""

import numpy as np
import pandas as pd

from epireach.diseases.contact import sir
from epireach.engines.contact.engine import ContactEngine
from epireach.networks.contacts import ContactGraph, contact_graph, without_timing
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.contact_network.epidemic_theory import partnership_outbreak
from epireach.studies.contact_network.graphs import partnerships
from epireach.studies.contact_network.summaries import mean_columns


def lifelong(graph: ContactGraph, probability: float, first_cases: int | list[int] = 1) -> ContactEngine:
    """An infection that outlasts all windows. At probability 1 it follows every time-respecting path."""
    assert graph.windows is not None
    return ContactEngine(graph, sir(probability, int(graph.windows.max(initial=0)) + 1), first_cases)


def concurrency(
    seed: int,
    *,
    people: int,
    partners: int,
    at_once: list[int],
    partnership_steps: int,
    probabilities: list[float],
    realisations: int,
) -> pd.DataFrame:
    """The mean outbreak among the same couples, together for equally long, in series or at once."""
    rows = []
    for number in at_once:
        graph = partnerships(people, partners, number, partnership_steps, generator(seed, "contact_network/couples"))
        for p in probabilities:
            keys = stream_keys(seed, f"contact_network/concurrency/{number}/{p}", range(realisations))
            rows.append(
                {"at_once": number, "probability": p}
                | mean_columns("infected", lifelong(graph, p).ensemble(keys).outbreaks["infected"])
                | {"infected_theory": float(partnership_outbreak(p, partners, number, partnership_steps))}
            )
    return pd.DataFrame(rows)


def shuffled_times(graph: ContactGraph, rng: np.random.Generator) -> ContactGraph:
    """An undirected network's contacts with their times dealt out anew.

    Each pair keeps its number of contacts, and each step its own. Where that gives a pair one step twice,
    which would count once, the contact trades its time with a random one until none is left.
    """
    assert graph.windows is not None
    once = graph.sources < graph.targets
    sources, targets = graph.sources[once], graph.targets[once]
    times = rng.permutation(graph.windows[once, 0])
    for _ in range(1000):
        twice = np.flatnonzero(pd.DataFrame({"i": sources, "j": targets, "t": times}).duplicated())
        if not twice.size:
            return contact_graph(graph.labels, sources, targets, windows=np.column_stack([times, times]))
        trading = np.union1d(twice, rng.integers(len(times), size=twice.size))
        times[trading] = rng.permutation(times[trading])
    raise ValueError("The contacts are too dense to be shuffled.")


def timing_ignored(
    seed: int, name: str, graph: ContactGraph, *, probabilities: list[float], realisations: int
) -> pd.DataFrame:
    """The mean attack ratio on recorded contacts: in their order, in a random order, and with no order."""
    shuffled, rows = shuffled_times(graph, generator(seed, f"contact_network/shuffle/{name}")), []
    for p in probabilities:
        engines = {
            "recorded": lifelong(graph, p),
            "shuffled": lifelong(shuffled, p),
            "ignored": ContactEngine(without_timing(graph, p), sir(1.0)),
        }
        for timing, engine in engines.items():
            keys = stream_keys(seed, f"contact_network/recorded/{name}/{timing}/{p}", range(realisations))
            rows.append(
                {"network": name, "people": graph.size, "timing": timing, "probability": p}
                | mean_columns("attack_ratio", engine.ensemble(keys).outbreaks["infected"] / graph.size)
            )
    return pd.DataFrame(rows)
