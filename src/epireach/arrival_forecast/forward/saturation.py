"""What the loss of susceptibles does to the branching process's forecast, and where that is too much to mend."""

from statistics import fmean, pstdev

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from epireach.arrival_forecast.forward.mean_field import ExpectedImports
from epireach.arrival_forecast.setting import Setting
from epireach.compiling import kernel
from epireach.theory.outbreak import reproduction_number

_GUMBEL = [-np.log(-np.log((i + 0.5) / 16)) for i in range(16)]
_DELAYS = (np.array(_GUMBEL) - fmean(_GUMBEL)) / pstdev(_GUMBEL)
MAX_SATURATION_ERROR = 0.25  # in e-folding times
_SOURCES = 32  # the most whose chains are followed one by one
_SURE = 4  # lasting lineages that are expected of a source, from which it hardly ever fails
_DEAD_END = 5  # the saturation error of a source whose outbreak does not come: a twentieth of all lineages may be such
_FAR_APART, _MUCH_LOST = 5, 0.2  # e-folding times between cases from outside; the share of a probability


@kernel
def _moments(cumulative: NDArray[np.float64]) -> tuple[float, float]:
    """The mean and the variance of the step, given arrival."""
    first = second = 0.0
    for step in range(1, cumulative.size):
        mass = (cumulative[step] - cumulative[step - 1]) / cumulative[-1]
        first, second = first + step * mass, second + step * step * mass
    return first, second - first * first


@kernel
def _delayed(cumulative: NDArray[np.float64], delays: NDArray[np.float64]) -> NDArray[np.float64]:
    total, last = np.zeros(cumulative.size), cumulative.size - 1
    for delay in delays:
        whole = int(np.floor(-delay))
        part = -delay - whole
        first, stop = min(max(-whole, 0), last + 1), min(max(last - whole, 0), last + 1)
        total[:first] += cumulative[0]
        total[stop:] += cumulative[last]
        inside, source = total[first:stop], cumulative[first + whole :]
        for step in range(inside.size):
            inside[step] += (1 - part) * source[step] + part * source[step + 1]
    return total


@kernel
def with_saturation(
    reached: NDArray[np.float64], unlimited: NDArray[np.float64], limited: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Correct one place's probability of being reached by each step, given its expected imports.

    Arrival is the wait for a first import, plus a random delay of the whole epidemic upstream. The delay has the
    mean and variance that the branching process has beyond the wait, and is taken to be Gumbel. The probability is
    scaled by what limited imports do to that sum, so nothing changes where susceptibles do not run short.
    """
    without, within = -np.expm1(-unlimited), -np.expm1(-limited)
    if reached[0] > 0 or reached[-1] <= 0 or without[-1] <= 0:
        return reached
    (mean, variance), (wait, wait_variance) = _moments(reached), _moments(without)
    delays = mean - wait + np.sqrt(max(variance - wait_variance, 0.0)) * _DELAYS
    without, within = _delayed(without, delays), _delayed(within, delays)
    corrected = np.zeros(reached.size)
    for step in range(1, reached.size):
        ratio = within[step] / without[step] if without[step] > 0 else 1.0
        corrected[step] = min(max(reached[step] * ratio, corrected[step - 1]), 1.0)
    return corrected


def _too_small_near_threshold(setting: Setting) -> NDArray[np.bool_]:
    """Near R0 = 1, probability alone makes clusters of about 1/(R0 − 1)² cases, which expected counts do not show."""
    r0 = reproduction_number(setting.model)
    generations = setting.steps * setting.step_days * setting.model.transmission_rate / max(r0, 1e-9)
    cluster = np.minimum(np.clip(np.abs(setting.local_r - 1), 1e-9, 1e9) ** -2, generations**2)
    return setting.network.population * np.minimum(setting.openness, 1) < 10 * cluster * (setting.openness > 0)


def _doubtful_sources(setting: Setting, first_cases: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where any of several places may be the one that takes off: a sample of them, and how often each is drawn."""
    lineages = (first_cases + setting.outside.by(setting.steps, len(first_cases))) * setting.take_off
    sources = np.flatnonzero(lineages)
    if len(sources) < 2 or lineages[sources].min() > _SURE:
        return sources[:0], sources[:0]
    drawn = np.searchsorted(lineages.cumsum(), (np.arange(_SOURCES) + 0.5) / _SOURCES * lineages.sum())
    return np.unique(drawn, return_counts=True)


def has_distorted_waves(
    setting: Setting, first_cases: NDArray[np.int64], kept: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """`with_saturation` takes the outbreak for one wave. `kept` is the share of each probability that it leaves."""
    times = [*setting.outside.time[setting.outside.cases > 0], *[0.0] * bool(first_cases.any())]
    gap = np.diff(np.sort(times)).max(initial=0) * setting.step_days
    return (kept < 1 - _MUCH_LOST) & (gap * setting.growth_rate > _FAR_APART)


def saturation_error(setting: Setting, imports: ExpectedImports, first_cases: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each place, roughly the e-folding times by which saturation delays the places that feed it.

    A link that seeds n outbreaks before its origin is saturated loses about 1/n, and losses add up along the best
    chain. `with_saturation` mends the last link only.
    """
    network, is_used = setting.network, imports.early + imports.late > 0
    if not len(imports.sources):
        return np.zeros(len(network))
    start, end = imports.origin[is_used], imports.destination[is_used]
    early, late = imports.early[is_used], imports.late[is_used]
    if setting.has_commuters:  # links between the same two places count as one
        _, first, pair = np.unique(start * np.int64(len(network)) + end, return_index=True, return_inverse=True)
        start, end = start[first], end[first]
        early, late = np.bincount(pair, early).astype(float), np.bincount(pair, late).astype(float)
    is_small = _too_small_near_threshold(setting)
    # A place that its immunity or its groups keep below the threshold passes on cases in proportion to those it gets.
    is_late = (late > 0) & ((setting.local_r > 1)[end] | (not setting.is_divided))
    loss = np.where(is_late, 1 / np.maximum(setting.take_off[end] * early, 1e-3), 0) + is_small[start]
    # A sparse matrix would take a loss of 0 for no link.
    graph = csr_array((loss + 1e-12, (start, end)), shape=(len(network),) * 2)
    weight = early + late

    def over_feeders(upstream: NDArray[np.float64]) -> NDArray[np.float64]:
        own = weight * np.isfinite(upstream[start])
        total = np.bincount(end, own, len(network))
        each = np.minimum(upstream + is_small, 1e3)[start]
        return np.bincount(end, own * each, len(network)) / np.where(total > 0, total, 1)

    together = over_feeders(np.minimum(csgraph.dijkstra(graph, indices=imports.sources, min_only=True), 1e3))
    # The forward pass lets every source take off. That is right only if each would lead to the same outbreak.
    alone, everyone = np.zeros(len(network)), -np.expm1(-np.bincount(end, weight, len(network)))
    for source, count in zip(*_doubtful_sources(setting, first_cases), strict=True):
        upstream = csgraph.dijkstra(graph, indices=source)
        own = -np.expm1(-np.bincount(end, weight * np.isfinite(upstream[start]), len(network)))
        is_short = (own > 0) & (own < (1 - _MUCH_LOST) * everyone)
        alone += count / _SOURCES * np.where(is_short, _DEAD_END, np.minimum(over_feeders(upstream), _DEAD_END))
    return np.maximum(together, alone)
