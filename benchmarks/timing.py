"""What every benchmark is made of."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """One line of the table: our cost beside another's, for the same work in the same run."""

    work: str
    ours: float  # CPU seconds
    other: str
    theirs: float | None  # CPU seconds; None where a peer is not installed
    target: float | None = None  # the least ratio of theirs to ours that we aim for
    note: str = ""


def cpu_seconds(work: Callable[[], float], repeats: int = 3) -> float:
    """The least CPU time for each unit of `work`, which returns how many units it did.

    A first call is not timed: it pays for compiling and for cold caches.
    """
    work()
    costs = []
    for _ in range(repeats):
        start = time.process_time()
        units = work()
        costs.append((time.process_time() - start) / units)
    return min(costs)
