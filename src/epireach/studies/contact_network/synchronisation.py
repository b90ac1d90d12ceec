"""SIRS on small worlds, after Kuperman and Abramson (2001)."""

import numpy as np
import pandas as pd

from epireach.diseases.contact import ContactDisease, InfectiousStage, Rule
from epireach.engines.contact.engine import ContactEngine
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.contact_network.epidemic_theory import order_parameter, well_mixed_sirs
from epireach.studies.contact_network.graphs import small_world
from epireach.studies.contact_network.summaries import mean_columns


def synchronisation(
    seed: int,
    *,
    nodes: int,
    degree: int,
    infectious_steps: int,
    immune_steps: int,
    first_share: float,
    edge_probability: float,
    rewiring: list[float],
    shown_rewiring: list[float],
    settling_steps: int,
    measured_steps: int,
    realisations: int,
    judged_realisations: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean order parameter for each rule and c, and the prevalence in the first realisations.

    A run that has died out has the order 0. It stays in the mean, and is counted in `died_out`.
    """
    steps, cycle = settling_steps + measured_steps, infectious_steps + immune_steps
    rules: dict[Rule, tuple[float, int]] = {  # the probability, and the contacts in the well-mixed limit
        "share_of_neighbours": (1.0, 1),
        "each_edge": (edge_probability, degree),
    }

    def mean_order(incidence: np.ndarray) -> float:
        return float(order_parameter(incidence, cycle)[-measured_steps:].mean())

    runs, series = [], []
    design = [(share, number, [*rules]) for share in rewiring for number in range(realisations)]
    design += [(rewiring[-1], number, ["share_of_neighbours"]) for number in range(realisations, judged_realisations)]
    for share, number, own_rules in design:
        stage = f"contact_network/synchronisation/{share}"
        graph = small_world(nodes, degree, share, generator(seed, stage, number))
        for rule in own_rules:
            probability, _ = rules[rule]
            disease = ContactDisease((InfectiousStage(probability, infectious_steps),), immune_steps, rule=rule)
            (key,) = stream_keys(seed, f"{stage}/{rule}", range(number, number + 1))
            infections = ContactEngine(graph, disease, round(first_share * nodes), steps).infections(key)
            incidence = np.bincount(infections["step"], minlength=steps + 1) / nodes
            prevalence = np.convolve(incidence, np.ones(infectious_steps))[steps + 1 - measured_steps : steps + 1]
            runs.append((rule, share, mean_order(incidence), prevalence[-1] == 0))
            if number == 0 and share in shown_rewiring:
                when = {"rule": rule, "rewiring": share, "step": np.arange(settling_steps, steps) + 1}
                series.append(pd.DataFrame(when | {"prevalence": prevalence}))

    well_mixed = {
        rule: mean_order(well_mixed_sirs(*contact, infectious_steps, immune_steps, first_share, steps))
        for rule, contact in rules.items()
    }
    points = pd.DataFrame(runs, columns=["rule", "rewiring", "order", "died_out"]).groupby(["rule", "rewiring"])
    rows = [
        {"rule": rule, "rewiring": share, **mean_columns("order", group["order"])}
        | {"died_out": group["died_out"].sum(), "well_mixed_order": well_mixed[rule], "realisations": len(group)}
        for (rule, share), group in points
    ]
    return pd.DataFrame(rows), pd.concat(series, ignore_index=True)
