"""Each target's curve under the branching process, solved on as little of the network as a check allows."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from numpy.typing import NDArray

from epireach.arrival_forecast.backward.blocks import BLOCK
from epireach.arrival_forecast.backward.equation import BackwardEquation
from epireach.arrival_forecast.backward.routes import ImportRoutes, has_known_routes
from epireach.arrival_forecast.backward.vicinity import Vicinity, vicinity_of
from epireach.arrival_forecast.curves import each_step, padded, summarise
from epireach.arrival_forecast.setting import Setting

Curves = dict[int, NDArray[np.float32]]  # by target
_Solver = Callable[[NDArray[np.int64]], Curves]  # of a block of targets

# Shares of a target's imports that a subnetwork may lack, tried in turn: with a vicinity, and then without.
_LEFT_OUT_WITH, _LEFT_OUT_WITHOUT = (0.012, 0.004), (0.004, 0.0005)
_MAX_PROBABILITY_ERROR, _MAX_DAY_ERROR = 0.001, 0.012  # the second in e-folding times
_FEW_BLOCKS, _SMALL_NETWORK = 4, 300  # with fewer, or fewer places, there is little to save


def _blocks(targets: NDArray[np.int64]) -> list[NDArray[np.int64]]:
    return [targets[first : first + BLOCK] for first in range(0, len(targets), BLOCK)]


def _agree(setting: Setting, one: NDArray[np.float32], other: NDArray[np.float32]) -> bool:
    """In the probability and the mean day, and in the quantiles unless they are whole steps."""
    length = min(len(one), len(other))  # when a curve is taken to have settled depends on the others in its block
    curves = (padded(curve[:length], setting.steps + 1) for curve in (one, other))
    ours, theirs = (np.nan_to_num(summarise(setting, curve)) for curve in curves)
    errors, rate = np.abs(ours - theirs), max(abs(setting.growth_rate), 1 / (setting.steps * setting.step_days))
    of_days = errors[1] if setting.model_step_days else errors[1:].max()
    return bool(errors[0] <= _MAX_PROBABILITY_ERROR and of_days * rate <= _MAX_DAY_ERROR)


def _solved(
    solve: _Solver, blocks: list[NDArray[np.int64]], threads: int, is_right: Callable[[Curves], bool] = bool
) -> Curves:
    """None at all, unless each block's are right."""
    curves: Curves = {}
    pool = ThreadPoolExecutor(threads)
    try:
        for found in pool.map(solve, blocks):
            if not is_right(found):
                return {}
            curves |= found
    finally:
        pool.shutdown(cancel_futures=True)
    return curves


class _Branching:
    def __init__(self, setting: Setting, first_cases: NDArray[np.int64], span: int, stride: int) -> None:
        self._equation, self._first_cases, self._horizons = BackwardEquation(setting), first_cases, (span, stride)

    def _curves(self, block: NDArray[np.int64], equation: BackwardEquation, vicinity: Vicinity | None = None) -> Curves:
        targets = list(block[:, None])
        if vicinity:
            hazards = vicinity.hazards(equation, targets, *self._horizons)
        else:
            hazards = equation.hazards(targets, self._first_cases, *self._horizons)
        return dict(zip(block.tolist(), each_step(*hazards).T, strict=True))

    def on_the_whole(self, block: NDArray[np.int64]) -> Curves:
        return self._curves(block, self._equation)

    def _on_a_part(
        self, routes: ImportRoutes, allowed: float, vicinity: Vicinity | None, block: NDArray[np.int64]
    ) -> Curves:
        whole = self._equation
        part = routes.subnetwork(block, vicinity.places if vicinity else block[:0], allowed)
        return (
            self._curves(block, whole.on(whole.coefficients.on(part)), vicinity) if part else self.on_the_whole(block)
        )

    def shortcuts(self, routes: ImportRoutes) -> Iterator[_Solver]:
        """The quickest first."""
        if vicinity := vicinity_of(self._equation, routes, self._first_cases):
            yield from (partial(self._on_a_part, routes, allowed, vicinity) for allowed in _LEFT_OUT_WITH)
        yield from (partial(self._on_a_part, routes, allowed, None) for allowed in _LEFT_OUT_WITHOUT)


def _by_a_shortcut(
    branching: _Branching, routes: ImportRoutes, setting: Setting, targets: NDArray[np.int64], threads: int
) -> Curves:
    """A sample is solved on the whole network, and the others by the first shortcut that gives the sample's curves."""
    ordered = targets[routes.in_order(targets)]
    count = BLOCK * (1 + (len(targets) >= 64 * BLOCK))
    sample = ((np.arange(count) + 0.5) * len(ordered) / count).astype(int)
    right, blocks = _solved(branching.on_the_whole, _blocks(ordered[sample]), threads), _blocks(ordered)

    def is_right(found: Curves) -> bool:
        return all(_agree(setting, right[place], found[place]) for place in found.keys() & right.keys())

    checked_first = sorted(blocks, key=lambda block: right.keys().isdisjoint(block.tolist()))
    for shortcut in branching.shortcuts(routes):
        curves = _solved(shortcut, checked_first, threads, is_right)
        if curves:
            return curves | right
    return right


def branching_curves(
    setting: Setting, first_cases: NDArray[np.int64], targets: NDArray[np.int64], span: int, stride: int, threads: int
) -> list[NDArray[np.float32]]:
    """For each target, its probability of being reached by each step, up to `span` or until that has settled."""
    branching, network = _Branching(setting, first_cases, span, stride), setting.network
    curves: Curves = {}
    if len(targets) >= _FEW_BLOCKS * BLOCK and len(network) >= _SMALL_NETWORK and has_known_routes(setting):
        curves = _by_a_shortcut(branching, ImportRoutes(setting, first_cases), setting, targets, threads)
    # A block runs until its last target has settled, so those with few visitors go together.
    left = targets[~np.isin(targets, [*curves])]
    left = left[np.argsort((network.inflow + network.commuting.inflow)[left], kind="stable")]
    curves |= _solved(branching.on_the_whole, _blocks(left), threads)
    return [curves[target] for target in targets]
