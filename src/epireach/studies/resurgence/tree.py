"""One simulated outbreak, laid out for Fig. 1 of `resurgence`: each community in a circle of radius 1."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from epireach.errors import InputError
from epireach.studies.resurgence.bridges import CausalTree, causal_tree
from epireach.studies.resurgence.communities import Community
from epireach.studies.resurgence.settings import Tree

_TRIES = 20_000
_ACROSS, _DOWN = 2.7, 2.2  # between the centres of circles


def first_fitting_tree(settings: Tree, seed: int) -> CausalTree:
    community = Community(**settings.model_dump(exclude={"cases", "communities"}))
    for realisation in range(_TRIES):
        tree = causal_tree(
            community, max_cases=settings.cases, seed=seed, stage="resurgence/tree", realisation=realisation
        )
        founders = np.count_nonzero(tree.generation[np.unique(tree.infector[1:])] == 0)
        if len(tree.time) == settings.cases and founders == settings.communities:
            return tree
    raise InputError(
        f"resurgence.tree: none of {_TRIES:,} outbreaks had its first {settings.cases} cases in "
        f"{settings.communities} communities. Change cases, communities or bridge_share."
    )


def _rows(root: int, children: Callable[[int], list[int]]) -> dict[int, float]:
    """A row for each leaf under `root`, and for each other node the middle of its children's."""
    rows: dict[int, float] = {}
    leaves = 0

    def place(node: int) -> float:
        nonlocal leaves
        below = [place(child) for child in children(node)]
        rows[node] = (below[0] + below[-1]) / 2 if below else leaves
        leaves += not below
        return rows[node]

    place(root)
    return rows


def tree_table(tree: CausalTree) -> pd.DataFrame:
    """A row for each case. A community has the number of its index case; bridges are on the rim."""
    cases = len(tree.time)
    bridge = (tree.generation == 0) & (tree.infector >= 0)
    home = np.zeros(cases, int)
    for case, infector in enumerate(tree.infector[1:], 1):
        home[case] = infector if bridge[infector] else home[infector]

    x, y = np.zeros((2, cases))
    for founder in np.unique(home):
        members = np.flatnonzero(home == founder)

        def infected_here(case: int, members: np.ndarray = members) -> list[int]:
            return members[tree.infector[members] == case].tolist()

        rows = _rows(founder, infected_here)
        last_row, last_generation = max(rows.values()), max(tree.generation[members].max(), 1)
        first_generation = 0 if founder == 0 else 1
        for case in members.tolist():
            y[case] = (last_row / 2 - rows[case]) * 1.3 / max(last_row, 4)
            along = (tree.generation[case] - first_generation) / max(last_generation - first_generation, 1)
            x[case] = np.sqrt(1 - y[case] ** 2) if bridge[case] else -0.6 + 1.15 * along

    def founded_from(founder: int) -> list[int]:
        found = [int(other) for other in np.unique(home)[1:] if home[other] == founder]
        return sorted(found, key=lambda other: -y[other])

    depth = {0: 0}
    for founder in np.unique(home)[1:].tolist():
        depth[founder] = depth[int(home[founder])] + 1
    rows = _rows(0, founded_from)
    centre_x = np.array([depth[founder] * _ACROSS for founder in home])
    centre_y = np.array([-rows[founder] * _DOWN for founder in home])
    return pd.DataFrame(
        {
            "case": np.arange(cases),
            "infector": tree.infector,
            "time": tree.time,
            "bridge": bridge,
            "community": home,
            "x": centre_x + x,
            "y": centre_y + y,
            "community_x": centre_x,
            "community_y": centre_y,
        }
    )
