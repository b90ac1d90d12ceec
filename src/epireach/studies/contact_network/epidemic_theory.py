"""What can be solved of epidemics on contact networks."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.diseases.contact import InfectiousStage
from epireach.studies.contact_network.wave_theory import largest_fixed_point, poisson_survival


def channel_chain(probability: float) -> NDArray[np.float64]:
    """Entry (i − 1, j − 1): the chance that i cases in a layer of two make j in the next."""
    caught = 1 - (1 - probability) ** np.array([1, 2])
    return np.column_stack([2 * caught * (1 - caught), caught**2])


def channel_survival(probability: float, layers: int) -> NDArray[np.float64]:
    """The chance that two cases reach the layer n further on, for n = 0 … layers."""
    chain, cases, chances = channel_chain(probability), np.array([0.0, 1.0]), np.empty(layers + 1)
    for layer in range(layers + 1):
        chances[layer], cases = cases.sum(), cases @ chain
    return chances


def _period_lengths(stage: InfectiousStage) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The lengths of a stage and their chances, but for a tail of under 1e-13."""
    if not stage.geometric:
        return np.array([float(stage.steps)]), np.ones(1)
    lengths = np.arange(1.0, math.ceil(30 * stage.steps) + 1)
    return lengths, (1 - 1 / stage.steps) ** (lengths - 1) / stage.steps


def random_graph_outbreak(
    mean_degree: float, stages: Sequence[InfectiousStage], edge_probabilities: Sequence[float] = (1.0,)
) -> tuple[float, float]:
    """SIR on a large Poisson graph of mean degree c: a major outbreak's chance π and attack ratio z.

    With T the chance that an edge transmits given the lengths of the stages, averaged over the equally likely
    `edge_probabilities`: π = 1 − E[exp(−cTπ)] and z = 1 − exp(−c E[T] z).
    """
    escape, weights = np.ones((1, len(edge_probabilities))), np.ones(1)
    for stage in stages:
        lengths, chances = _period_lengths(stage)
        in_stage = (1 - stage.probability * np.array(edge_probabilities)) ** lengths[:, None]
        escape = (escape[:, None] * in_stage).reshape(-1, len(edge_probabilities))
        weights = np.outer(weights, chances).ravel()
    offspring = mean_degree * (1 - escape.mean(axis=1))
    chance = largest_fixed_point(lambda x: weights @ -np.expm1(-offspring * x))
    return chance, poisson_survival(weights @ offspring)


def partnership_outbreak(probability: ArrayLike, partners: int, at_once: int, steps: int) -> NDArray:
    """The mean size of an outbreak without recovery, where partnerships form no loops.

    Each has `partners` partners, g = `at_once` at a time, each for L = `steps`. In one round the disease goes
    X ~ Binomial(L, p) links along any path, so the cases multiply by 1 + g E[Σ_(d<X) (g − 1)^d].
    """
    p, g = np.asarray(probability, dtype=float), at_once
    along_paths = steps * p if g == 2 else ((1 + (g - 2) * p) ** steps - 1) / (g - 2)
    return (1 + g * along_paths) ** (partners // g)


def order_parameter(incidence: ArrayLike, cycle: int) -> NDArray[np.float64]:
    """σ(t) = |Σ_a x(t − a) exp(2πi a/cycle)| over a < cycle, where x is the share newly infected in a step.

    `cycle` is t_I + t_R. This is Kuperman and Abramson's sum over the nodes that are not susceptible.
    """
    shares = np.asarray(incidence, dtype=float)
    return np.abs(np.convolve(shares, np.exp(2j * np.pi * np.arange(cycle) / cycle))[: len(shares)])


def well_mixed_sirs(
    chance: float, contacts: int, infectious_steps: int, immune_steps: int, first_share: float, steps: int
) -> NDArray[np.float64]:
    """The share x newly infected in steps 0 … steps, among very many who meet anew in each step.

    x(t + 1) = s(t) [1 − (1 − chance × i(t))^contacts], with the shares s susceptible and i infectious.
    """
    shares = np.zeros(steps + 1)
    shares[0] = first_share
    for step in range(1, steps + 1):
        infectious = shares[max(step - infectious_steps, 0) : step].sum()
        susceptible = 1 - shares[max(step - infectious_steps - immune_steps, 0) : step].sum()
        shares[step] = susceptible * (1 - (1 - chance * infectious) ** contacts)
    return shares
