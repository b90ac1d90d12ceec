"""The Wright-Fisher model: each of N individuals has one parent, drawn evenly from the generation before."""

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import kernel
from epireach.errors import InputError
from epireach.sampling.streams import below


@kernel
def _merge_lineages(keys: NDArray, sample: int, last_chosen: NDArray, generations: NDArray) -> None:
    clock = 0
    for realisation in range(len(keys)):
        stream, lineages = keys[realisation : realisation + 1], sample
        while lineages > 1:
            clock += 1
            parents = 0
            for _ in range(lineages):
                parent = below(stream, len(last_chosen))
                parents += last_chosen[parent] != clock
                last_chosen[parent] = clock
            lineages = parents
            generations[realisation] += 1


@kernel
def _hand_down_founders(keys: NDArray, founders: NDArray, offspring: NDArray, mixed: NDArray) -> None:
    size = len(founders)
    for realisation in range(len(keys)):
        stream = keys[realisation : realisation + 1]
        for individual in range(size):
            founders[individual] = individual
        while True:
            alike = 1
            while alike < size and founders[alike] == founders[0]:
                alike += 1
            if alike == size:
                break
            mixed[realisation, alike] += 1
            for individual in range(size):
                offspring[individual] = founders[below(stream, size)]
            founders, offspring = offspring, founders


def backward_times(population: int, sample: int, keys: NDArray[np.uint64]) -> NDArray[np.int64]:
    """For each key, the generations back to the most recent common ancestor of a sample."""
    if not 1 <= sample <= population:
        raise InputError(f"The sample must have from 1 to {population} individuals, not {sample}.")
    generations = np.zeros(len(keys), np.int64)
    _merge_lineages(keys.copy(), sample, np.zeros(population, np.int64), generations)
    return generations


def forward_times(population: int, keys: NDArray[np.uint64]) -> NDArray[np.int64]:
    """In column k − 1: the generations in which the first k individuals stem from several founders.

    That is so in generation g just when their common ancestor is over g generations back, so the mean is that
    of `backward_times`. For k = N it is the time until one founder's line has taken over.
    """
    mixed = np.zeros((len(keys), population), np.int64)
    _hand_down_founders(keys.copy(), np.empty(population, np.int64), np.empty(population, np.int64), mixed)
    return mixed.cumsum(axis=1)


def pedigree(population: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Row g holds the parents of generation g + 1, until all stem from one founder.

    Each generation is numbered in the order of its parents, so that no lines cross in a drawing.
    """
    founders, rows = np.arange(population), []
    while founders[0] != founders[-1]:
        rows.append(np.sort(rng.integers(population, size=population)))
        founders = founders[rows[-1]]
    return np.array(rows)
