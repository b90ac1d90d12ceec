"""Whom to vaccinate first: the shares by group that leave the least reproduction number."""

import numpy as np
from numpy.typing import NDArray

from epireach.config.measures import Measure
from epireach.diseases.compartments import Model
from epireach.theory.next_generation import next_generation
from epireach.theory.outbreak import lifetime_transmission


def optimal_shares(model: Model, susceptible: NDArray[np.float64], measure: Measure) -> NDArray[np.float64]:
    """Of each group's `susceptible` people, for as many doses as the measure's share of them all."""
    from epireach.theory.vaccination import optimal_vaccination  # slow to import

    share = measure.vaccinate or 0.0
    shares, lifetime, there = np.full(len(susceptible), share), lifetime_transmission(model), susceptible > 0
    if 0 < share < 1 and there.sum() > 1 and lifetime.any():
        weights = lifetime if np.isfinite(lifetime).all() else np.ones(len(lifetime))
        cases = next_generation(model.mixing.T, susceptible / susceptible.sum(), weights)[np.ix_(there, there)]
        doses = share * susceptible.sum()
        shares[there] = optimal_vaccination(cases, susceptible[there], doses, measure.efficacy).vaccinated
    return shares
