"""The places and links by which an outbreak comes to a block of targets.

Where cases grow alike everywhere, a route carries a share of a target's imports that is about the product, over its
links, of rate / (κ + the rate of leaving), where 1/κ is the time that a lineage has for each place on its way.
The sums over all routes from the sources to a place, and from there to a target, are two linear systems.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array, diags_array

from epireach.arrival_forecast.backward.blocks import BLOCK, filled, greatest, load, store, zero_below
from epireach.arrival_forecast.backward.coefficients import Subnetwork
from epireach.arrival_forecast.backward.sparse import Moves, row_times, sparse
from epireach.arrival_forecast.setting import Setting
from epireach.compiling import inner, kernel, lean_kernel
from epireach.theory.outbreak import growth_rate
from epireach.vectors import aligned_zeros, where

_STAY = 7  # e-folding times in each place of a route
_LUMPED = 1.5  # times the share of links may be in places that are left out, since the rest stands in for those
_MOST_RETURNING = 1.5  # times that share may come through the rest, which joins places that have no link
_ALIKE = 0.02  # of R
_MOST_PATTERNS = 8  # of travel
_FAINT = 1e-25  # sums over routes are lost to single precision not far below
_LEVELS = 512  # of shares: the exponent and the first bit of a single-precision number


class _Pattern(NamedTuple):
    """Of travel, in one phase."""

    links: Moves
    back: Moves  # the transpose
    ending: Moves  # diagonal: κ + the rate of leaving


@inner
def _sweep(
    links: Moves, ending: Moves, order: NDArray[np.int64], given: NDArray[np.float32], sums: NDArray[np.float32]
) -> None:
    """Gauss-Seidel. Each sweep adds the routes that turn against the `order` once more."""
    for place in order:
        total = (load(given, place) + row_times(links, place, sums)) * (1 / ending.probability[place])
        store(sums, place, zero_below(total, _FAINT))


@kernel
def _sum_routes(
    pattern: _Pattern,
    orders: NDArray[np.int64],
    targets: NDArray[np.int64],
    beginnings: NDArray[np.float32],
    sums: NDArray[np.float32],
) -> None:
    """`sums[0]` from each place to each target, and `sums[1]` to each place, scaled so that each beginning's routes
    to the target add up to its weight. Both start as zeros, and so does the spare `sums[2]`.
    """
    onward, hither, given = sums[0], sums[1], sums[2]
    for lane, target in enumerate(targets):
        given[target * BLOCK + lane] = 1
    for sweep in range(len(orders)):
        _sweep(pattern.links, pattern.ending, orders[-1 - sweep, ::-1], given, onward)
    for place in range(beginnings.size):
        own = load(onward, place)
        store(given, place, where(own < _FAINT, 0, beginnings[place] / own))
    for sweep in range(len(orders)):
        _sweep(pattern.back, pattern.ending, orders[sweep], given, hither)


@kernel
def _choose(
    links: Moves,
    among: NDArray[np.bool_],
    sums: NDArray[np.float32],
    early: NDArray[np.float32],
    allowed: float,
    chosen: NDArray[np.bool_],
) -> None:
    """Of the links `among` some places, mark all but the least, which carry the `allowed` share of any target's."""
    levels, carried = np.zeros(chosen.size, np.int16), np.zeros(_LEVELS * BLOCK, np.float32)
    onward, hither = sums[0], sums[1]
    for place in np.flatnonzero(among):
        start = load(hither, place)
        for link in range(links.starts[place], links.starts[place + 1]):
            if among[links.block[link]]:
                shares = (start * load(onward, links.block[link]) + early[place]) * links.probability[link]
                level = np.float32(greatest(shares)).view(np.int32) >> 22 & _LEVELS - 1
                levels[link] = level
                store(carried, level, load(carried, level) + shares)
    last, total = 0, load(carried, 0)
    while last < _LEVELS - 1 and greatest(total + load(carried, last + 1)) <= allowed:
        last += 1
        total = total + load(carried, last)
    for each in range(chosen.size):
        chosen[each] |= levels[each] > last


@lean_kernel
def _through_the_rest(links: Moves, part: Subnetwork, sums: NDArray[np.float32]) -> np.float32:
    """The largest share of a target's imports that the place for the rest would carry."""
    onward, hither, into, out_of, total = sums[0], sums[1], filled(0), filled(0), 1e-30
    for place in range(part.has_place.size):
        if part.has_place[place]:
            others = np.float32(0)
            for link in range(links.starts[place], links.starts[place + 1]):
                others += links.probability[link] * np.float32(not part.has_link[link])
            into = into + others * load(hither, place)
        else:
            out_of, total = out_of + part.weight[place] * load(onward, place), total + part.weight[place]
    return greatest(into * (out_of / total))


def _travel_patterns(setting: Setting) -> list[NDArray[np.float64]]:
    """Each link's highest rate, then its rate in each phase that differs."""
    intervals = {id(interval.phase): interval for interval in setting.intervals}.values()
    rates = {own.tobytes(): own for own in map(setting.link_probability, intervals)}
    highest = np.max([*rates.values()], axis=0)
    return [*({highest.tobytes(): highest} | rates).values()]


def has_known_routes(setting: Setting) -> bool:
    """Where some places are faster than others, routes go out of their way through them. Commuters take no route."""
    if setting.has_commuters or np.ptp(setting.conditions.amplitude) > _ALIKE:
        return False
    are_alike = all(np.ptp(own) <= _ALIKE * own.max() for own in map(setting.relative_r, setting.intervals))
    return are_alike and len(_travel_patterns(setting)) <= _MOST_PATTERNS


class ImportRoutes:
    """From the places of first cases and imports. Threads may share it."""

    def __init__(self, setting: Setting, first_cases: NDArray[np.int64]) -> None:
        places, growth = len(setting.network), setting.growth_rate * setting.step_days
        last = growth_rate(setting.last_model, setting.model_step_days) * setting.step_days
        # A slower outbreak has time for longer routes.
        self._growth, discount = (
            growth,
            max(min(growth, last if last > 0 else growth) / _STAY, -growth, 2 / setting.steps),
        )
        matrices = [setting.links(rates) for rates in _travel_patterns(setting)]
        leaving = np.array([matrix.sum(axis=1) for matrix in matrices])
        self._patterns = [
            _Pattern(sparse(matrix), sparse(matrix.T.tocsr()), sparse(diags_array(discount + own).tocsr()))
            for matrix, own in zip(matrices, leaving, strict=True)
        ]
        self._sources = np.union1d(np.flatnonzero(first_cases), setting.outside.place)
        cases = np.minimum(first_cases + setting.outside.by(setting.steps, places), 1)
        cases /= max(cases.max(), 1e-300)
        self._links, self._arriving = matrices[0], matrices[0].T.tocsr()
        self._weight = self._presence(cases, discount + leaving[0])
        # An outbreak may take off only after a journey, and must if its source is closed.
        early = max(growth, discount) + leaving[0]
        forced = np.minimum(leaving[0] / np.maximum(leaving.min(axis=0), 1e-30), early / np.maximum(leaving[0], 1e-30))
        self._early = self._presence(cases * forced, early).astype(np.float32)
        self._beginnings = (cases + self._arriving @ self._early).astype(np.float32)
        self._outwards = np.argsort(-self._weight, kind="stable")
        # Routes lead up to the hubs and down again, or with no hubs away from the sources.
        upwards = np.argsort(np.diff(self._links.indptr), kind="stable")
        self._orders = np.array([upwards, upwards[::-1], self._outwards])

    def _presence(self, cases: NDArray[np.float64], ending: NDArray[np.float64]) -> NDArray[np.float64]:
        """The sums over routes of up to a dozen links."""
        sums = cases / ending
        for _ in range(12):
            sums = (cases + self._arriving @ sums) / ending
        return sums

    def journeys(self, cases: NDArray[np.float64], steps: float) -> NDArray[np.float64]:
        """Roughly how many infected people take each link within so many steps, if the `cases` grow unchecked."""
        lived = np.expm1(min(self._growth * steps, 50)) / self._growth
        presence = self._presence(cases, 1 / steps + self._links.sum(axis=1)) / steps
        return lived * np.repeat(presence, np.diff(self._links.indptr)) * self._links.data

    def in_order(self, targets: NDArray[np.int64]) -> NDArray[np.int64]:
        """Positions in `targets`, so that those with the same main feeder are together, and those with none last."""
        places, arriving = len(self._weight), self._arriving
        rank = np.argsort(self._outwards)
        carried = self._weight[arriving.indices] * arriving.data
        feeder = csr_array((carried, arriving.indices, arriving.indptr), arriving.shape).argmax(axis=1)
        parent = np.where(rank[feeder] < rank, rank[feeder], places)
        tree = csr_array((np.ones(places), (parent, rank)), shape=(places + 1,) * 2)
        position = np.argsort(csgraph.depth_first_order(tree, places, return_predecessors=False))[rank]
        return np.lexsort((position[targets], self._weight[targets] == 0))

    def subnetwork(self, targets: NDArray[np.int64], others: NDArray[np.int64], allowed: float) -> Subnetwork | None:
        """It has the `others` too, and lacks links that carry the `allowed` share of a target's imports at most.

        There is none if the way from a source to a target is too long to weigh.
        """
        places = len(self._weight)
        sums = aligned_zeros(len(self._patterns) * 3 * places * BLOCK, np.float32).reshape(len(self._patterns), 3, -1)
        has_place, has_link, everywhere = np.zeros(places, bool), np.zeros(self._links.nnz, bool), np.ones(places, bool)
        has_place[targets] = has_place[self._sources] = has_place[others] = True
        for pattern, own in zip(self._patterns, sums, strict=True):
            _sum_routes(pattern, self._orders, targets, self._beginnings, own)
            _choose(pattern.ending, everywhere, own, 0 * self._early, _LUMPED * allowed, has_place)
        onward = sums[0, 0].reshape(places, BLOCK)[self._sources, : len(targets)]
        if not (self._weight[targets].all() and (onward > 1e5 * _FAINT).all()):
            return None
        for pattern, own in zip(self._patterns, sums, strict=True):
            _choose(pattern.links, has_place, own, self._early, allowed, has_link)
        part = Subnetwork(has_place, has_link, self._weight, 1.0)
        carried = max(_through_the_rest(each.links, part, own) for each, own in zip(self._patterns, sums, strict=True))
        return part._replace(returning=min(_MOST_RETURNING * allowed / max(float(carried), 1e-30), 1.0))
