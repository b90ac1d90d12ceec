"""Metropolis-Hastings chains, which mix jumps drawn from the proposal with a random walk shaped by it.

They are exact even where the likelihood is only an unbiased estimate, since a point keeps the estimate that it was
accepted with (the pseudo-marginal method).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.fitting.mixture import log_sum
from epireach.fitting.target import Evaluation, Keys, Points, Target
from epireach.fitting.tuning import Tuning

_LEAST_WARM_UP = 30


class Chain(NamedTuple):
    points: Points
    log_likelihood: NDArray[np.float64]
    keys: Keys  # [step, stretch]


def _walk(
    target: Target,
    tuning: Tuning,
    point: NDArray[np.float64],
    state: Evaluation,
    steps: int,
    rng: np.random.Generator,
    progress: Callable[[int], None],
) -> Chain:
    proposal, size = tuning.proposal, len(point)
    jumps = proposal.draw_within(rng, steps, target.low, target.high)[0]
    jump_parts, jump_priors = proposal.log_parts(jumps), target.log_prior(jumps)
    jump_densities, thresholds = log_sum(jump_parts), -rng.standard_exponential(steps)
    parts, prior = proposal.log_parts(point[None])[:, 0], target.log_prior(point[None])[0]
    density, rows = log_sum(parts), []
    for step, is_jump in enumerate(rng.random(steps) < tuning.jump_share):
        if is_jump:
            new, new_parts, new_density = jumps[step], jump_parts[:, step], jump_densities[step]
            new_prior, back = jump_priors[step], density - new_density
        else:  # in the shape of a component that is chosen by its part in the density here
            which = np.argmax(parts + rng.gumbel(size=len(parts)))
            reach = 2.38 / math.sqrt(size) * math.exp(-rng.standard_exponential())
            new = proposal.step(point, int(which), reach * rng.standard_normal(size))
            new_parts = proposal.log_parts(new[None])[:, 0]
            new_density, is_inside = log_sum(new_parts), ((new > target.low) & (new < target.high)).all()
            new_prior = target.log_prior(new[None])[0] if is_inside else -math.inf
            back = new_parts[which] - new_density - (parts[which] - density)
        if new_prior > -math.inf and (found := target.evaluate(new, tuning.particles, rng)).log_likelihood > -math.inf:  # noqa: SIM102
            if found.log_likelihood - state.log_likelihood + new_prior - prior + back > thresholds[step]:
                point, state, parts, density, prior = new, found, new_parts, new_density, new_prior
        rows.append((point, *state))
        progress(step + 1)
    return Chain(*(np.array(column) for column in zip(*rows, strict=True)))


def extend(
    target: Target, tuning: Tuning, chain: Chain, steps: int, rng: np.random.Generator, progress: Callable[[int], None]
) -> Chain:
    last = Evaluation(chain.log_likelihood[-1], chain.keys[-1])
    more = _walk(target, tuning, chain.points[-1], last, steps, rng, progress)
    return Chain(*(np.concatenate(pair) for pair in zip(chain, more, strict=True)))


def warm_up_steps(steps: int) -> int:
    return _LEAST_WARM_UP + steps // 20


def run_chain(
    target: Target, tuning: Tuning, number: int, steps: int, rng: np.random.Generator, progress: Callable[[int], None]
) -> Chain:
    """Without its warm-up. Its likelihood is 0 at first only if no point in the warm-up could produce the data."""
    start, warm_up = tuning.starts[number], warm_up_steps(steps)
    state = target.evaluate(start, tuning.particles, rng)
    chain = _walk(target, tuning, start, state, warm_up + steps, rng, lambda done: progress(max(done - warm_up, 0)))
    return Chain._make(column[warm_up:] for column in chain)
