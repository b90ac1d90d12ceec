"""The exact time to the common ancestor in the Wright-Fisher model, in generations."""

import numpy as np
from numpy.typing import NDArray


def _merging_chances(population: int, sample: int) -> NDArray[np.float64]:
    """Entry (i, j): the chance that i lineages have j distinct parents."""
    chances = np.zeros((sample + 1, sample + 1))
    chances[0, 0] = 1
    taken = np.arange(sample + 1) / population
    for lineages in range(sample):
        chances[lineages + 1] = chances[lineages] * taken
        chances[lineages + 1, 1:] += (chances[lineages] * (1 - taken))[:-1]
    return chances


def mean_ancestor_times(population: int) -> NDArray[np.float64]:
    """E[T_k] for k = 1 … N, from E[T_k] = 1 + Σ_j P(k → j) E[T_j] and T_1 = 0."""
    chances, means = _merging_chances(population, population), np.zeros(population + 1)
    for k in range(2, population + 1):
        means[k] = (1 + chances[k, :k] @ means[:k]) / (1 - chances[k, k])
    return means[1:]


def ancestor_time_cdf(population: int, sample: int, generations: int) -> NDArray[np.float64]:
    """P(T_k ≤ g) for g = 0 … generations."""
    chances, lineages = _merging_chances(population, sample), np.eye(sample + 1)[sample]
    merged = np.empty(generations + 1)
    for generation in range(generations + 1):
        merged[generation], lineages = lineages[1], lineages @ chances
    return merged
