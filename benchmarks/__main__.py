"""`make benchmark`: one table, from one run on one core. Name modules to run only those."""

import os
import sys
from importlib import import_module

from benchmarks.markdown import print_markdown
from benchmarks.timing import Row

MODULES = [
    "continuous",
    "metapopulation",
    "commuters",
    "groups",
    "contact_network",
    "containment",
    "scaling",
    "fitting",
    "whole_runs",
]


def _duration(seconds: float) -> str:
    scale, unit = next(pair for pair in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")] if seconds >= pair[0])
    return f"{seconds / scale:.3g} {unit}"


def _cells(row: Row) -> dict[str, str]:
    ratio = row.theirs / row.ours if row.theirs else None
    return {
        "Work": row.work,
        "epireach": _duration(row.ours),
        "Beside": row.other,
        "Its time": _duration(row.theirs) if row.theirs else "not installed" * bool(row.other),
        "Ratio": "" if ratio is None else f"{ratio:.2f}" if ratio < 10 else f"{ratio:,.0f}",
        "Target": f"{row.target:.3g}: {'met' if ratio >= row.target else 'MISSED'}" if ratio and row.target else "",
        "Note": row.note,
    }


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    print_markdown(
        _cells(row) for name in sys.argv[1:] or MODULES for row in import_module(f"benchmarks.{name}").rows()
    )
