"""A place's probability of having been reached, as a curve over the steps."""

import math

import numpy as np
from numpy.typing import NDArray

from epireach.arrival_forecast.setting import Setting
from epireach.compiling import inner, kernel

_LEVELS = np.array([0.05, 0.5, 0.95])
_NEARLY_CERTAIN = 1 - 1e-15


def padded(curve: NDArray[np.float32], length: int) -> NDArray[np.float64]:
    """It stays at its last value."""
    return curve[np.minimum(np.arange(length), len(curve) - 1)].astype(float)


@inner
def _end_slope(width: float, next_width: float, slope: float, next_slope: float) -> float:
    found = ((2 * width + next_width) * slope - width * next_slope) / (width + next_width)
    if np.sign(found) != np.sign(slope):
        return 0.0
    return 3 * slope if np.sign(slope) != np.sign(next_slope) and abs(found) > 3 * abs(slope) else found


@kernel
def _monotone_cubic(horizons: NDArray[np.float64], values: NDArray[np.float64], found: NDArray[np.float64]) -> None:
    """Each column at each step, as by SciPy's `PchipInterpolator`, which is slow to import and to set up."""
    last = horizons.size - 1
    widths, slopes, tangents = np.empty(last), np.empty(last), np.empty(last + 1)
    for column in range(values.shape[1]):
        for row in range(last):
            widths[row] = horizons[row + 1] - horizons[row]
            slopes[row] = (values[row + 1, column] - values[row, column]) / widths[row]
        tangents[0] = _end_slope(widths[0], widths[1], slopes[0], slopes[1]) if last > 1 else slopes[0]
        tangents[last] = _end_slope(widths[-1], widths[-2], slopes[-1], slopes[-2]) if last > 1 else slopes[0]
        for row in range(1, last):
            left, right = 2 * widths[row] + widths[row - 1], widths[row] + 2 * widths[row - 1]
            is_monotone = slopes[row - 1] * slopes[row] > 0
            tangents[row] = (left + right) / (left / slopes[row - 1] + right / slopes[row]) if is_monotone else 0.0
        row = 0
        for step in range(len(found)):
            while row < last - 1 and horizons[row + 1] <= step:
                row += 1
            time = min(step, horizons[last]) - horizons[row]
            part, bend = time / widths[row], tangents[row] + tangents[row + 1] - 2 * slopes[row]
            rise = tangents[row] + part * (slopes[row] - tangents[row] - bend + part * bend)
            found[step, column] = values[row, column] + time * rise


def on_steps(horizons: NDArray[np.float64], values: NDArray[np.float64]) -> NDArray[np.float64]:
    """`values` at some horizons, as [step, …]."""
    steps = np.arange(math.ceil(horizons[-1]) + 1)
    if np.array_equal(horizons, steps):
        return values
    found = np.empty((len(steps), values[0].size))
    _monotone_cubic(horizons, np.ascontiguousarray(values.reshape(len(values), -1)), found)
    return found.reshape(-1, *values.shape[1:])


def each_step(horizons: NDArray[np.float64], hazards: NDArray[np.float64]) -> NDArray[np.float32]:
    """[step, target], from −ln(the probability of escape) at some horizons."""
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
