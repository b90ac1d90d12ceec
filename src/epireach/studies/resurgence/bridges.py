"""The branching process of locals and bridges, case by case in the order of time.

Each case has a Poisson number of secondary cases, each after its own generation time.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.compiling import inline, inner, kernel
from epireach.errors import InputError
from epireach.sampling.draws import poisson
from epireach.sampling.streams import Stream, exponential, stream_keys, uniform
from epireach.studies.resurgence.communities import Community
from epireach.theory.arguments import non_negative_list, require_count
from epireach.theory.generation_times import EXPONENTIAL, Array, GammaTime, GenerationTime

_MOST_WAITING = 20_000_000  # secondary cases drawn but not yet due, at 16 bytes each


class CausalTree(NamedTuple):
    """One outbreak's cases in the order of time. The first is the index case."""

    time: Array
    infector: NDArray[np.int64]  # −1 for the first
    generation: NDArray[np.int64]  # within the community that the case infects: 0 for the first and bridges
    capped: bool


class BridgeOutbreaks(NamedTuple):
    """A row for each realisation."""

    cases: NDArray[np.int64]  # with the first
    communities: NDArray[np.int64]  # the first, and one for each bridge
    capped: NDArray[np.bool_]  # stopped at `max_cases` with more to come
    cases_by_time: Array  # cases up to each of `times`; NaN from where a capped outbreak was stopped


class _Delay(NamedTuple):
    shape: float  # 0 for a table
    scale: float
    edges: Array
    cumulative: Array


@inner
def _gamma(stream: Stream, shape: float) -> float:
    """Marsaglia and Tsang (2000), with scale 1."""
    boost = 1.0 if shape >= 1 else (1.0 - uniform(stream)) ** (1 / shape)
    d = (shape if shape >= 1 else shape + 1) - 1 / 3
    while True:
        normal = math.sqrt(2 * exponential(stream)) * math.cos(2 * math.pi * uniform(stream))
        root = 1 + normal / math.sqrt(9 * d)
        cube = root * root * root
        if root > 0 and -exponential(stream) < normal * normal / 2 + d * (1 - cube + math.log(cube)):
            return d * cube * boost


@inline
def _draw_delay(stream: Stream, delay: _Delay) -> float:
    if delay.shape > 0:
        return delay.scale * (exponential(stream) if delay.shape == 1 else _gamma(stream, delay.shape))
    u, k = uniform(stream), 0
    while u >= delay.cumulative[k]:
        k += 1
    return delay.edges[k] + uniform(stream) * (delay.edges[k + 1] - delay.edges[k])


@kernel
def _grow(
    stream: Stream,
    means: Array,
    bridge_share: float,
    delay: _Delay,
    horizon: float,
    time: Array,
    infector: NDArray[np.int64],
    generation: NDArray[np.int64],
) -> tuple[int, float]:
    """Fill the last three arrays. Returns the number of cases, and when the first one left out was due.

    The number is −1 if too many cases were waiting.
    """
    waiting = [(0.0, -1)]
    for case in range(len(time)):
        if not waiting:
            return case, np.inf
        now, source = heapq.heappop(waiting)
        time[case], infector[case] = now, source
        generation[case] = 0 if source < 0 or uniform(stream) < bridge_share else generation[source] + 1
        if generation[case] < len(means):
            for _ in range(poisson(stream, means[generation[case]])):
                due = now + _draw_delay(stream, delay)
                if due <= horizon:
                    heapq.heappush(waiting, (due, case))
                if len(waiting) > _MOST_WAITING:
                    return -1, now
    return len(time), waiting[0][0] if waiting else np.inf


class _Grower:
    """Grows one tree after another in the same arrays."""

    def __init__(self, community: Community, generation_time: GenerationTime, max_cases: int) -> None:
        require_count("max_cases", max_cases)
        means = np.full(community.generations, float(community.reproduction))
        means[0] = community.index_reproduction
        if isinstance(generation_time, GammaTime):
            shape = float(generation_time.shape)
            delay = _Delay(shape, generation_time.mean / shape, np.empty(0), np.empty(0))
        else:
            cumulative = np.cumsum(generation_time.weights)
            delay = _Delay(0.0, 0.0, generation_time.edges, cumulative / cumulative[-1])
        self._model = means, float(community.bridge_share), delay
        self._arrays = np.empty(max_cases), np.empty(max_cases, np.int64), np.empty(max_cases, np.int64)

    def __call__(self, key: np.uint64, horizon: float) -> tuple[CausalTree, float]:
        cases, next_due = _grow(np.array([key]), *self._model, horizon, *self._arrays)
        if cases < 0:
            raise InputError(f"Over {_MOST_WAITING:,} cases were due at once. Lower max_cases or reproduction.")
        time, infector, generation = self._arrays
        return CausalTree(time[:cases], infector[:cases], generation[:cases], next_due < math.inf), next_due


def causal_tree(
    community: Community,
    generation_time: GenerationTime = EXPONENTIAL,
    *,
    max_cases: int = 10_000,
    seed: int = 1,
    stage: str = "bridges",
    realisation: int = 0,
) -> CausalTree:
    """Who infected whom in one realisation of `simulate_bridges` without `times`."""
    (key,) = stream_keys(seed, stage, range(realisation, realisation + 1))
    return _Grower(community, generation_time, max_cases)(key, math.inf)[0]


def simulate_bridges(
    community: Community,
    realisations: int,
    generation_time: GenerationTime = EXPONENTIAL,
    *,
    times: ArrayLike | None = None,
    max_cases: int = 10_000,
    seed: int = 1,
    stage: str = "bridges",
) -> BridgeOutbreaks:
    """Outbreaks from one index case, until they die out, reach `max_cases` or pass the last of `times`."""
    require_count("realisations", realisations)
    when = np.empty(0) if times is None else non_negative_list("times", times)
    horizon = math.inf if times is None else float(when.max())
    grow = _Grower(community, generation_time, max_cases)
    cases, communities = np.empty((2, realisations), np.int64)
    capped, by_time = np.empty(realisations, bool), np.empty((realisations, len(when)))
    for row, key in enumerate(stream_keys(seed, stage, range(realisations))):
        tree, next_due = grow(key, horizon)
        cases[row], capped[row] = len(tree.time), tree.capped
        communities[row] = np.count_nonzero(tree.generation == 0)
        if len(when):
            by_time[row] = np.where(when < next_due, np.searchsorted(tree.time, when, "right"), np.nan)
    return BridgeOutbreaks(cases, communities, capped, by_time)
