"""What a fit hands to the realisations: its draws and, on the stochastic engine, each draw's past."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epireach.config.uncertain import Key

_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Posterior:
    values: dict[Key, NDArray[np.float64]]  # of each draw
    stops: list[int]  # the last day of each stretch of the past; none if deterministic
    keys: NDArray[np.uint64]  # [draw, stretch]
    places: list[int]  # those that the fit watched
    last_day: float  # of the fitted rows

    def draws_of(self, realisations: range) -> NDArray[np.int64]:
        """Spread evenly over the chains, however many realisations there are."""
        return ((np.array(realisations) + 0.5) * _GOLDEN % 1 * len(self.keys)).astype(np.int64)

    def covers(self, day: float) -> bool:
        """Whether the fit simulated what begins on this day. It runs to the end of a whole day."""
        return day < math.ceil(self.last_day)

    def at(self, draw: int) -> dict[Key, float]:
        return {key: values[draw].item() for key, values in self.values.items()}

    @property
    def medians(self) -> dict[Key, float]:
        """Each is one of the draws, so a whole number stays whole."""
        return {key: np.sort(values)[len(values) // 2].item() for key, values in self.values.items()}
