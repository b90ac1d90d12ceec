"""The state of some realisations, which an engine advances in place."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner
from epireach.engines.metapopulation.observation.observer import Recorded

RUNNING, EXTINCT, ALL_REACHED, BELOW_THRESHOLD = range(4)
_REASONS = np.array(["days", "extinction", "all_reached", "threshold"], object)


@dataclass
class State:
    """The first axis of each array is the realisation.

    In continuous time, `arrival_step` and `end_step` count the clock's ticks, and `history` holds its recorded days.
    """

    counts: NDArray[Any]  # [realisation, compartment, place]
    # [realisation, row, place], so far and with the first cases: each group's infections and then, if observed, the
    # entries into each compartment.
    entered: NDArray[Any]
    arrival_step: NDArray[np.int32]  # [realisation, place]
    # [realisation, step, compartment], and last the cumulative infections. It has no steps unless asked for.
    history: NDArray[Any]
    keys: NDArray[np.uint64]
    day: NDArray[np.float64]  # how far it has come
    end_step: NDArray[np.float64]
    status: NDArray[np.int64]
    recorded: Recorded
    groups: int
    # [realisation, compartment, place]: the counts at the last case, or −1 before it. It has no compartments unless
    # asked for: only a run that goes on after its last case needs them.
    at_last_case: NDArray[Any]

    @property
    def arrays(self) -> tuple[NDArray[Any], ...]:
        return tuple(getattr(self, field.name) for field in fields(self)[:-3])

    @property
    def infections(self) -> NDArray[Any]:
        """[realisation, place]."""
        return self.entered[:, 0] if self.groups == 1 else self.entered[:, : self.groups].sum(axis=1)

    @property
    def final_counts(self) -> NDArray[Any]:
        """[realisation, compartment, place]: at the last case or, if that has not come, now."""
        return (
            np.where(self.at_last_case < 0, self.counts, self.at_last_case) if self.at_last_case.size else self.counts
        )

    @property
    def stopped_by(self) -> NDArray[np.object_]:
        return _REASONS[self.status]

    def take(self, runs: NDArray[np.integer[Any]]) -> "State":
        """Copies of these realisations. Give them new `keys`, or copies of one will stay alike."""
        parts: list[Any] = [array.take(runs, axis=0) for array in self.arrays]
        parts += [Recorded._make(array.take(runs, axis=0) for array in self.recorded), self.groups]
        parts.append(self.at_last_case.take(runs, axis=0))
        return State(*parts)


@inner
def record_totals(counts: NDArray[Any], infections: NDArray[Any], rows: NDArray[Any]) -> None:
    """Fill some rows of a history alike. `infections` is [group, place]."""
    rows[0, -1] = 0
    for number in range(len(counts) + len(infections)):
        people = counts[number] if number < len(counts) else infections[number - len(counts)]
        total = people[0]
        for place in range(1, people.size):
            total += people[np.uint64(place)]
        if number < len(counts):
            rows[0, number] = total
        else:
            rows[0, -1] += total
    for row in range(1, len(rows)):
        for column in range(rows.shape[1]):
            rows[row, column] = rows[0, column]
