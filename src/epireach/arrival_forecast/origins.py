"""The reverse question: how soon would an outbreak from each origin reach a target?"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.arrival_forecast.arrivals import MAX_WORK, expected_steps, forecast_arrivals
from epireach.arrival_forecast.backward.blocks import BLOCK
from epireach.arrival_forecast.backward.equation import BackwardEquation, Target
from epireach.arrival_forecast.methods import VALUES
from epireach.arrival_forecast.setting import Setting
from epireach.errors import InputError

_MAX_PAIRS = 20_000_000  # origins × targets
_MAX_RECORD = 200_000_000  # steps × places × BLOCK


def _from_every_origin(
    equation: BackwardEquation, targets: Sequence[Target]
) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
    """Weights that sum over the steps, and [horizon, origin, target] the probability of arrival from one case."""
    setting = equation.setting
    most = min(setting.steps, _MAX_RECORD // BLOCK // len(setting.network))
    horizons, probabilities = equation.solve(targets, np.arange(len(setting.network)), most)
    if horizons[-1] >= most and most < setting.steps:
        raise InputError(
            f"Comparing {len(setting.network):,} origins over {setting.steps:,} steps is beyond the limit of "
            f"{_MAX_RECORD // BLOCK:,} origins × steps. Use fewer days, longer steps or a coarser network."
        )
    weights = np.diff(horizons, append=setting.steps)
    if not setting.model_step_days:  # the trapezoidal rule
        weights += np.diff(np.diff(horizons), prepend=0, append=0) / -2
    return weights, probabilities


def threatening_origins(setting: Setting, target: int, cases: int, top: int) -> pd.DataFrame:
    """`origin`, VALUES and `method` for the `top` origins that leave the target unreached for the fewest days."""
    network = setting.network
    weights, probabilities = _from_every_origin(BackwardEquation(setting), [np.array([target])])
    escapes = (1 - probabilities[:, :, 0].astype(float)) ** cases
    unreached = weights @ escapes
    is_candidate = (escapes[-1] < 1) & (network.population >= cases) & (np.arange(len(network)) != target)
    origins = np.flatnonzero(is_candidate)[np.argsort(unreached[is_candidate], kind="stable")[:top]]
    rows = [
        forecast_arrivals(setting, cases * (np.arange(len(network)) == origin), np.array([target])).iloc[0]
        for origin in origins
    ]
    table = pd.DataFrame(rows, columns=[*VALUES, "method"]).reset_index(drop=True)
    table.insert(0, "origin", network.ids[origins])
    days = table.probability * (table.mean_day - setting.steps * setting.step_days)
    return table.iloc[np.argsort(days.to_numpy(float), kind="stable")].reset_index(drop=True)


def can_afford(setting: Setting, targets: int) -> bool:
    work = targets * setting.link_count * expected_steps(setting) * len(setting.model.infected)
    return work <= MAX_WORK and targets * len(setting.network) <= _MAX_PAIRS


def mean_arrival_days(setting: Setting, targets: Sequence[Target], threads: int = 1) -> NDArray[np.float64]:
    """[origin, target], given arrival and without saturation; infinite where there is no way."""
    if not can_afford(setting, len(targets)):
        raise InputError(f"{len(targets):,} observed places are too many for this network. Give the earliest ones.")
    equation = BackwardEquation(setting)

    def solve(first: int) -> NDArray[np.float64]:
        weights, probabilities = _from_every_origin(equation, targets[first : first + BLOCK])
        reached = np.einsum("h,hot->ot", weights, probabilities, dtype=float)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(probabilities[-1] > 0, setting.steps - reached / probabilities[-1], np.inf)

    with ThreadPoolExecutor(threads) as pool:
        return np.hstack(list(pool.map(solve, range(0, len(targets), BLOCK)))) * setting.step_days
