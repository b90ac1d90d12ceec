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
    place: np.uint64,
    only_visitors: bool,
    susceptible: NDArray[np.int64],
    extra_susceptible: NDArray[np.float64],
    stream: Stream,
) -> int:
    """The home of a random person who is in the place, if that person is susceptible."""
    visiting, shares = coupling.visiting[place], coupling.visitors
    rest = uniform(stream) * (visiting if only_visitors else coupling.present[place])
    if rest >= visiting:
        staying = (susceptible[place] + extra_susceptible[place]) * (
            coupling.at_home[place] if coupling.is_mobile[0] else 1
        )
        return int(np.int64(place)) if susceptible[place] and rest - visiting < staying else NOBODY
    for link in range(shares.starts[place], shares.starts[place + np.uint64(1)]):
        home = shares.other[link]
        if rest < shares.share[link] * coupling.mobile[home]:
            is_susceptible = rest < shares.share[link] * (susceptible[home] + extra_susceptible[home])
            return int(home) if coupling.is_mobile[0] and susceptible[home] and is_susceptible else NOBODY
        rest -= shares.share[link] * coupling.mobile[home]
    return NOBODY
