"""What a sampler needs to know of a posterior."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

CHAINS = 4

Points = NDArray[np.float64]  # [point, coordinate]
Keys = NDArray[np.uint64]
NO_KEYS = np.empty(0, np.uint64)


class Evaluation(NamedTuple):
    log_likelihood: float
    keys: Keys = NO_KEYS  # of a particle filter: the random key of each stretch of one run that agrees with the data


class Target(Protocol):
    low: NDArray[np.float64]  # the bounds of each coordinate
    high: NDArray[np.float64]
    most_particles: int  # 0 where the likelihood is exact

    def log_prior(self, points: Points) -> NDArray[np.float64]:
        """Normalised."""

    def draw_prior(self, rng: np.random.Generator, count: int) -> Points: ...

    def evaluate(self, point: NDArray[np.float64], particles: int, rng: np.random.Generator) -> Evaluation: ...

    def budget(self, particles: int) -> int:
        """The evaluations that the whole fit may take."""


class NoLikelihoodError(Exception):
    """No point that was tried can produce the data."""

    def __init__(self, tried: int) -> None:
        super().__init__(tried)
        self.tried = tried


class TooNoisyError(Exception):
    """The most particles do not give a usable estimate of the likelihood."""
