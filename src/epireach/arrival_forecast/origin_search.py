"""Where did an observed outbreak start?

A target's day is the start + its mean arrival day + Gumbel scatter, the law of a first import. Of the targets that
were reached by the last observed day, only some share is reported. For each origin, the start, the scatter and that
share take their most likely values. So a common delay does no harm, and neither does a table with gaps.

Beforehand, each person is as likely as any other to be the first case, and a table as likely to be complete as not.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import logsumexp

from epireach.arrival_forecast.backward.equation import Target
from epireach.arrival_forecast.origins import mean_arrival_days
from epireach.arrival_forecast.setting import Setting
from epireach.errors import InputError

_SCALES = 2.0 ** np.arange(-1, 4.1, 0.5)  # of the scatter, in e-folding times
_SHIFT_STEP = 0.25
_SHIFTS = np.arange(-6, 2.1, _SHIFT_STEP)  # of the outbreak's age from its plain estimate, in scales
_REPORTED = np.array([1, 0.9, 0.7, 0.5, 0.3, 0.15, 0.07, 0.03, 0.01])
_REPORTED_PRIOR = np.where(_REPORTED == 1, 0, -np.log(len(_REPORTED) - 1))
_BINS = 400


def _overdue_histogram(overdue: NDArray[np.float32], reach: float) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Of [origin, target] days past the mean arrival: the bins' centres, finest near 0, and [origin, bin] counts."""
    half, stretch = _BINS // 2, np.arcsinh(100) / (_BINS // 2)
    bins = np.arcsinh(np.clip(overdue / np.float32(reach), -100, 100)) / np.float32(stretch) + np.float32(half + 0.5)
    counts = np.array([np.bincount(row, minlength=_BINS + 1) for row in bins.astype(np.int16)])
    return reach * np.sinh(np.arange(-half, half + 1) * stretch), counts


def _peak(values: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Along the last axis, the greatest value and its shift, from a parabola through the best three."""
    best = np.clip(values.argmax(axis=-1, keepdims=True), 1, len(_SHIFTS) - 2)
    before, at, after = (np.take_along_axis(values, best + side, -1)[..., 0] for side in (-1, 0, 1))
    slope, bend = (after - before) / 2, np.minimum(before - 2 * at + after, -1e-12)
    step = np.clip(-slope / bend, -1, 1)
    return at + step * (slope + step * bend / 2), _SHIFTS[best[..., 0]] + step * _SHIFT_STEP


class OriginSearch:
    def __init__(self, setting: Setting, targets: Sequence[Target], threads: int = 1) -> None:
        self._rate = setting.growth_rate
        if self._rate <= 0:
            raise InputError("Arrival dates tell of an origin only where the outbreak grows. Give an R0 above 1.")
        self._means = mean_arrival_days(setting, targets, threads).astype(np.float32)
        self._ids, self._prior = setting.network.ids, np.log(np.maximum(setting.network.population, 1))

    def rank(self, days: NDArray[np.float64]) -> pd.DataFrame:
        """From each target's day, whose zero may be any; NaN where there is no report.

        Gives `origin`, `log_odds` (against the best), `scatter_days`, `reported_share` and `start_day`,
        best first, for the origins that can reach every reported target.
        """
        is_seen = np.isfinite(days)
        possible, seen, last = np.isfinite(self._means[:, is_seen]).all(axis=1), is_seen.sum(), np.nanmax(days)
        if not possible.any():
            raise InputError("No one origin can reach all the dated places. Check the flows, or look further ahead.")
        means = self._means[possible]
        residuals = days[is_seen] - last - means[:, is_seen]
        age = -residuals.mean(axis=1, keepdims=True)  # of the outbreak on the last day
        centres, unseen = _overdue_histogram(age.astype(np.float32) - means.compress(~is_seen, axis=1), 2 / self._rate)
        fits, shifts = np.empty((2, len(means), len(_SCALES), len(_REPORTED)))
        for number, scale in enumerate(_SCALES / self._rate):
            # With z in scales, the density is exp(z − e^z), and the probability of no arrival yet is exp(−e^z).
            spread = logsumexp((residuals + age) / scale, axis=1, keepdims=True)
            of_seen = seen * (_SHIFTS - np.log(scale)) - np.exp(np.minimum(spread + _SHIFTS, 50))
            hazard = np.exp(np.minimum(centres[:, None, None] / scale + _SHIFTS, 50))
            with np.errstate(divide="ignore"):
                silence = np.logaddexp(np.log1p(-_REPORTED)[:, None], np.log(_REPORTED)[:, None] - hazard)
            total = np.tensordot(unseen.astype(float), silence, 1) + of_seen[:, None]
            fits[:, number], shifts[:, number] = _peak(total + (seen * np.log(_REPORTED) + _REPORTED_PRIOR)[:, None])
        best = (np.arange(len(means)), *np.divmod(fits.reshape(len(means), -1).argmax(axis=1), len(_REPORTED)))
        scales, odds = _SCALES[best[1]] / self._rate, fits[best] + self._prior[possible]
        table = pd.DataFrame(
            {
                "origin": self._ids[possible],
                "log_odds": odds - odds.max(),
                "scatter_days": scales * np.pi / np.sqrt(6),
                "reported_share": _REPORTED[best[2]],
                "start_day": last - age[:, 0] - scales * (shifts[best] + np.euler_gamma),
            }
        )
        return table.sort_values("log_odds", ascending=False, kind="stable", ignore_index=True)
