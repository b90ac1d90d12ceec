"""The force of infection among commuters: Σ_j P_ij β_j I*_j / N*_j on a resident of i. All engines share it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner, kernel
from epireach.diseases.compartments import Model
from epireach.networks.network import Network
from epireach.networks.presence import time_shares

_DENSE_SHARE = 1 / 8  # of all pairs: from so many links, a dense product is the quicker
_MOST_DIRECT = 1000  # places: the direct matrix takes their cube to make
_NEGLIGIBLE = 1e-22  # products of smaller numbers are subnormal in single precision, which is very slow


class Shares(NamedTuple):
    """P without its diagonal, or its transpose. Each row's largest links come first."""

    starts: NDArray[np.uint64]
    other: NDArray[np.uint32]
    share: NDArray[np.float64]
    dense: NDArray[np.float32]  # the same, where most pairs are linked; else empty


class Coupling(NamedTuple):
    at_home: NDArray[np.float64]  # P_ii. It is empty where there are no commuters
    workplaces: Shares  # of each home
    visitors: Shares  # to each place
    contact: NDArray[np.float64]  # β in each place, in the engine's unit of time
    away: NDArray[np.float64]  # Σ_j P_ij β_j, over the other places
    infectiousness: NDArray[np.float64]  # of each compartment
    is_mobile: NDArray[np.bool_]
    in_steps: bool  # the hazard from one case is −ln(1 − β/N*), and not β/N*
    people_vary: bool  # with flows or immobile compartments. Otherwise the next four stay as they are
    mobile: NDArray[np.float64]  # residents
    immobile: NDArray[np.float64]
    visiting: NDArray[np.float64]
    present: NDArray[np.float64]
    direct: NDArray[np.float32]  # [home of a case, home]: the whole force in one product, or empty
    spare: NDArray[np.float64]  # two rows
    total: NDArray[np.float32]


@inner
def _add_dense(
    matrix: NDArray[np.float32], values: NDArray[np.float64], result: NDArray[np.float64], total: NDArray[np.float32]
) -> None:
    """Four rows at a time, in a fixed order: unlike BLAS's, the rounding depends on neither threads nor processor."""
    total[:] = 0.0
    last = values.size - 1
    for first in range(0, values.size, 4):
        i, j, k = min(first + 1, last), min(first + 2, last), min(first + 3, last)
        a, b = (
            np.float32(values[first] * (values[first] > _NEGLIGIBLE)),
            np.float32(values[i] * ((values[i] > _NEGLIGIBLE) & (i > first))),
        )
        c, d = (
            np.float32(values[j] * ((values[j] > _NEGLIGIBLE) & (j > i))),
            np.float32(values[k] * ((values[k] > _NEGLIGIBLE) & (k > j))),
        )
        if a or b or c or d:
            one, two, three, four = matrix[first], matrix[i], matrix[j], matrix[k]
            for place in range(total.size):
                total[place] += (a * one[place] + b * two[place]) + (c * three[place] + d * four[place])
    for place in range(total.size):
        result[place] += total[place]


@inner
def _add_product(
    shares: Shares, values: NDArray[np.float64], result: NDArray[np.float64], total: NDArray[np.float32]
) -> None:
    """Each row, times its value."""
    if shares.dense.size:
        _add_dense(shares.dense, values, result, total)
        return
    for row in range(values.size):
        value = values[row]
        if value:
            for link in range(shares.starts[row], shares.starts[row + 1]):
                result[shares.other[link]] += shares.share[link] * value


@inner
def count_present(coupling: Coupling) -> None:
    """From `mobile` and `immobile`."""
    visiting = coupling.visiting
    visiting[:] = 0.0
    _add_product(coupling.workplaces, coupling.mobile, visiting, coupling.total)
    for place in range(visiting.size):
        own = coupling.at_home[place] * coupling.mobile[place] + coupling.immobile[place]
        coupling.present[place] = max(own + visiting[place], 1.0)


@inner
def count_residents(coupling: Coupling, counts: NDArray[Any]) -> None:
    """From counts[compartment, place]."""
    coupling.mobile[:], coupling.immobile[:] = 0.0, 0.0
    for compartment in range(coupling.is_mobile.size):
        people, row = coupling.mobile if coupling.is_mobile[compartment] else coupling.immobile, counts[compartment]
        for place in range(row.size):
            people[place] += row[place]


@inner
def force_of_infection(coupling: Coupling, counts: NDArray[Any], force: NDArray[np.float64]) -> None:
    """On each place's susceptibles, given `present`."""
    moving, there, at_home = coupling.spare[0], coupling.spare[1], coupling.at_home
    moving[:], there[:], force[:] = 0.0, 0.0, 0.0
    for compartment in range(coupling.is_mobile.size):
        weight = coupling.infectiousness[compartment]
        if weight:
            cases, row = moving if coupling.is_mobile[compartment] else there, counts[compartment]
            for place in range(row.size):
                cases[place] += weight * row[place]
    if coupling.direct.size:
        _add_dense(coupling.direct, moving, force, coupling.total)
        return
    _add_product(coupling.workplaces, moving, there, coupling.total)
    for place in range(force.size):
        each = coupling.contact[place] / coupling.present[place]
        each = -math.log1p(-min(each, 1 - 1e-15)) if coupling.in_steps else each
        there[place] = each * (there[place] + at_home[place] * moving[place])
        force[place] = there[place] * (at_home[place] if coupling.is_mobile[0] else 1.0)
    if coupling.is_mobile[0]:
        _add_product(coupling.visitors, there, force, coupling.total)


@kernel
def _fill_direct(coupling: Coupling, infectious: int, direct: NDArray[np.float32]) -> None:
    counts, force = np.zeros((coupling.is_mobile.size, len(direct))), np.zeros(len(direct))
    for home in range(len(direct)):
        counts[infectious, home] = 1 / coupling.infectiousness[infectious]
        force_of_infection(coupling, counts, force)
        counts[infectious, home] = 0.0
        for place in range(force.size):
            direct[home, place] = force[place] * (force[place] > _NEGLIGIBLE)


def _shares(places: int, rows: NDArray[np.int32], others: NDArray[np.int32], share: NDArray[np.float64]) -> Shares:
    is_dense = len(share) >= _DENSE_SHARE * places**2
    dense = np.zeros((places * is_dense, places), np.float32)
    if is_dense:
        dense[rows, others] = share
    # Sorted by one number: shares are at most 1, and their order need not be exact.
    order = np.argsort(rows - share / 2, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=places))]).astype(np.uint64)
    return Shares(starts, others[order].astype(np.uint32), share[order], dense)


def build_coupling(
    model: Model,
    network: Network,
    contact: NDArray[np.float64],
    factor: NDArray[np.float64] | float,
    in_steps: bool = False,
) -> Coupling:
    """`contact` is each place's β, and `factor` scales the commuters."""
    (away, at_home), links, places = time_shares(network, factor), network.commuting, len(network)
    people = network.population.astype(float)
    visiting = np.bincount(links.destination, away * people[links.origin], places).astype(float)
    weights = np.array([model.infectious.get(name, 0.0) for name in model.compartments], float)
    coupling = Coupling(
        at_home if len(away) else at_home[:0],
        _shares(places, links.origin, links.destination, away),
        _shares(places, links.destination, links.origin, away),
        contact,
        np.bincount(links.origin, away * contact[links.destination], places).astype(float),
        weights,
        ~np.isin(model.compartments, model.immobile),
        in_steps,
        bool(model.immobile or len(network.origin)),
        people,
        np.zeros(places),
        visiting,
        np.maximum(at_home * people + visiting, 1.0),
        np.zeros((0, places), np.float32),
        np.zeros((2, places)),
        np.zeros(places, np.float32),
    )
    if coupling.people_vary or not coupling.visitors.dense.size or places > _MOST_DIRECT:
        return coupling
    _fill_direct(coupling, int(weights.argmax()), direct := np.zeros((places, places), np.float32))
    return coupling._replace(direct=direct)
