"""Each place's probability of being reached, and the distribution of its arrival day."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.arrival_forecast.backward.blocks import BLOCK
from epireach.arrival_forecast.backward.branching import branching_curves
from epireach.arrival_forecast.backward.interpolation import InterpolatedCurves
from epireach.arrival_forecast.curves import padded, summarise, summarise_until
from epireach.arrival_forecast.forward.mean_field import expected_imports
from epireach.arrival_forecast.forward.saturation import (
    MAX_SATURATION_ERROR,
    has_distorted_waves,
    saturation_error,
    with_saturation,
)
from epireach.arrival_forecast.methods import BACKWARD, OUT_OF_RANGE, SAMPLED, VALUES
from epireach.arrival_forecast.setting import Setting
from epireach.networks.network import Network

MAX_WORK = 2e12  # targets × links × steps × stages: a minute in steps, and two or three in continuous time
_SETTLING_E_FOLDS = 200
_SPARE_WORK = 50  # every horizon is solved only if that takes so small a part of the limit
_SAMPLE = 4 * BLOCK  # the targets that are solved where not all can be
_MAX_CELLS = 40_000_000  # steps × places
_MAX_STAGES, _MAX_STATE = 512, 2_000_000  # infected compartments, and those × places
_IMPORT_WORK = 300  # of one import at one horizon, in links
_UNIMPORTANT = 0.02  # of a place's probability, beside its own imports


def expected_steps(setting: Setting) -> float:
    """For reckoning the work. A fast disease in continuous time has many steps, but its probabilities settle early."""
    settling = _SETTLING_E_FOLDS / max(abs(setting.growth_rate) * setting.step_days, 1e-9)
    settled = max(setting.steady_from, setting.outside.last) + settling
    return setting.steps if setting.model_step_days else min(setting.steps, settled)


def _plan(setting: Setting, max_work: float) -> tuple[int, int]:
    """The stride between solved horizons, and how many targets can be afforded."""
    network, changes, stages = setting.network, min(setting.steady_from, setting.steps), len(setting.model.infected)
    rate, steps = abs(setting.growth_rate) * setting.step_days, expected_steps(setting)
    step_work = (setting.link_count + 8 * len(network)) * stages + (setting.model.group_count**2 - 1) * len(network)
    for stride in (1, max(1, round(1 / max(rate, 0.1)))):
        of_imports = _IMPORT_WORK * len(setting.outside.time) * steps / (stride if changes else 1)
        affordable = max_work / (step_work * (steps + (steps - changes / 2) * changes / stride) + of_imports)
        if affordable >= _SPARE_WORK * len(network) and (setting.is_plain or not changes):
            break
    return stride, max(BLOCK * setting.is_plain, int(affordable))


def _span(setting: Setting) -> int:
    """The steps to solve for; 0 if there is no forecast. The correction for saturation needs whole distributions, so
    they go beyond the last day: less far where each takes a long pass.
    """
    model, places = setting.model, len(setting.network)
    is_large = len(model.infected) > _MAX_STAGES or len(model.infected) * places > _MAX_STATE
    if (model.expansion and is_large) or any(map(model.exit_rate, model.compartments[: model.group_count])):
        return 0
    is_slow = not setting.is_plain and setting.steady_from > setting.steps / 2
    span = min(setting.steps + setting.steps // 4 if is_slow else 3 * setting.steps, _MAX_CELLS // places)
    return span if span > max(setting.intervals[-1].start, setting.outside.last - 1) else 0


def _with_own_imports(setting: Setting, place: int, reached: NDArray[np.float64]) -> tuple[list[float], float]:
    """The VALUES of a place that has imports from outside, and its probability of being reached before any comes."""
    escape, certain_at = setting.outside.escape(place, len(reached)), setting.outside.certain_at(place)
    sooner = (np.diff(reached) * escape[:-1])[np.arange(len(reached) - 1) < certain_at].sum()
    either = 1 - (1 - reached) * escape
    values = summarise(setting, either) if certain_at == np.inf else summarise_until(setting, either, certain_at)
    return values, float(sooner)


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
    span = _span(setting)
    stride, affordable = _plan(setting, max_work) if span else (0, 0)
    if affordable >= min(BLOCK, len(places)) and span:

        def solve(targets: NDArray[np.int64]) -> list[NDArray[np.float32]]:
            return branching_curves(setting, first_cases, targets, span, stride, threads)

        has_imports, is_trusted = np.isin(np.arange(len(network)), setting.outside.place), np.ones(len(network), bool)
        curve: Callable[[int], NDArray[np.float64]]
        if affordable >= len(places):
            solved = places
            curves = dict(zip(solved, solve(solved), strict=True))
            length = max(min(setting.steps, span) + 1, *map(len, curves.values()))
            imports = expected_imports(setting, first_cases, length - 1, places)

            def own_curve(place: int, /) -> NDArray[np.float64]:
                return padded(curves[place], length)

            curve = own_curve
        else:
            imports = expected_imports(setting, first_cases, span, places)
            count, is_source = min(affordable, _SAMPLE), (first_cases > 0) | has_imports
            curve = interpolated = InterpolatedCurves(imports.unlimited, is_source, count, solve)
            interpolated.solve_too(np.flatnonzero(has_imports & (first_cases == 0))[:count])
            if not setting.is_plain:  # the rest of the work goes to the largest places that cannot borrow
                left = places[~interpolated.are_trusted(setting)[places]]
                largest = left[np.argsort(-network.population[left], kind="stable")]
                interpolated.solve_too(largest[: max(affordable - len(interpolated.solved), 0)])
                is_trusted = interpolated.are_trusted(setting)
            solved = interpolated.solved
        in_range = saturation_error(setting, imports, first_cases)[places] <= MAX_SATURATION_ERROR
        if span < setting.steps:  # too many to keep, which does no harm where nothing happens in the rest
            in_range &= imports.are_over[places] & [curve(place)[-1] == curve(place)[-2] for place in places]
        kept = np.ones(len(places))
        for row in np.flatnonzero(in_range | has_imports[places]):
            place = places[row]
            expected = (side[:, place].astype(float) for side in (imports.unlimited, imports.limited))
            unchecked = curve(place)
            reached = with_saturation(unchecked, *expected)[: setting.steps + 1]
            if not has_imports[place]:
                values[row] = summarise(setting, reached)
                kept[row] = reached[-1] / unchecked[len(reached) - 1] if reached[-1] else 1
                continue
            values[row], _ = _with_own_imports(setting, place, reached)
            # Unchecked growth gives the most that the network can add.
            _, sooner = _with_own_imports(setting, place, unchecked[: setting.steps + 1])
            in_range[row] |= sooner <= _UNIMPORTANT * values[row, 0] and span >= setting.steps
        in_range &= is_trusted[places] & ~has_distorted_waves(setting, first_cases, kept)
        values[~in_range] = np.nan
        method[in_range] = np.where(np.isin(places[in_range], solved), BACKWARD, SAMPLED)
    return _table(network, first_cases, places, values, method)
