"""Communities joined by social bridges (Vazquez, "Epidemic outbreaks on structured populations")."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import logsumexp, xlogy

from epireach.errors import InputError, require_fraction
from epireach.theory.arguments import non_negative_list, require_count, require_non_negative, require_positive
from epireach.theory.generation_times import EXPONENTIAL, Array, GenerationTime, incidence_of_generations

_LARGEST_LOG_SIZE = math.log(1e300)


@dataclass(frozen=True)
class Community:
    """One of many equal communities.

    Each secondary case is a bridge with chance `bridge_share` (β), and is then the index case of a new
    community. An index case infects `index_reproduction` (R) on average and a local `reproduction` (R̃),
    except in the last of the community's `generations` (D), whose locals infect nobody.
    """

    index_reproduction: float
    reproduction: float
    generations: int
    bridge_share: float

    def __post_init__(self) -> None:
        require_positive("index_reproduction", self.index_reproduction)
        require_non_negative("reproduction", self.reproduction)
        require_count("generations", self.generations)
        require_fraction("bridge_share", self.bridge_share)
        if self.log_generation_sizes.max() > _LARGEST_LOG_SIZE:
            raise InputError("A community would have over 1e300 cases. Lower reproduction or generations.")

    @property
    def log_generation_sizes(self) -> Array:
        """ln R[(1 − β)R̃]^(d−1) for d = 1 … D: the terms of Eq. 3."""
        ratio = (1 - self.bridge_share) * self.reproduction
        return math.log(self.index_reproduction) + xlogy(np.arange(self.generations), ratio)

    @property
    def size(self) -> float:
        """N_C of Eq. 4: the expected cases in one community, without its index case."""
        return float(np.exp(self.log_generation_sizes).sum())

    @property
    def community_reproduction(self) -> float:
        """R_C = βN_C (Eq. 9): the expected number of communities that one infects."""
        return self.bridge_share * self.size

    @property
    def final_size(self) -> float:
        """The expected cases in all communities, with the first (Eq. 2); infinite from R_C = 1 on."""
        if self.community_reproduction >= 1:
            return math.inf
        return 1 + self.size / (1 - self.community_reproduction)

    def growth_rate(self, generation_time: GenerationTime = EXPONENTIAL) -> float:
        """ω_c, the root of β f̂(ω) = 1 (Eq. 10). It is negative, a rate of decay, where R_C < 1."""
        if self.bridge_share == 0:
            raise InputError("Eq. 10 has no root without bridges: bridge_share must be above 0.")
        log_bridges = math.log(self.bridge_share) + self.log_generation_sizes
        generations = np.arange(1, self.generations + 1)
        bound = abs(logsumexp(log_bridges)) + 1
        log_ratio = brentq(lambda x: logsumexp(log_bridges - x * generations), -bound, bound, xtol=1e-15)
        return generation_time.growth_rate(log_ratio)

    def global_outbreak_chance(self) -> float:
        """The chance that the outbreak never ends, for Poisson numbers of secondary cases."""

        def chance_given(bridge: float) -> float:
            """For an index case, if a bridge's line survives with the chance `bridge`."""
            local = 0.0
            for mean in [self.reproduction] * (self.generations - 1) + [self.index_reproduction]:
                local = -math.expm1(-mean * (self.bridge_share * bridge + (1 - self.bridge_share) * local))
            return local

        least = 1e-14  # 0 is always a root too
        if self.community_reproduction <= 1 or chance_given(least) <= least:
            return 0.0
        return brentq(lambda chance: chance_given(chance) / chance - 1, least, 1, xtol=1e-15)


def series_incidence(
    times: ArrayLike, generations: int, community_reproduction: float, size: float = 1.0, rate: float = 1.0
) -> Array:
    """I(t) of Eq. 14, which puts all `size` (N_C) cases of a community in its last generation.

    `rate` is λ, of exponential generation times. With the defaults, this is I/(N_C λ) against λt.
    """
    when = non_negative_list("times", times)
    require_count("generations", generations)
    require_non_negative("community_reproduction", community_reproduction)
    require_positive("size", size)
    require_positive("rate", rate)
    # The terms are those of a Poisson distribution of this mean; twelve deviations beyond it nothing is left.
    centre = rate * when.max() * community_reproduction ** (1 / generations)
    waves = np.arange(math.ceil((centre + 12 * math.sqrt(centre) + 40) / generations) + 1)
    log_sizes = math.log(size) + xlogy(waves, community_reproduction)
    return incidence_of_generations(when, generations * (waves + 1), log_sizes, rate)
