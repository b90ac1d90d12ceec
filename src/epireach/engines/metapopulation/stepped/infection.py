"""Who is infected in one step, in whole people."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.engines.metapopulation.coupling import (
    Coupling,
    count_present,
    count_residents,
    force_in_place,
    force_of_infection,
)
from epireach.engines.metapopulation.inputs import Structure
from epireach.sampling.batch import SERIES_HAZARD, Batch, draw, may_draw, odds_of
from epireach.sampling.draws import hazard_of
from epireach.sampling.lists import enlist
from epireach.sampling.rows import NORMAL_VARIANCE, nearly_binomial
from epireach.sampling.streams import words_at
from epireach.vectors import WIDTH, Vector, cast, counting, filled, lane_bits, lane_of, load, store, where

_SERIES_LIMIT = 0.08  # of βτ/N, for a relative error of 2e-15


@inline
def _hazard_of_one(coupling: Coupling, counts: NDArray[np.int64], each: NDArray[np.float64]) -> None:
    """−ln(1 − p) = 2 artanh(p / (2 − p)), for p = βτ/N. It may be 0 where there is no case."""
    for first in range(0, each.size, WIDTH):
        people, cases, contact = filled(0, np.int64), filled(0, np.int64), load(coupling.contact, first)
        for compartment in range(len(counts)):
            own = load(counts[compartment], first)
            people += own
            if coupling.infectiousness[compartment]:
                cases |= own
        if not lane_bits(cases > 0):
            store(each, first, cases)
            continue
        present = cast(where(people > 0, people, 1), np.float64)
        z = contact / (2 * present - contact)
        s = z * z
        store(each, first, z * ((2 + s * (2 / 3)) + s * s * ((2 / 5 + s * (2 / 7)) + s * s * (2 / 9))))
        beyond = lane_bits(contact > _SERIES_LIMIT * present)
        if beyond:
            for lane in range(WIDTH):
                if (beyond >> lane) & 1:
                    each[first + lane] = hazard_of(lane_of(contact, lane) / lane_of(present, lane))


@inline
def find_force(coupling: Coupling, counts: NDArray[np.int64], each: NDArray[np.float64], force: NDArray[Any]) -> None:
    """So that with one group, a susceptible is infected with probability 1 − (1 − βτ/N)^I."""
    if coupling.at_home.size:
        if coupling.people_vary:
            count_residents(coupling, counts)
            count_present(coupling)
        force_of_infection(coupling, counts, force)
        return
    _hazard_of_one(coupling, counts, each)
    force_in_place(coupling, counts, each, force)


@inline
def _infectious(model: Structure, counts: NDArray[np.int64], group: int, first: int) -> Vector:
    total = filled(0, np.float64)
    for compartment in range(group, len(counts), model.infected_into.row.shape[1]):
        if model.infectiousness[compartment]:
            total += model.infectiousness[compartment] * cast(load(counts[compartment], first), np.float64)
    return total


@inner
def draw_infections(
    model: Structure,
    large_count: float,
    counts: NDArray[np.int64],
    group: int,
    force: NDArray[np.float64],
    new: NDArray[np.int64],
    key: np.uint64,
    batch: Batch,
) -> None:
    """Draw the newly infected among a group's susceptibles."""
    susceptible, rows = counts[group], 0
    for first in range(0, new.size, WIDTH):
        people, hazard, own = cast(load(susceptible, first), np.float64), load(force, first), filled(0, np.int64)
        most = cast(people * hazard, np.float32)
        if lane_bits(most > 0):
            words = words_at(key, counting(first))
            is_drawn = may_draw(most, words)
            if large_count < np.inf and lane_bits(most >= NORMAL_VARIANCE):
                odds = odds_of(cast(hazard, np.float32))
                escape = 1 / (1 + odds)
                mean = people * cast(odds * escape, np.float64)
                variance = cast(mean, np.float32) * escape
                is_large = (variance >= NORMAL_VARIANCE) & (hazard <= SERIES_HAZARD)
                is_large &= _infectious(model, counts, group, first) >= large_count
                own, is_drawn = where(is_large, nearly_binomial(mean, variance, words), 0), is_drawn & ~is_large
            rows = enlist(batch.place, rows, first, is_drawn)
        store(new, first, own)
    for row in range(rows):
        batch.people[row], batch.hazard[row] = susceptible[batch.place[row]], force[batch.place[row]]
    draw(batch, rows, key)
    for row in range(rows):
        new[batch.place[row]] = batch.drawn[row]
