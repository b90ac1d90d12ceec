"""Stretches of time in which nothing changes, and who is susceptible in each."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.inputs import Phase

Array = NDArray[np.float64]

_DRIFT = 0.02  # of a place's susceptibles, within one interval
_FEW = 0.05  # of its people: fewer susceptibles may drift as much as these
_MOVING = 0.05  # of a compartment, in one piece of several steps


class Interval(NamedTuple):
    """Steps in which nothing changes but the season. The last interval lasts for ever."""

    start: float
    phase: Phase
    susceptible: Array  # [group, place], as shares of the place's people, if there is no outbreak
    contact: Array  # βτ in each place
    unvaccinated: Array  # [group, place]: the probability that a susceptible has not been protected


def pieces(start: float, stop: float, steps: int = 1) -> Iterator[tuple[float, float]]:
    """The span, cut at each multiple of so many steps."""
    inside = range((math.floor(start / steps) + 1) * steps, math.ceil(round(stop, 9)), steps)
    return pairwise([start, *inside, stop])


def compartment_rates(model: Model) -> csr_array:
    """[to, from], per day."""
    rates = np.zeros((len(model.compartments),) * 2)
    for source, target, rate in model.transitions:
        ends = [model.index(source), model.index(target)]
        rates[ends, ends[0]] += np.array([-1, 1]) * rate
    return csr_array(rates)


def drifting(
    model: Model,
    counts: Array,
    intervals: Iterable[Interval],
    steps: int,
    step_days: float,
    moves: Callable[[Interval], csr_array],
) -> Iterator[Interval]:
    """Short intervals, with the susceptibles that travel and waning make of `counts`. `moves` gives rates per step."""
    groups, healthy = model.group_count, ~model.is_infected
    changes, counts = compartment_rates(model)[healthy][:, healthy] * step_days, counts[healthy]
    mobile, phase, unvaccinated = model.is_mobile[healthy, None], None, np.ones((1, 1))
    for interval, following in pairwise(chain(intervals, [None])):
        assert interval
        if interval.phase is not phase:
            phase, arriving = interval.phase, moves(interval).T.tocsr()
            fastest = -arriving.diagonal().min() - changes.diagonal().min()
        vaccinated = counts[:groups] * (1 - interval.unvaccinated / np.maximum(unvaccinated, 1e-300))
        counts[:groups] -= vaccinated
        counts[-groups:] += vaccinated
        unvaccinated, longest = interval.unvaccinated, max(int(_MOVING / max(fastest, 1e-9)), 1)
        for start, stop in pieces(interval.start, following.start if following else steps, longest):
            change = (stop - start) * (changes @ counts + mobile * (arriving @ counts.T).T)
            middle, counts = np.maximum(counts + change / 2, 0), np.maximum(counts + change, 0)
            people = middle.sum(axis=0)
            shares = np.where(people > 0, middle[:groups] / np.maximum(people, 1e-300), interval.susceptible)
            yield interval._replace(start=start, susceptible=shares)


def joined(intervals: Iterable[Interval], steps: int, people: Array) -> Iterator[Interval]:
    """Intervals of one phase that hardly differ become one, with their mean. One person a group is only rounding."""
    first, sums, allowed = None, np.empty(0), np.empty(0)
    for interval, following in pairwise(chain(intervals, [None])):
        assert interval
        if first is None:
            first, sums = interval, np.zeros((2, *interval.susceptible.shape))
            rounding = (len(interval.susceptible) - 1) / np.maximum(people, 1)
            allowed = _DRIFT * np.maximum(interval.susceptible.sum(axis=0), _FEW) + rounding
        stop = following.start if following else steps
        sums += max(stop - interval.start, 1e-9) * np.array([interval.susceptible, interval.unvaccinated])
        if (
            following is None
            or following.phase is not first.phase
            or (np.abs(following.susceptible - first.susceptible).sum(axis=0) > allowed).any()
        ):
            susceptible, unvaccinated = sums / max(stop - first.start, 1e-9)
            yield first._replace(susceptible=susceptible, unvaccinated=unvaccinated)
            first = None
