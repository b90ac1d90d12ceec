"""Expected imports of infected people, with and without the loss of susceptibles."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.forecasting.expected_counts import ContinuousDynamics, Dynamics
from epireach.forecasting.setting import Setting
from epireach.theory.outbreak import reproduction_number

# In lasting lineages. Under imports that grow exponentially to a total of e^L, the geometric mean of a place's
# size is about L + 2 times what the imports alone give, and a cutoff c makes that L + 1 − ln c.
_CUTOFF = 1 / np.e
_CERTAIN = 20  # expected imports, after which a place has been reached
_NOBODY = 1e-12  # infected people in all
_CEILING = 1e30  # unchecked growth would overflow, and long before this a place has been reached


class Imports(NamedTuple):
    """Cumulative, as [step, place]."""

    unlimited: NDArray[np.float32]  # if susceptibles never ran short
    limited: NDArray[np.float32]
    # For each link, of which commuters have one each way: its imports before its origin is saturated, and after.
    origin: NDArray[np.int32]
    destination: NDArray[np.int32]
    early: NDArray[np.float64]
    late: NDArray[np.float64]
    are_over: NDArray[np.bool_]  # for each place: further steps would change nothing that matters


def _pieces(start: float, length: float) -> Iterator[tuple[int, float]]:
    """Each step that the span touches, and how much of it."""
    for step in range(math.floor(start), math.ceil(round(start + length, 9))):
        yield step, min(step + 1, start + length) - max(step, start)


def expected_imports(
    setting: Setting, first_cases: NDArray[np.int64], steps: int, places: NDArray[np.int64]
) -> Imports:
    """Step the counts of a typical outbreak forwards, for as long as they matter to `places`.

    Plain expectations are led by rare early exports, and so would meet saturation far too late. Here, as in Brunet
    and Derrida (1997), a place's infected do not multiply until they pass a cutoff.
    A place is saturated once the loss of susceptibles has halved its R0 − 1.
    """
    model, network = setting.model, setting.network
    dynamics = (Dynamics if setting.model_step_days else ContinuousDynamics)(setting)
    infected = dynamics.infected
    r0 = reproduction_number(model)
    saturated_at = max(0.5 - 0.5 / max(r0, 1.0), 0.05)
    enough = np.where(first_cases > 0, 0, _CUTOFF / max(setting.take_off, 1e-9))

    counts = np.zeros((len(model.compartments), len(network)))
    counts[0], counts[model.index(model.first_cases_in)] = network.population - first_cases, first_cases
    branching = counts[infected]
    unlimited, limited = np.zeros((2, steps + 1, len(network)), np.float32)
    origin, destination, commuting = network.origin, network.destination, network.commuting
    if setting.has_commuters:
        origin = np.concatenate([origin, commuting.origin, commuting.destination])
        destination = np.concatenate([destination, commuting.destination, commuting.origin])
    early, late = np.zeros((2, len(origin)))
    awaited = places[first_cases[places] == 0]
    is_saturated, phase, susceptible = np.zeros(len(network), bool), None, np.ones(len(network))
    done, is_over = 0, False
    for spell, length in setting.spells_until(steps):
        if spell.phase is not phase:
            phase = spell.phase
            dynamics.begin(spell)
        vaccinated, susceptible = (
            counts[0] * (1 - spell.susceptible / np.maximum(susceptible, 1e-300)),
            spell.susceptible,
        )
        counts[0] -= vaccinated
        counts[-1] += vaccinated
        # Where R is above 1, the factor that would make it 1.
        stalled = 1 / np.maximum(min(r0, 1e300) * spell.phase.transmission * susceptible, 1)
        exposure = np.zeros((2, 2, len(network)))  # the Step's two times, each early and late
        for step, part in _pieces(spell.start, length):
            if limited[done, awaited].min(initial=np.inf) > _CERTAIN:
                break
            cases, lineages = counts[infected].sum(axis=0), branching.sum(axis=0)
            is_over = cases.sum() < _NOBODY
            if is_over and spell is setting.spells[-1] and not _NOBODY < lineages.max() < _CEILING / steps:
                break
            is_saturated |= counts[0] < (1 - saturated_at) * susceptible * np.maximum(counts.sum(axis=0), 1.0)
            counts, imports, *times = dynamics.limited(
                counts, np.where((cases < enough) & ~is_saturated, stalled, 1), part
            )
            exposure += np.array(times)[:, None] * [~is_saturated, is_saturated]
            limited[step + 1] = limited[done] + imports

            branching, imports, *_ = dynamics.unlimited(
                branching, np.where(lineages < enough, stalled, 1), susceptible, part
            )
            unlimited[step + 1], done = unlimited[done] + imports, step + 1
            np.minimum(branching, _CEILING / steps, out=branching)
        for total, (travelling, infectious) in zip((early, late), exposure.swapaxes(0, 1), strict=True):
            total[: len(network.origin)] += setting.link_probability(spell) * travelling[network.origin]
            total[len(network.origin) :] += dynamics.commuter_rates() * infectious[origin[len(network.origin) :]]
    unlimited[done:], limited[done:] = unlimited[done], limited[done]
    return Imports(unlimited, limited, origin, destination, early, late, is_over | (limited[-1] > _CERTAIN))
