"""Each place's chance of being reached, and the distribution of its arrival day."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.forecasting.backward import BackwardEquation, Target
from epireach.forecasting.blocks import BLOCK
from epireach.forecasting.mean_field import expected_imports
from epireach.forecasting.methods import BACKWARD, OUT_OF_RANGE, SAMPLED, VALUES
from epireach.forecasting.saturation import MAX_STRAIN, strain, with_saturation
from epireach.forecasting.setting import Setting
from epireach.theory.outbreak import growth_rate

MAX_WORK = 2e12  # targets × links × steps × stages: about a minute
_SPARE_WORK = 50  # every horizon is solved only if that takes so small a part of the limit
_SAMPLE = 4 * BLOCK  # the targets that are solved where not all can be
_MAX_CELLS = 40_000_000  # steps × places


def _plan(setting: Setting, max_work: float) -> tuple[int, int]:
    """The stride between solved horizons, and how many targets can be afforded."""
    network, changes = setting.network, setting.spells[-1].start
    step_work = (len(network.origin) + 8 * len(network)) * len(setting.model.infected)
    rate = abs(growth_rate(setting.model, setting.step_days)) * setting.step_days
    for stride in (1, max(1, round(1 / max(rate, 0.1)))):
        affordable = max_work / (step_work * (setting.steps + (setting.steps - changes / 2) * changes / stride))
        if affordable >= _SPARE_WORK * len(network):
            break
    return stride, max(BLOCK, int(affordable))


def _each_step(horizons: NDArray[np.int64], chances: NDArray[np.float64]) -> NDArray[np.float32]:
    if len(horizons) <= horizons[-1]:
        from scipy.interpolate import PchipInterpolator  # slow to import, and only changing measures need it

        chances = PchipInterpolator(horizons, chances)(np.arange(horizons[-1] + 1))
    return np.maximum.accumulate(chances, axis=0).astype(np.float32)


def _branching_curves(
    setting: Setting, first_cases: NDArray[np.int64], targets: Sequence[Target], span: int, stride: int, threads: int
) -> list[NDArray[np.float32]]:
    """For each target, its chance of being reached by each step, up to `span` or until that has settled."""
    equation, origins = BackwardEquation(setting), np.flatnonzero(first_cases)

    def solve(first: int) -> list[NDArray[np.float32]]:
        horizons, chances = equation.solve(targets[first : first + BLOCK], origins, span, stride)
        with np.errstate(divide="ignore"):
            escapes = (np.log1p(-chances.astype(float)) * first_cases[origins, None]).sum(axis=1)
        return list(_each_step(horizons, -np.expm1(escapes)).T)

    with ThreadPoolExecutor(threads) as pool:
        return [curve for block in pool.map(solve, range(0, len(targets), BLOCK)) for curve in block]


def _padded(curve: NDArray[np.float32], length: int) -> NDArray[np.float64]:
    return curve[np.minimum(np.arange(length), len(curve) - 1)].astype(float)


def _sampled_curves(
    unlimited: NDArray[np.float32], count: int, solve: Callable[[NDArray[np.int64]], list[NDArray[np.float32]]]
) -> tuple[NDArray[np.int64], Callable[[int], NDArray[np.float64]]]:
    """Solve `count` places, spread evenly over the order of arrival. The others borrow the nearest one's relation
    between expected imports and the chance of arrival. Returns the solved places, and any place's curve.
    """
    earliness = sum(-np.expm1(-row.astype(float)) for row in unlimited)
    order = np.argsort(earliness, kind="stable")[np.count_nonzero(np.equal(earliness, 0)) :]
    ranks = np.unique(((np.arange(count) + 0.5) * len(order) / count).astype(int))[: len(order)]
    solved, nearest = order[ranks], np.full(unlimited.shape[1], -1)
    nearest[order] = np.searchsorted((ranks[1:] + ranks[:-1]) / 2, np.arange(len(order)))
    curves = solve(solved)

    def curve(place: int) -> NDArray[np.float64]:
        if nearest[place] < 0:
            return np.zeros(len(unlimited))
        model, own = _padded(curves[nearest[place]], len(unlimited)), unlimited[:, place]
        if solved[nearest[place]] == place:
            return model
        return np.interp(own, unlimited[:, solved[nearest[place]]], model)

    return solved, curve


def summarise(reached: NDArray[np.float64], step_days: float) -> list[float]:
    """The VALUES of one curve."""
    if reached[-1] <= 0:
        return [0.0, *[math.nan] * 4]
    given_arrival = reached / reached[-1]
    steps = [(1 - given_arrival).sum(), *np.searchsorted(given_arrival, [0.05, 0.5, 0.95])]
    return [reached[-1], *(step * step_days for step in steps)]


def forecast_arrivals(
    setting: Setting,
    first_cases: NDArray[np.int64],
    places: NDArray[np.int64] | None = None,
    *,
    threads: int = 1,
    max_work: float = MAX_WORK,
) -> pd.DataFrame:
    """`place`, VALUES and `method` for each of `places` (default: all), within the setting's steps."""
    model, network = setting.model, setting.network
    model.check_step(setting.step_days)
    places = np.arange(len(network)) if places is None else places
    values, method = np.full((len(places), len(VALUES)), np.nan), np.full(len(places), OUT_OF_RANGE, object)
    # The correction for saturation needs whole distributions, so look beyond the last day.
    span = min(3 * setting.steps, _MAX_CELLS // len(network))
    if span >= setting.steps and not model.exit_rate(model.susceptible):
        stride, affordable = _plan(setting, max_work)

        def solve(targets: NDArray[np.int64]) -> list[NDArray[np.float32]]:
            return _branching_curves(setting, first_cases, list(targets[:, None]), span, stride, threads)

        if affordable >= len(places):
            # A block of targets runs until its last has settled, so those with few visitors go together.
            solved = places[np.argsort(network.inflow[places], kind="stable")]
            curves = dict(zip(solved, solve(solved), strict=True))
            length = max(setting.steps + 1, *map(len, curves.values()))
            imports = expected_imports(setting, first_cases, length - 1, places)

            def curve(place: int, /) -> NDArray[np.float64]:
                return _padded(curves[place], length)
        else:
            imports = expected_imports(setting, first_cases, span, places)
            solved, curve = _sampled_curves(
                np.where(first_cases > 0, 0, imports.unlimited), min(affordable, _SAMPLE), solve
            )
        in_range = strain(setting, imports, np.flatnonzero(first_cases))[places] <= MAX_STRAIN
        method[in_range] = np.where(np.isin(places[in_range], solved), BACKWARD, SAMPLED)
        for row, place in zip(np.flatnonzero(in_range), places[in_range], strict=True):
            expected = (side[:, place].astype(float) for side in (imports.unlimited, imports.limited))
            values[row] = summarise(with_saturation(curve(place), *expected)[: setting.steps + 1], setting.step_days)
    is_origin = first_cases[places] > 0
    values[is_origin], method[is_origin] = [1, 0, 0, 0, 0], BACKWARD
    table = pd.DataFrame(values, columns=VALUES).assign(method=method.astype(str))
    table.insert(0, "place", network.ids[places])
    return table
