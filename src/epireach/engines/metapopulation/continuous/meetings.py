"""Whom a case meets among commuters, beyond the people who stay in the case's own place."""

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline
from epireach.engines.metapopulation.coupling import Coupling
from epireach.sampling.streams import Stream, uniform

NOBODY = -1


@inline
def pick_workplace(coupling: Coupling, home: np.uint64, stream: Stream) -> np.uint64:
    """Where a contact away from home is made."""
    shares, rest = coupling.workplaces, uniform(stream) * coupling.away[home]
    for link in range(shares.starts[home], shares.starts[home + np.uint64(1)]):
        rest -= shares.share[link] * coupling.contact[shares.other[link]]
        if rest < 0:
            return np.uint64(shares.other[link])
    return home  # by rounding alone


@inline
def meet(
    coupling: Coupling,
    compartment: np.uint64,
    place: np.uint64,
    only_visitors: bool,
    counts: NDArray[np.int64],
    extra_susceptible: NDArray[np.float64],
    stream: Stream,
) -> tuple[int, int]:
    """The home and the group of a random person who is in the place, if the case infects that person.

    Meetings come at the rate of the case's closest group, so those with any other are thinned.
    """
    visiting, shares, groups = coupling.visiting[place], coupling.visitors, len(extra_susceptible)
    rest, home = uniform(stream) * (visiting if only_visitors else coupling.present[place]), NOBODY
    commuter, other = 0.0, 0.0  # the shares of their time that those from `home` spend here
    if rest >= visiting:
        rest, home, commuter, other = rest - visiting, int(np.int64(place)), coupling.at_home[place], 1.0
    else:
        for link in range(shares.starts[place], shares.starts[place + np.uint64(1)]):
            if rest < shares.share[link] * coupling.mobile[shares.other[link]]:
                home, commuter = int(shares.other[link]), shares.share[link]
                break
            rest -= shares.share[link] * coupling.mobile[shares.other[link]]
    if home != NOBODY:
        for group in range(groups):
            if counts[group, home]:
                closeness = (
                    coupling.mixing[group, np.int64(compartment) % groups, place] / coupling.most_mixing[compartment]
                )
                susceptible = max(counts[group, home] + extra_susceptible[group, home], 0.0)
                rest -= closeness * susceptible * (commuter if coupling.is_mobile[group] else other)
                if rest < 0:
                    return home, group
    return NOBODY, 0
