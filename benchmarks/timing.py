"""What every benchmark is made of."""

import multiprocessing
import re
import resource
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple


class Row(NamedTuple):
    """One line of the table: our cost beside another's, for the same work in the same run."""

    work: str
    ours: float  # CPU seconds
    other: str
    theirs: float | None  # CPU seconds; None where a peer is not installed
    target: float | None = None  # the least ratio of theirs to ours that we aim for
    note: str = ""


def side_by_side(*works: Callable[[], float], repeats: int = 5) -> list[float]:
    """The median CPU time for each unit of each work, which returns how many units it did.

    They take turns, so that a machine whose speed drifts treats them alike. A first round is not counted: it pays for
    compiling and for cold caches.
    """

    def cost(work: Callable[[], float]) -> float:
        start = time.process_time()
        units = work()
        return (time.process_time() - start) / units

    rounds = [[cost(work) for work in works] for _ in range(repeats + 1)]
    return [median(costs) for costs in zip(*rounds[1:], strict=True)]


def cpu_seconds(work: Callable[[], float], repeats: int = 3) -> float:
    return side_by_side(work, repeats=repeats)[0]


def _measured(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result, status = function(*arguments), Path("/proc/self/status")
    # On Linux, getrusage would count the parent's memory too.
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return result, int(found[1]) * 1024 / 1e6
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def with_peak_memory(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Its result from a process of its own, and that process's peak in MB."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measured, (function, *arguments))
