"""The force of infection between groups, and among commuters. All engines share it.

On a resident of i in group a it is Σ_j P_ij β_j Σ_b mixing[a, b, j] I*_bj / N*_j.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner, kernel
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.inputs import Conditions, Period, Phase, each_place, local_mixing
from epireach.engines.metapopulation.memo import remembered
from epireach.networks.network import Network
from epireach.networks.presence import time_shares
from epireach.vectors import real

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
    is_mobile: NDArray[np.bool_]  # whether its people commute
    mixing: NDArray[np.float64]  # [a, b, place]
    most_mixing: NDArray[np.float64]  # for a case in each compartment, over the groups and places
    in_steps: bool  # the hazard from one case is −ln(1 − β/N*), and not β/N*
    people_vary: bool  # with flows or immobile compartments. Otherwise the next four stay as they are
    mobile: NDArray[np.float64]  # residents
    immobile: NDArray[np.float64]
    visiting: NDArray[np.float64]
    present: NDArray[np.float64]
    direct: NDArray[np.float32]  # [home of a case, home]: the whole force in one product, or empty
    direct_factor: NDArray[np.float64]  # one number
    spare: NDArray[np.float64]  # [2, group, place]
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
            people[place] += real(row[place])


@inline
def _mix(mixing: NDArray[np.float64], cases: NDArray[np.float64], force: NDArray[np.float64]) -> None:
    if force.shape[1] < 8:  # too few places for loops over them to pay
        for place in range(force.shape[1]):
            for a in range(len(force)):
                total = 0.0
                for b in range(len(force)):
                    total += mixing[a, b, place] * cases[b, place]
                force[a, place] = total
        return
    for a in range(len(force)):
        own = force[a]
        own[:] = 0.0
        for b in range(len(force)):
            factor, theirs = mixing[a, b], cases[b]
            for place in range(own.size):
                own[place] += factor[place] * theirs[place]


@inline
def force_in_place(
    coupling: Coupling, counts: NDArray[Any], each: NDArray[np.float64], force: NDArray[np.float64]
) -> None:
    """With no commuters. `each` is the hazard from one case in each place, and `force` is [group, place]."""
    groups, group = len(force), 0
    cases = force if groups == 1 else coupling.spare[0]
    for row in range(groups):
        cases[row][:] = 0.0
    for compartment in range(coupling.is_mobile.size):
        weight = coupling.infectiousness[compartment]
        if weight:
            own, people = cases[group], counts[compartment]
            for place in range(people.size):
                own[place] += weight * real(people[place])
        group = group + 1 if group + 1 < groups else 0
    for row in range(groups):
        own = cases[row]
        for place in range(own.size):
            own[place] *= each[place]
    if groups > 1:
        _mix(coupling.mixing, cases, force)


@inner
def force_of_infection(coupling: Coupling, counts: NDArray[Any], force: NDArray[np.float64]) -> None:
    """Among commuters, given `present`: on the susceptibles of each [group, place]."""
    moving, there, at_home, groups = coupling.spare[0], coupling.spare[1], coupling.at_home, len(force)
    for group in range(groups):
        moving[group][:], there[group][:], force[group][:] = 0.0, 0.0, 0.0
    for compartment in range(coupling.is_mobile.size):
        weight = coupling.infectiousness[compartment]
        if weight:
            cases, row = (
                (moving if coupling.is_mobile[compartment] else there)[compartment % groups],
                counts[compartment],
            )
            for place in range(row.size):
                cases[place] += weight * real(row[place])
    for group in range(groups):
        own, commuting = there[group], moving[group]
        if coupling.direct.size:
            _add_dense(coupling.direct, commuting, own, coupling.total)
            for place in range(own.size):
                own[place] *= coupling.direct_factor[0]
            continue
        _add_product(coupling.workplaces, commuting, own, coupling.total)
        for place in range(own.size):
            each = coupling.contact[place] / coupling.present[place]
            each = -math.log1p(-min(each, 1 - 1e-15)) if coupling.in_steps else each
            own[place] = each * (own[place] + at_home[place] * commuting[place])
    _mix(coupling.mixing, there, force)
    if not coupling.direct.size:
        for group in range(groups):
            if coupling.is_mobile[group]:
                own, local = force[group], moving[group]
                for place in range(own.size):
                    local[place] = own[place]
                    own[place] *= at_home[place]
                _add_product(coupling.visitors, local, own, coupling.total)


@kernel
def _fill_direct(coupling: Coupling, direct: NDArray[np.float32]) -> None:
    """For a coupling of one group and one compartment."""
    counts, force = np.zeros((1, len(direct))), np.zeros((1, len(direct)))
    for home in range(len(direct)):
        counts[0, home] = 1.0
        force_of_infection(coupling, counts, force)
        counts[0, home] = 0.0
        for place in range(len(direct)):
            direct[home, place] = force[0, place] * (force[0, place] > _NEGLIGIBLE)


def _shares(places: int, rows: NDArray[np.int32], others: NDArray[np.int32], share: NDArray[np.float64]) -> Shares:
    is_dense = len(share) >= _DENSE_SHARE * places**2
    dense = np.zeros((places * is_dense, places), np.float32)
    if is_dense:
        dense[rows, others] = share
    # Sorted by one number: shares are at most 1, and their order need not be exact.
    order = np.argsort(rows - share / 2, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=places))]).astype(np.uint64)
    return Shares(starts, others[order].astype(np.uint32), share[order], dense)


def _links(network: Network, factor: NDArray[np.float64] | float) -> tuple[Any, ...]:
    """The shares of time at home and on each link, both ways round, and the visitors to each place."""
    (away, at_home), links, places = time_shares(network, factor), network.commuting, len(network)
    return (
        at_home,
        away,
        _shares(places, links.origin, links.destination, away),
        _shares(places, links.destination, links.origin, away),
        np.bincount(links.destination, away * network.may_commute[links.origin], places).astype(float),
    )


def _direct(coupling: Coupling, contact: NDArray[np.float64]) -> NDArray[np.float32]:
    places, one = len(contact), np.ones(1)
    alone = coupling._replace(
        contact=contact,
        infectiousness=one,
        is_mobile=one > 0,
        mixing=np.ones((1, 1, places)),
        spare=np.zeros((2, 1, places)),
    )
    _fill_direct(alone, direct := np.zeros((places, places), np.float32))
    return direct


def build_coupling(
    model: Model,
    network: Network,
    interval: Phase | Period,
    conditions: Conditions,
    days: float,
    in_steps: bool = False,
) -> Coupling:
    """`days` is the engine's unit of time."""
    factor, links, places, mobile = interval.commuting, network.commuting, len(network), network.may_commute
    at_home, away, workplaces, visitors, visiting = remembered(
        network, "commuters", (factor,), lambda: _links(network, factor)
    )
    contact = each_place(network, model.transmission_rate * days * interval.transmission)
    mixing, commute = local_mixing(model, network, interval), network.residents.commute
    coupling = Coupling(
        at_home if len(away) else at_home[:0],
        workplaces,
        visitors,
        contact,
        np.bincount(links.origin, away * contact[links.destination], places).astype(float),
        model.weights,
        model.is_mobile & commute[model.group_of],
        mixing,
        mixing.max(axis=(0, 2))[model.group_of],
        in_steps,
        bool(model.immobile or len(network.origin)),
        mobile.copy(),
        immobile := network.population - mobile,
        visiting.copy(),
        np.maximum(at_home * mobile + immobile + visiting, 1.0),
        np.zeros((0, places), np.float32),
        np.ones(1),
        np.zeros((2, model.group_count, places)),
        np.zeros(places, np.float32),
    )
    if coupling.people_vary or not visitors.dense.size or places > _MOST_DIRECT or not commute.all():
        return coupling
    if np.ptp(mixing, axis=2).any() or (np.any(conditions.amplitude) if in_steps else np.ptp(conditions.amplitude)):
        return coupling
    # In continuous time the force is linear in β, so one matrix serves them all.
    scale = 1.0 if in_steps else contact.max() or 1.0
    pattern = np.round(contact / scale, 12).astype(float)
    direct = remembered(network, "direct", (factor, pattern, float(in_steps)), lambda: _direct(coupling, pattern))
    return coupling._replace(direct=direct, direct_factor=np.full(1, scale))
