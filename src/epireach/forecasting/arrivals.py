"""Each place's chance of being reached, and the distribution of its arrival day."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.forecasting.backward import BackwardEquation, Target
from epireach.forecasting.blocks import BLOCK
from epireach.forecasting.curves import each_step, summarise
from epireach.forecasting.mean_field import expected_imports
from epireach.forecasting.methods import BACKWARD, OUT_OF_RANGE, SAMPLED, VALUES
from epireach.forecasting.saturation import MAX_STRAIN, strain, with_saturation
from epireach.forecasting.setting import Setting
from epireach.networks.network import Network

MAX_WORK = 2e12  # targets × links × steps × stages: a minute in steps, and two or three in continuous time
_SETTLING_E_FOLDS = 200
_SPARE_WORK = 50  # every horizon is solved only if that takes so small a part of the limit
_SAMPLE = 4 * BLOCK  # the targets that are solved where not all can be
_MAX_CELLS = 40_000_000  # steps × places


def expected_steps(setting: Setting) -> float:
    """For reckoning the work. A fast disease in continuous time has many steps, but its chances settle early."""
    settling = _SETTLING_E_FOLDS / max(abs(setting.growth_rate) * setting.step_days, 1e-9)
    return setting.steps if setting.model_step_days else min(setting.steps, setting.spells[-1].start + settling)


def _plan(setting: Setting, max_work: float) -> tuple[int, int]:
    """The stride between solved horizons, and how many targets can be afforded."""
    network, changes = setting.network, setting.spells[-1].start
    rate, step_work = abs(setting.growth_rate) * setting.step_days, setting.link_count + 8 * len(network)
    steps = expected_steps(setting)
    for stride in (1, max(1, round(1 / max(rate, 0.1)))):
        affordable = max_work / (
            step_work * len(setting.model.infected) * (steps + (steps - changes / 2) * changes / stride)
        )
        if affordable >= _SPARE_WORK * len(network):
            break
    return stride, max(BLOCK, int(affordable))


def _branching_curves(
    setting: Setting, first_cases: NDArray[np.int64], targets: Sequence[Target], span: int, stride: int, threads: int
) -> list[NDArray[np.float32]]:
    """For each target, its chance of being reached by each step, up to `span` or until that has settled."""
    equation, origins = BackwardEquation(setting), np.flatnonzero(first_cases)

    def solve(first: int) -> list[NDArray[np.float32]]:
        horizons, chances = equation.solve(targets[first : first + BLOCK], origins, span, stride)
        hazards = -np.log1p(-np.minimum(chances.astype(float), 1 - 1e-15)) * first_cases[origins, None]
        return list(each_step(setting, horizons, hazards.sum(axis=1)).T)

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


def _table(
    network: Network,
    first_cases: NDArray[np.int64],
    places: NDArray[np.int64],
    values: NDArray[np.float64],
    method: NDArray[np.object_],
) -> pd.DataFrame:
    is_origin = first_cases[places] > 0
    values[is_origin], method[is_origin] = [1, 0, 0, 0, 0], BACKWARD
    table = pd.DataFrame(values, columns=VALUES).assign(method=method.astype(str))
    table.insert(0, "place", network.ids[places])
    return table


def no_forecast(
    network: Network, first_cases: NDArray[np.int64], places: NDArray[np.int64] | None = None
) -> pd.DataFrame:
    """The table in which all but the origins are out of range."""
    places = np.arange(len(network)) if places is None else places
    values, method = np.full((len(places), len(VALUES)), np.nan), np.full(len(places), OUT_OF_RANGE, object)
    return _table(network, first_cases, places, values, method)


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
    model.check_step(setting.model_step_days)
    places = np.arange(len(network)) if places is None else places
    values, method = np.full((len(places), len(VALUES)), np.nan), np.full(len(places), OUT_OF_RANGE, object)
    # The correction for saturation needs whole distributions, so look beyond the last day.
    span = min(3 * setting.steps, _MAX_CELLS // len(network))
    if span > setting.spells[-1].start and not model.exit_rate(model.susceptible):
        stride, affordable = _plan(setting, max_work)

        def solve(targets: NDArray[np.int64]) -> list[NDArray[np.float32]]:
            return _branching_curves(setting, first_cases, list(targets[:, None]), span, stride, threads)

        if affordable >= len(places):
            # A block of targets runs until its last has settled, so those with few visitors go together.
            solved = places[np.argsort((network.inflow + network.commuting.inflow)[places], kind="stable")]
            curves = dict(zip(solved, solve(solved), strict=True))
            length = max(min(setting.steps, span) + 1, *map(len, curves.values()))
            imports = expected_imports(setting, first_cases, length - 1, places)

            def curve(place: int, /) -> NDArray[np.float64]:
                return _padded(curves[place], length)
        else:
            imports = expected_imports(setting, first_cases, span, places)
            solved, curve = _sampled_curves(
                np.where(first_cases > 0, 0, imports.unlimited), min(affordable, _SAMPLE), solve
            )
        in_range = strain(setting, imports, np.flatnonzero(first_cases))[places] <= MAX_STRAIN
        if span < setting.steps:  # too many to keep, which does no harm where nothing happens in the rest
            in_range &= imports.are_over[places] & [curve(place)[-1] == curve(place)[-2] for place in places]
        method[in_range] = np.where(np.isin(places[in_range], solved), BACKWARD, SAMPLED)
        for row, place in zip(np.flatnonzero(in_range), places[in_range], strict=True):
            expected = (side[:, place].astype(float) for side in (imports.unlimited, imports.limited))
            values[row] = summarise(setting, with_saturation(curve(place), *expected)[: setting.steps + 1])
    return _table(network, first_cases, places, values, method)
