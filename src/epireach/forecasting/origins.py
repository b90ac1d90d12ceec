"""The reverse question: how soon would an outbreak from each origin reach a target?"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.forecasting.arrivals import MAX_WORK, forecast_arrivals
from epireach.forecasting.backward import BackwardEquation, Target
from epireach.forecasting.blocks import BLOCK
from epireach.forecasting.methods import VALUES
from epireach.forecasting.setting import Setting

_MAX_PAIRS = 20_000_000  # origins × targets
_MAX_RECORD = 200_000_000  # steps × places × BLOCK


def _from_every_origin(equation: BackwardEquation, targets: Sequence[Target]) -> NDArray[np.float32]:
    """[step, origin, target]: the branching process's chance of arrival from one case."""
    setting = equation.setting
    if setting.steps * len(setting.network) * BLOCK > _MAX_RECORD:
        raise InputError(
            f"Comparing {len(setting.network):,} origins over {setting.steps:,} steps is beyond the limit of "
            f"{_MAX_RECORD // BLOCK:,} origins × steps. Use fewer days, longer steps or a coarser network."
        )
    return equation.solve(targets, np.arange(len(setting.network)), setting.steps)[1]


def threatening_origins(setting: Setting, target: int, cases: int, top: int) -> pd.DataFrame:
    """`origin`, VALUES and `method` for the `top` origins that leave the target unreached for the fewest days."""
    network = setting.network
    escapes = (1 - _from_every_origin(BackwardEquation(setting), [np.array([target])])[:, :, 0].astype(float)) ** cases
    unreached = escapes.sum(axis=0) + (setting.steps + 1 - len(escapes)) * escapes[-1]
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
    work = targets * len(setting.network.origin) * setting.steps * len(setting.model.infected)
    return work <= MAX_WORK and targets * len(setting.network) <= _MAX_PAIRS


def mean_arrival_days(setting: Setting, targets: Sequence[Target], threads: int = 1) -> NDArray[np.float64]:
    """[origin, target], given arrival and without saturation; infinite where there is no way."""
    if not can_afford(setting, len(targets)):
        raise InputError(f"{len(targets):,} observed places are too many for this network. Give the earliest ones.")
    equation = BackwardEquation(setting)

    def solve(first: int) -> NDArray[np.float64]:
        chances = _from_every_origin(equation, targets[first : first + BLOCK])
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(chances[-1] > 0, len(chances) - chances.sum(axis=0, dtype=float) / chances[-1], np.inf)

    with ThreadPoolExecutor(threads) as pool:
        return np.hstack(list(pool.map(solve, range(0, len(targets), BLOCK)))) * setting.step_days
