"""SIR, SIS and SIRS on a contact network, in whole steps. The cost follows the infected nodes' edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.diseases.contact import MOST_STEPS, ContactDisease, require_whole
from epireach.engines.contact.coins import ARCS_A_VECTOR
from epireach.engines.contact.kernel import (
    ARC,
    NEVER,
    NODE,
    RECOVERED,
    SINCE,
    Arcs,
    DiseaseCourse,
    scratch_for,
    simulate,
)
from epireach.errors import InputError
from epireach.networks.contacts import ContactGraph

ENDEMIC_STEPS = 1000  # how long a disease that can go on for ever is followed, unless told otherwise


class Ensemble(NamedTuple):
    outbreaks: pd.DataFrame  # infected (distinct nodes), infections, end_step, capped; a row for each key
    times_reached: NDArray[np.int64]  # for each node, the realisations in which it was infected


def course_of(disease: ContactDisease) -> DiseaseCourse:
    steps = np.array([stage.steps for stage in disease.stages], dtype=float)
    is_random = np.array([stage.geometric for stage in disease.stages], dtype=bool) & (steps > 1)
    is_sir = disease.immune_steps is None
    return DiseaseCourse(
        probabilities=np.array([stage.probability for stage in disease.stages], dtype=float),
        steps=np.where(is_random, 0, steps).astype(np.int64),
        hazards=-np.log1p(-np.where(is_random, 1 / steps, 0)),
        wait=NEVER if is_sir else int(disease.immune_steps or 0) + (not disease.immediate_reinfection),
        clock_is_age=is_sir and disease.rule == "each_edge",
    )


def _shares(graph: ContactGraph) -> NDArray[np.int32]:
    if graph.windows is not None:
        raise InputError("The rule share_of_neighbours needs edges without windows. Use each_edge.")
    by_target = pd.Series(graph.targets).groupby(graph.targets)
    return np.column_stack([by_target.cumcount(), by_target.transform("size")]).astype(np.int32, order="C")


class ContactEngine:
    """A disease on a network, from nodes given by number or from so many random ones.

    Without `max_steps`, SIR runs to its end, and SIS and SIRS to 1,000 steps after the last window.
    """

    def __init__(
        self,
        graph: ContactGraph,
        disease: ContactDisease,
        first_cases: int | Sequence[int] | NDArray[np.int64] = 1,
        max_steps: int | None = None,
    ) -> None:
        if max_steps is None:
            last_window = 0 if graph.windows is None else int(graph.windows.max(initial=0))
            endless = disease.immune_steps is not None
            max_steps = min(last_window + ENDEMIC_STEPS, MOST_STEPS) if endless else MOST_STEPS
        require_whole("max_steps", max_steps, 1)
        is_random = isinstance(first_cases, int)
        self._named = np.unique(np.array([] if is_random else first_cases, dtype=np.int64))
        self._random = first_cases if isinstance(first_cases, int) else 0
        if is_random:
            require_whole("random_first_cases", first_cases, 1, graph.size)
        elif not (len(self._named) and self._named[0] >= 0 and self._named[-1] < graph.size):
            raise InputError(f"The first cases must be node numbers from 0 to {graph.size - 1}.")
        no_pairs = np.empty((0, 2), np.int32)
        probabilities = np.empty(0) if graph.probabilities is None else graph.probabilities
        self.graph, self.max_steps = graph, int(max_steps)
        self._course = course_of(disease)
        self._arcs = Arcs(
            graph.offsets,
            graph.targets,
            probabilities,
            np.pad(np.minimum(256 * probabilities, 255).astype(np.uint8), (0, ARCS_A_VECTOR)),
            no_pairs if graph.windows is None else graph.windows,
            _shares(graph) if disease.rule == "share_of_neighbours" else no_pairs,
        )

    def _run(self, keys: NDArray[np.uint64], room: int) -> tuple[NDArray, NDArray, NDArray]:
        size, scratch = self.graph.size, scratch_for(self._arcs)
        results = np.empty((len(keys), 4), np.int64), np.zeros(size, np.int64), np.empty((room, 4), np.int32)
        start = self._named, self._random, self.max_steps
        simulate(self._arcs, self._course, scratch, np.ascontiguousarray(keys), *start, *results)
        return results

    def ensemble(self, keys: NDArray[np.uint64]) -> Ensemble:
        """`end_step` is the first step with nobody infectious, or `max_steps` where the run was `capped`."""
        outcomes, times_reached, _ = self._run(keys, room=0)
        outbreaks = pd.DataFrame(outcomes, columns=["infected", "infections", "end_step", "capped"])
        return Ensemble(outbreaks.astype({"capped": bool}), times_reached)

    def infections(self, key: np.uint64) -> pd.DataFrame:
        """One realisation: each `node` is infectious from `step` up to, but not in, `recovery_step`.

        `infector` is one of the nodes that passed it on. It is −1 for a first case, as `recovery_step` is for
        a node that is still infectious at the cap.
        """
        keys = np.array([key], np.uint64)
        outcomes, _, listed = self._run(keys, room=max(self.graph.size, 1 << 20))
        if outcomes[0, 1] > len(listed):
            _, _, listed = self._run(keys, room=outcomes[0, 1])
        listed = listed[: outcomes[0, 1]]
        return pd.DataFrame(
            {
                "node": listed[:, NODE],
                "step": listed[:, SINCE],
                "recovery_step": listed[:, RECOVERED],
                "infector": np.append(self.graph.sources, -1)[listed[:, ARC]],
            }
        )
