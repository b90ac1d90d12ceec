"""Expected imports of infected people, with and without the loss of susceptibles."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.arrival_forecast.forward.expected_counts import dynamics_of
from epireach.arrival_forecast.intervals import pieces
from epireach.arrival_forecast.setting import Setting
from epireach.theory.outbreak import reproduction_number

# In lasting lineages. Under imports that grow exponentially to a total of e^L, the geometric mean of a place's
# size is about L + 2 times what the imports alone give, and a cutoff c makes that L + 1 − ln c.
_CUTOFF = 1 / np.e
_CERTAIN = 20  # expected imports, after which a place has been reached
_NOBODY = 1e-12  # infected people in all
_CEILING = 1e30  # unchecked growth would overflow, and long before this a place has been reached


class ExpectedImports(NamedTuple):
    """Cumulative, as [step, place]."""

    unlimited: NDArray[np.float32]  # if susceptibles never ran short
    limited: NDArray[np.float32]
    # For each link, of which commuters have one each way: its imports before its origin is saturated, and after.
    origin: NDArray[np.int32]
    destination: NDArray[np.int32]
    early: NDArray[np.float64]
    late: NDArray[np.float64]
    are_over: NDArray[np.bool_]  # for each place: further steps would change nothing that matters
    sources: NDArray[np.int64]  # the places in which the outbreak begins


def expected_imports(
    setting: Setting, first_cases: NDArray[np.int64], steps: int, places: NDArray[np.int64]
) -> ExpectedImports:
    """Step the counts of a typical outbreak forwards, for as long as they matter to `places`.

    Plain expectations are led by rare early exports, and so would meet saturation far too late. Here, as in Brunet
    and Derrida (1997), a place's infected do not multiply until they pass a cutoff.
    A place is saturated once the loss of susceptibles has halved its R0 − 1.
    """
    model, network = setting.model, setting.network
    dynamics = dynamics_of(setting)
    infected = dynamics.infected
    r0, groups, outside = reproduction_number(model), model.group_count, setting.outside
    saturated_at = np.maximum(0.5 - 0.5 / np.maximum(setting.local_r, 1.0), 0.05)
    cutoff, is_source = _CUTOFF / np.maximum(setting.take_off, 1e-9), first_cases > 0
    # Where no place expects a whole case, the outbreaks that matter are those in which a stream has brought one.
    is_sparse = (first_cases + outside.by(steps, len(network))).max() < 1
    imported, entering = np.zeros(len(network)), setting.entering(model.first_cases_in)
    # The loss of a susceptible matters by the contacts that they have, and by those that their group infects.
    worth = (model.mixing @ model.layout.shares) * (model.layout.shares @ model.mixing)

    counts, first = setting.healthy_counts(), first_cases * setting.group_shares
    counts[:groups], counts[infected] = np.maximum(counts[:groups] - first, 0), entering @ first
    branching = counts[infected].copy()
    unlimited, limited = np.zeros((2, steps + 1, len(network)), np.float32)
    origin, destination, commuting = network.origin, network.destination, network.commuting
    if setting.has_commuters:
        origin = np.concatenate([origin, commuting.origin, commuting.destination])
        destination = np.concatenate([destination, commuting.destination, commuting.origin])
    early, late = np.zeros((2, len(origin)))
    awaited = places[first_cases[places] == 0]
    is_saturated, phase, unvaccinated = np.zeros(len(network), bool), None, np.ones((1, 1))
    done, is_over = 0, False
    for interval, length in setting.intervals_until(steps):
        if interval.phase is not phase:
            phase = interval.phase
            dynamics.begin(interval)
        vaccinated = counts[:groups] * (1 - interval.unvaccinated / np.maximum(unvaccinated, 1e-300))
        counts[:groups] -= vaccinated
        counts[-groups:] += vaccinated
        unvaccinated, susceptible = interval.unvaccinated, interval.susceptible
        local_r, least = min(r0, 1e300) * setting.relative_r(interval), (1 - saturated_at) * (worth @ susceptible)
        stalled = 1 / np.maximum(local_r, 1)  # where R is above 1, the factor that would make it 1
        exposure = np.zeros((2, 2, len(network)))  # the Step's two times, each early and late
        for start, stop in pieces(interval.start, interval.start + length):
            step, part = math.floor(start), stop - start
            if limited[done, awaited].min(initial=np.inf) > _CERTAIN:
                break
            if setting.has_seasons:
                time = start if setting.model_step_days else (start + stop) / 2
                dynamics.set_season(season := 1 + setting.conditions.amplitude * setting.season(time))
                stalled = 1 / np.maximum(local_r * season, 1)
            if len(outside.time):
                new, imported = (total := outside.by(start, len(network))) - imported, total
                is_source |= imported > (0 if is_sparse else 0.5)
                taken = counts[:groups] * np.clip(new / np.maximum(counts[:groups].sum(axis=0), 1e-300), 0, 1)
                counts[:groups] -= taken
                counts[infected] += entering @ taken
                branching += entering @ (
                    susceptible * (np.maximum(new, 0) / np.maximum(susceptible.sum(axis=0), 1e-300))
                )
            enough = np.where(is_source, 0, cutoff)
            cases, lineages = counts[infected].sum(axis=0), branching.sum(axis=0)
            is_over = cases.sum() < _NOBODY and start >= outside.last
            if is_over and interval is setting.intervals[-1] and not _NOBODY < lineages.max() < _CEILING / steps:
                break
            is_saturated |= worth @ counts[:groups] < least * np.maximum(counts.sum(axis=0), 1.0)
            counts, imports, *times = dynamics.limited(
                counts, np.where((cases < enough) & ~is_saturated, stalled, 1), part
            )
            exposure += np.array(times)[:, None] * np.array([~is_saturated, is_saturated], float)
            limited[step + 1] = limited[done] + imports

            branching, imports, *_ = dynamics.unlimited(
                branching, np.where(lineages < enough, stalled, 1), susceptible, part
            )
            unlimited[step + 1], done = unlimited[done] + imports, step + 1
            np.minimum(branching, _CEILING / steps, out=branching)
        for total, (travelling, infectious) in zip((early, late), exposure.swapaxes(0, 1), strict=True):
            total[: len(network.origin)] += setting.link_probability(interval) * travelling[network.origin]
            total[len(network.origin) :] += dynamics.commuter_rates * infectious[origin[len(network.origin) :]]
    unlimited[done:], limited[done:] = unlimited[done], limited[done]
    are_over = is_over | (limited[-1] > _CERTAIN)
    return ExpectedImports(unlimited, limited, origin, destination, early, late, are_over, np.flatnonzero(is_source))
