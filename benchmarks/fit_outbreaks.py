"""SIR outbreaks in one place, simulated without our engines, for fits whose truth is known.

Each gives [infections so far or infectious now, day].
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

FIRST_CASES = 5
PRIORS = {"r0": (1.2, 4), "infectious_days": (2, 8)}
MODEL = {"preset": "SIR", **{key: {"between": list(ends)} for key, ends in PRIORS.items()}}

Days = NDArray[np.int64]
Simulator = Callable[[float, float, int, Days, np.random.Generator], NDArray[np.float64]]


def solved(r0: float, duration: float, people: int, days: Days, _: np.random.Generator) -> NDArray[np.float64]:
    def slope(_: float, state: NDArray[np.float64]) -> list[float]:
        new = r0 / duration * state[0] * state[1] / people
        return [-new, new - state[1] / duration]

    state = solve_ivp(slope, (0, days[-1]), [people - FIRST_CASES, FIRST_CASES], t_eval=days, rtol=1e-9).y
    return np.array([people - state[0], state[1]])


def event_by_event(
    r0: float, duration: float, people: int, days: Days, rng: np.random.Generator
) -> NDArray[np.float64]:
    now, infections, recoveries = 0.0, [0.0] * FIRST_CASES, list[float]()
    while infectious := len(infections) - len(recoveries):
        infection, recovery = r0 / duration * (people - len(infections)) * infectious / people, infectious / duration
        now += rng.exponential(1 / (infection + recovery))
        (infections if rng.random() * (infection + recovery) < infection else recoveries).append(now)
    infected, recovered = (np.searchsorted(times, days, side="right") for times in (infections, recoveries))
    return np.array([infected, infected - recovered], float)


SIMULATORS: dict[str, Simulator] = {"reaction_diffusion": solved, "stochastic": event_by_event}
