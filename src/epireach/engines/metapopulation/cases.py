"""The first cases, and those that come from outside the network."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, lean_kernel
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.inputs import Conditions, Entrance, entrance
from epireach.sampling.draws import poisson
from epireach.sampling.streams import Stream, below, substream, uniform

SAME_DAY = 1e-7  # days closer than this differ by rounding


class Imports(NamedTuple):
    dated: NDArray[np.float64]  # rows of day, place and cases, in order; those of day 0 are not among them
    streams: NDArray[np.float64]  # rows of from day, to day, place and cases a day
    last_day: float  # 0 if there are none
    into: Entrance


def import_arrays(model: Model, conditions: Conditions, days: float) -> Imports:
    dated = sorted(row for row in conditions.dated_imports if SAME_DAY < row[0] <= days + SAME_DAY)
    streams = [row for row in conditions.import_streams if row[0] < days and row[3] > 0]
    return Imports(
        np.array(dated, float).reshape(-1, 3),
        np.array(streams, float).reshape(-1, 4),
        float(min(max([0, *(row[0] for row in dated), *(row[1] for row in streams)]), days)),
        entrance(model, model.first_cases_in),
    )


@inline
def pick_row(into: Entrance, group: int, stream: Stream) -> np.uint64:
    """The compartment of a new case in the group."""
    kind = 1 if len(into.row) > 1 and uniform(stream) < into.share[1, group] else 0
    return into.row[kind, group]


@inline
def count_case(entered: NDArray[Any], groups: int, group: int, row: np.uint64, place: Any, cases: Any) -> None:
    entered[group, place] += cases
    if len(entered) > groups:
        entered[groups + np.int64(row), place] += cases


@inner
def infect_people(
    into: Entrance,
    place: int,
    cases: int,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    infected: NDArray[np.int64],
    stream: Stream,
) -> int:
    """Move random susceptibles of a place to `infected`. Returns how many there were to move."""
    groups, susceptible = into.row.shape[1], 0
    for group in range(groups):
        susceptible += counts[group, place]
    cases = min(cases, susceptible)
    at_once = cases if into.row.size == 1 else 1
    for taken in range(0, cases, max(at_once, 1)):
        person, group = below(stream, susceptible - taken), 0
        while person >= counts[group, place]:
            person -= counts[group, place]
            group += 1
        row = pick_row(into, group, stream)
        counts[group, place] -= at_once
        infected[row, place] += at_once
        count_case(entered, groups, group, row, place, at_once)
    return cases


@inner
def infect_shares(
    into: Entrance, place: int, cases: float, counts: NDArray[Any], changed: NDArray[Any], entered: NDArray[Any]
) -> None:
    """The same, deterministically. The change that `counts` call for is added to `changed`."""
    groups, susceptible = into.row.shape[1], 0.0
    for group in range(groups):
        susceptible += counts[group, place]
    if susceptible > 0:
        for group in range(groups):
            own = min(cases / susceptible, 1.0) * counts[group, place]
            changed[group, place] -= own
            for kind in range(len(into.row)):
                changed[into.row[kind, group], place] += own * into.share[kind, group]
                count_case(entered, groups, group, into.row[kind, group], place, own * into.share[kind, group])


@inline
def dated_between(imports: Imports, start: float, stop: float) -> tuple[int, int]:
    """The rows after day `start`, up to and with day `stop`."""
    first, last = 0, len(imports.dated)
    while first < last:
        middle = (first + last) // 2
        first, last = (middle + 1, last) if imports.dated[middle, 0] <= start + SAME_DAY else (first, middle)
    while last < len(imports.dated) and imports.dated[last, 0] <= stop + SAME_DAY:
        last += 1
    return first, last


@inline
def expected_imports(imports: Imports, number: int, start: float, stop: float) -> float:
    streams = imports.streams
    return streams[number, 3] * max(min(stop, streams[number, 1]) - max(start, streams[number, 0]), 0.0)


@inner
def import_dated(
    imports: Imports,
    start: float,
    stop: float,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    first_arrival: NDArray[np.float64],
    key: np.uint64,
    stream: Stream,
) -> None:
    """At the end of a step, which is time 1 in `first_arrival`."""
    first, last = dated_between(imports, start, stop)
    for number in range(first, last):
        place, stream[0] = int(imports.dated[number, 1]), substream(key, number)
        if infect_people(imports.into, place, int(imports.dated[number, 2]), counts, entered, counts, stream):
            first_arrival[place] = min(first_arrival[place], 1.0)


@inner
def import_streams(
    imports: Imports,
    start: float,
    stop: float,
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    infected: NDArray[np.int64],
    key: np.uint64,
    stream: Stream,
) -> None:
    for number in range(len(imports.streams)):
        stream[0] = substream(key, number)
        cases = poisson(stream, expected_imports(imports, number, start, stop))
        infect_people(imports.into, int(imports.streams[number, 2]), cases, counts, entered, infected, stream)


@lean_kernel
def infect_at_start(
    into: Entrance,
    cases: NDArray[np.int64],
    counts: NDArray[np.int64],
    entered: NDArray[np.int64],
    keys: NDArray[np.uint64],
    purpose: int,
    stream: Stream,
) -> None:
    """`cases` is [realisation, place]."""
    for run in range(len(keys)):
        for place in range(cases.shape[1]):
            if cases[run, place]:
                stream[0] = substream(substream(keys[run], purpose), place)
                infect_people(into, place, cases[run, place], counts[run], entered[run], counts[run], stream)
