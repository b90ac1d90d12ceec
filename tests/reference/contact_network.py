"""SIR, SIS and SIRS on a NetworkX graph: every node in every step, with its own random numbers."""

import math


def _arcs(graph):
    for source, target, edge in graph.edges(data=True):
        if source != target:
            yield source, target, edge
            if not graph.is_directed():
                yield target, source, edge


def contact_epidemic(graph, disease, first_cases, max_steps, rng):
    """The infections as (first infectious step, node), the last step, and whether any are infectious then."""
    incoming = {node: [] for node in graph}
    for source, target, edge in _arcs(graph):
        incoming[target].append((source, edge))
    infectious = dict.fromkeys(first_cases, (0, 0))  # node: its stage, and the steps that it has spent in it
    immune = {}  # node: the steps that it has left
    infections, step = [(0, node) for node in first_cases], 0
    while infectious and step < max_steps:
        exposed = set()
        for node, arcs in incoming.items():
            chances = [
                disease.stages[infectious[source][0]].probability * edge.get("probability", 1)
                for source, edge in arcs
                if source in infectious and edge.get("start", 0) <= step <= edge.get("end", math.inf)
            ]
            if disease.rule == "each_edge":
                chance = 1 - math.prod(1 - p for p in chances)
            else:
                chance = sum(chances) / max(len(arcs), 1)
            if rng.random() < chance:
                exposed.add(node)

        was_not_susceptible = {*infectious, *immune}
        immune = {node: left - 1 for node, left in immune.items() if left > 1}
        for node, (number, age) in list(infectious.items()):
            stage = disease.stages[number]
            is_over = rng.random() < 1 / stage.steps if stage.geometric else age + 1 == stage.steps
            infectious[node] = (number + 1, 0) if is_over else (number, age + 1)
            if infectious[node][0] == len(disease.stages):
                del infectious[node]
                if disease.immune_steps != 0:
                    immune[node] = disease.immune_steps or math.inf

        step += 1
        for node in exposed - ({*infectious, *immune} if disease.immediate_reinfection else was_not_susceptible):
            infectious[node] = (0, 0)
            infections.append((step, node))
    return sorted(infections), step, bool(infectious)
