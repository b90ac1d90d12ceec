"""The reverse questions: which origins threaten a place soonest, and where did an observed outbreak start?"""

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
from epireach.theory.outbreak import growth_rate

_MAX_RECORD = 200_000_000  # steps × places × BLOCK
_SCALES = 2.0 ** np.arange(-1, 4.1, 0.5)  # of the scatter around the forecast, in e-folding times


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


def mean_arrival_days(setting: Setting, targets: Sequence[Target], threads: int = 1) -> NDArray[np.float64]:
    """[origin, target], given arrival and without saturation; infinite where there is no way."""
    work = len(targets) * len(setting.network.origin) * setting.steps * len(setting.model.infected)
    if work > MAX_WORK:
        raise InputError(f"{len(targets):,} observed places are too many for this network. Give the earliest ones.")
    equation = BackwardEquation(setting)

    def solve(first: int) -> NDArray[np.float64]:
        chances = _from_every_origin(equation, targets[first : first + BLOCK])
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(chances[-1] > 0, len(chances) - chances.sum(axis=0, dtype=float) / chances[-1], np.inf)

    with ThreadPoolExecutor(threads) as pool:
        return np.hstack(list(pool.map(solve, range(0, len(targets), BLOCK)))) * setting.step_days


class OriginSearch:
    """Ranks origins by the likelihood of observed days, whose zero is unknown.

    Each target's day is the start + its mean arrival day + Gumbel scatter, the law of a first import. The start
    and the scatter's scale take their most likely values for each origin, so a common delay does no harm.
    """

    def __init__(self, setting: Setting, targets: Sequence[Target], threads: int = 1) -> None:
        rate = growth_rate(setting.model, setting.step_days)
        if rate <= 0:
            raise InputError("Arrival dates tell of an origin only where the outbreak grows. Give an R0 above 1.")
        self._means = mean_arrival_days(setting, targets, threads)
        self._scales = _SCALES / rate
        self._weights = [np.exp(-self._means / scale) for scale in self._scales]
        self._ids = setting.network.ids

    def rank(self, days: NDArray[np.float64]) -> pd.DataFrame:
        """From each target's day, or NaN where it was still unreached on the last observed day.

        Gives `origin`, `log_likelihood` (relative to the best), `start_day` and `scatter_days`, best first.
        """
        is_seen, last = np.isfinite(days), np.nanmax(days)
        before_last, seen = np.where(is_seen, days - last, 0.0), is_seen.sum()
        residual = before_last.sum() - self._means[:, is_seen].sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            offsets = np.log(
                [
                    np.einsum("ot,t->o", weights, np.exp(before_last / scale)) / seen
                    for scale, weights in zip(self._scales, self._weights, strict=True)
                ]
            )
            fits = residual / self._scales[:, None] - seen * (offsets + np.log(self._scales[:, None]))
        fits[~np.isfinite(fits)] = -np.inf
        best, origins = fits.argmax(axis=0), np.arange(len(self._ids))
        table = pd.DataFrame(
            {
                "origin": self._ids,
                "log_likelihood": fits[best, origins],
                "start_day": last + self._scales[best] * (offsets[best, origins] - np.euler_gamma),
                "scatter_days": self._scales[best] * np.pi / np.sqrt(6),
            }
        )
        table = table[np.isfinite(table.log_likelihood)].sort_values("log_likelihood", ascending=False, kind="stable")
        return table.assign(log_likelihood=table.log_likelihood - table.log_likelihood.max()).reset_index(drop=True)
