"""A place's chance of having been reached, as a curve over the steps."""

import math

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import kernel
from epireach.forecasting.setting import Setting

_LEVELS = np.array([0.05, 0.5, 0.95])
_NEARLY_CERTAIN = 1 - 1e-15


def padded(curve: NDArray[np.float32], length: int) -> NDArray[np.float64]:
    """It stays at its last value."""
    return curve[np.minimum(np.arange(length), len(curve) - 1)].astype(float)


def on_steps(horizons: NDArray[np.float64], values: NDArray[np.float64]) -> NDArray[np.float64]:
    """`values` at some horizons, as [step, …]."""
    steps = np.arange(math.ceil(horizons[-1]) + 1)
    if np.array_equal(horizons, steps):
        return values
    from scipy.interpolate import PchipInterpolator  # slow to import, and not always needed

    with np.errstate(over="ignore"):  # it divides by slopes that are next to 0
        return PchipInterpolator(horizons, values)(np.minimum(steps, horizons[-1]))


def each_step(horizons: NDArray[np.float64], hazards: NDArray[np.float64]) -> NDArray[np.float32]:
    """[step, target], from −ln(the chance of escape) at some horizons."""
    return np.maximum.accumulate(-np.expm1(-on_steps(horizons, hazards)), axis=0).astype(np.float32)


@kernel
def _steps_in_continuous_time(reached: NDArray[np.float64]) -> NDArray[np.float64]:
    """The mean and the quantiles, with a steady hazard within each step."""
    steps, level, hazard = np.zeros(1 + _LEVELS.size), 0, 0.0
    for step in range(1, reached.size):
        rise = -math.log1p(-min(reached[step], _NEARLY_CERTAIN)) - hazard
        if rise > 0:
            steps[0] -= (
                (1 - reached[step - 1]) * (rise / 2 if rise < 1e-5 else 1 + math.expm1(-rise) / rise) / reached[-1]
            )
        steps[0] += 1 - reached[step - 1] / reached[-1]
        while level < _LEVELS.size and reached[step] >= _LEVELS[level] * reached[-1]:
            steps[1 + level] = step - 1 + (-math.log1p(-_LEVELS[level] * reached[-1]) - hazard) / rise
            level += 1
        hazard += rise
    return steps


def summarise_until(setting: Setting, reached: NDArray[np.float64], certain_at: float) -> list[float]:
    """The VALUES of a place that is reached at that step, if not before."""
    if setting.model_step_days:
        return summarise(setting, np.where(np.arange(len(reached)) < certain_at, reached, 1.0))
    steps = np.append(np.arange(math.ceil(certain_at)), certain_at)
    before = np.interp(steps, np.arange(len(reached)), reached)
    found = [np.trapezoid(1 - before, steps), *np.interp(_LEVELS, before, steps)]
    return [1.0, *np.array(found) * setting.step_days]


def summarise(setting: Setting, reached: NDArray[np.float64]) -> list[float]:
    """The VALUES of one curve."""
    if reached[-1] <= 0:
        return [0.0, *[math.nan] * 4]
    if setting.model_step_days or reached[0] > 0:
        given_arrival = reached / reached[-1]
        steps = np.array([(1 - given_arrival).sum(), *np.searchsorted(given_arrival, _LEVELS)])
    else:
        steps = _steps_in_continuous_time(reached)
    return [reached[-1], *steps * setting.step_days]
