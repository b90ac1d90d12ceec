"""Expected imports of infected people, with and without the loss of susceptibles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.forecasting.setting import Setting
from epireach.theory.outbreak import reproduction_number

# In lasting lineages. Under imports that grow exponentially to a total of e^L, the geometric mean of a place's
# size is about L + 2 times what the imports alone give, and a cutoff c makes that L + 1 − ln c.
_CUTOFF = 1 / np.e
_CERTAIN = 20  # expected imports, after which a place has been reached
_CEILING = 1e30  # unchecked growth would overflow, and long before this a place has been reached


class Imports(NamedTuple):
    """Cumulative, as [step, place]."""

    unlimited: NDArray[np.float32]  # if susceptibles never ran short
    limited: NDArray[np.float32]
    # For each link: the infected who take it before its origin is saturated, and those who take it after.
    early: NDArray[np.float64]
    late: NDArray[np.float64]


def _compartment_changes(setting: Setting) -> NDArray[np.float64]:
    model = setting.model
    changes = np.eye(len(model.compartments))
    for source, target, rate in model.transitions:
        changes[model.index(source), [model.index(source), model.index(target)]] += np.array([-1, 1]) * (
            rate * setting.step_days
        )
    return changes


def expected_imports(
    setting: Setting, first_cases: NDArray[np.int64], steps: int, places: NDArray[np.int64]
) -> Imports:
    """Step the counts of a typical outbreak forwards, for as long as they matter to `places`.

    Plain expectations are led by rare early exports, and so would meet saturation far too late. Here, as in Brunet
    and Derrida (1997), a place's infected do not multiply until they pass a cutoff.
    A place is saturated once the loss of susceptibles has halved its R0 − 1.
    """
    model, network = setting.model, setting.network
    infected = [model.index(name) for name in model.infected]
    mobile = [model.index(name) for name in model.compartments if name not in model.immobile]
    changes, travels = _compartment_changes(setting).T, setting.stage_travels
    r0 = reproduction_number(model)
    saturated_at = max(0.5 - 0.5 / max(r0, 1.0), 0.05)
    enough = np.where(first_cases > 0, 0, _CUTOFF / max(setting.take_off, 1e-9))

    counts = np.zeros((len(model.compartments), len(network)))
    counts[0], counts[model.index(model.first_cases_in)] = network.population - first_cases, first_cases
    branching = counts[infected]
    unlimited, limited = np.zeros((2, steps + 1, len(network)), np.float32)
    early, late = np.zeros((2, len(network.origin)))
    awaited = places[first_cases[places] == 0]
    is_saturated, phase = np.zeros(len(network), bool), None
    for spell, length in setting.spells_until(steps):
        if spell.phase is not phase:
            phase, links = spell.phase, setting.moves(spell).T.tocsr()
            staying = links.diagonal()
            links.setdiag(0)
        if np.any(phase.vaccination):
            counts[-1] += counts[0] * phase.vaccination
            counts[0] *= 1 - phase.vaccination
        # Where R is above 1, the contact rate at which it would be 1.
        stalled = np.minimum(
            spell.contact,
            model.transmission_rate * setting.step_days / np.maximum(min(r0, 1e300) * spell.susceptible, 1e-9),
        )
        exposure = np.zeros((2, len(network)))  # steps spent infected and free to travel: early, late
        for step in range(spell.start, spell.start + length):
            if limited[step, awaited].min(initial=np.inf) > _CERTAIN:
                unlimited[step + 1], limited[step + 1] = unlimited[step], limited[step]
                continue
            people, cases = np.maximum(counts.sum(axis=0), 1.0), counts[infected]
            is_saturated |= counts[0] < (1 - saturated_at) * spell.susceptible * people
            contact = np.where((cases.sum(axis=0) < enough) & ~is_saturated, stalled, spell.contact)
            force = contact * (setting.stage_weights @ cases) / people
            new = counts[0] * (force / (1 + force) if setting.steady_growth else -np.expm1(-force))
            counts[0] -= new
            counts = changes @ counts
            counts[model.index(model.infected_into)] += new
            leaving = counts[infected][travels].sum(axis=0)
            exposure += leaving * [~is_saturated, is_saturated]
            limited[step + 1] = limited[step] + links @ leaving
            for compartment in mobile:
                counts[compartment] = staying * counts[compartment] + links @ counts[compartment]

            contact = np.where(branching.sum(axis=0) < enough, stalled, spell.contact)
            new = contact * spell.susceptible * (setting.stage_weights @ branching)
            branching = setting.stage_changes.T @ branching
            branching[setting.stage(model.infected_into)] += new
            unlimited[step + 1] = unlimited[step]
            for stage in np.flatnonzero(travels):
                arriving = links @ branching[stage]
                unlimited[step + 1] += arriving
                branching[stage] = staying * branching[stage] + arriving
            np.minimum(branching, _CEILING / steps, out=branching)
        probability = setting.link_probability(spell)
        early += probability * exposure[0, network.origin]
        late += probability * exposure[1, network.origin]
    return Imports(unlimited, limited, early, late)
