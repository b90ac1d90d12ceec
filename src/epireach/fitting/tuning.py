"""Learn the posterior's shape, and so the chains' proposal, starts, length and number of particles.

Points are drawn in rounds: first from the prior, and then from a mixture that is fitted to all the points so far, each
weighted against all the proposals so far (adaptive multiple importance sampling). The likelihood enters with a power
that rises to 1 as fast as the weights stay even. Nothing here can bias the chains, which only take proposals from it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.fitting.mixture import Mixture, effective_size, fit_mixture
from epireach.fitting.target import CHAINS, NoLikelihoodError, Points, Target, TooNoisyError

_FIRST_PARTICLES = 64
_BUDGET_SHARE = 0.5
_EMPTY_ROUNDS = 8  # with no possible point, before giving up
# Of the log-likelihood's estimate. A variance near 1 gives the most effective draws for the work.
_BEST_VARIANCE, _HOPELESS_VARIANCE = 1.0, 9.0


class Tuning(NamedTuple):
    proposal: Mixture
    starts: Points  # one for each chain, spread more widely than the posterior
    particles: int
    jump_share: float  # of the steps, those that are drawn afresh from the proposal. The rest are a random walk
    steps_a_draw: float  # foreseen, for each effective draw
    evaluations: int


class _Pool:
    """Every point so far."""

    def __init__(self, target: Target) -> None:
        self._target, self._proposals = target, list[Callable[[Points], NDArray[np.float64]]]()
        self.points = np.empty((0, len(target.low)))
        self.log_likelihood, self._log_prior, self._log_drawn = np.empty((3, 0))

    def add(self, points: Points, logs: list[float], log_density: Callable[[Points], NDArray[np.float64]]) -> None:
        self._proposals.append(lambda others: log_density(others) + math.log(len(points)))
        new = np.logaddexp.reduce([density(points) for density in self._proposals])
        self._log_drawn = np.concatenate([np.logaddexp(self._log_drawn, self._proposals[-1](self.points)), new])
        self._log_prior = np.concatenate([self._log_prior, self._target.log_prior(points)])
        self.points = np.concatenate([self.points, points])
        self.log_likelihood = np.concatenate([self.log_likelihood, logs])

    def weights(self, power: float) -> NDArray[np.float64]:
        logs = self._log_prior - self._log_drawn + power * (self.log_likelihood - self.log_likelihood.max())
        return np.exp(logs - logs.max())

    def highest_power(self, sample: float) -> float:
        """That leaves this effective number of points."""
        powers = 2.0 ** -np.arange(0, 60, 0.25)
        return float(next((power for power in powers if effective_size(self.weights(power)) >= sample), powers[-1]))

    def central_point(self, power: float) -> NDArray[np.float64]:
        """Not the mean itself, which may lie off a curved ridge, and not the best, whose estimate was the luckiest."""
        weights = self.weights(power)
        offsets = self.points - np.average(self.points, axis=0, weights=weights)
        distances = (offsets**2 / (np.average(offsets**2, axis=0, weights=weights) + 1e-300)).sum(axis=1)
        best = np.argsort(-self.log_likelihood, kind="stable")[: math.ceil(effective_size(weights) / 2)]
        return self.points[best[distances[best].argmin()]]


def _noise(target: Target, point: NDArray[np.float64], particles: int, rng: np.random.Generator, runs: int) -> float:
    """The variance of the log-likelihood's estimate. Filters that lose every particle add to it."""
    logs = np.array([target.evaluate(point, particles, rng).log_likelihood for _ in range(runs)])
    found = logs[np.isfinite(logs)]
    return float(found.var(ddof=1) + 2 * math.log(runs / len(found))) if len(found) > 2 else math.inf


def _enough_particles(
    target: Target, point: NDArray[np.float64], power: float, particles: int, rng: np.random.Generator
) -> tuple[int, int]:
    """For twice this power, so that noise does not hold the power back. With the evaluations that it took."""
    runs, spent, ahead = 32 if power == 1 else 10, 0, min(2 * power, 1)
    while True:
        variance, spent = ahead**2 * _noise(target, point, particles, rng, runs), spent + runs
        if particles >= target.most_particles and variance > _HOPELESS_VARIANCE:
            raise TooNoisyError
        better = math.ceil(particles * np.clip(variance / _BEST_VARIANCE, 0.5, 3))
        better = min(max(better, _FIRST_PARTICLES), target.most_particles)
        if particles >= target.most_particles or variance <= 2 * _BEST_VARIANCE:
            return better if power == 1 else particles, spent
        particles = better


def _truncated(proposal: Mixture, inside: float) -> Callable[[Points], NDArray[np.float64]]:
    return lambda points: proposal.log_density(points) - math.log(inside)


def tune(target: Target, rng: np.random.Generator, progress: Callable[[str], None]) -> Tuning:
    size, pool, particles = len(target.low), _Pool(target), min(_FIRST_PARTICLES, target.most_particles)
    least = 20 + 2.0 * (size + 1) * (size + 2)  # the effective points to which a mixture is fitted
    spent, power, efficiency, proposal = 0, 0.0, list[float](), None
    log_density: Callable[[Points], NDArray[np.float64]]
    while True:
        count = int(max(2 * least, 0.06 * spent))
        if proposal is None:
            points, log_density = target.draw_prior(rng, count), target.log_prior
        else:
            points, inside = proposal.draw_within(rng, count, target.low, target.high)
            log_density = _truncated(proposal, inside)
        logs = []
        for point in points:
            logs.append(target.evaluate(point, particles, rng).log_likelihood)
            progress(f"tuning, with the data at {power:.2%} of their weight after {spent + len(logs):,} evaluations")
        pool.add(points, logs, log_density)
        spent += count
        if not np.isfinite(pool.log_likelihood).any():
            if spent >= _EMPTY_ROUNDS * count:
                raise NoLikelihoodError(spent)
            particles = min(particles * 3 // 2, target.most_particles)
            continue
        if power == 1 and np.isfinite(logs).any():
            ratios = target.log_prior(points) + logs - log_density(points)
            efficiency.append(effective_size(np.exp(ratios - ratios.max())) / count)
        # A slow search asks for more points, which let the mixture bend along a ridge.
        before, power = power, pool.highest_power(least + 0.02 * len(pool.points))
        if particles and power > 0.01 and (power < 1 or before < 1):
            particles, runs = _enough_particles(target, pool.central_point(power), power, particles, rng)
            spent += runs
        weights = pool.weights(power)
        proposal = fit_mixture(pool.points, weights)
        recent = float(np.mean(efficiency[-3:])) if efficiency else 0.0
        # The worse the proposal, and the more components it needs, the more it pays to go on.
        needed = 3 * least * math.sqrt(len(proposal.shares) // 2)
        is_good = effective_size(weights) * min(recent / (0.25 if particles else 0.5), 1) ** 2 >= needed
        if (power == 1 and is_good) or spent >= _BUDGET_SHARE * target.budget(particles):
            break
    wide = pool.weights(power / 2)
    starts = pool.points[rng.choice(len(wide), CHAINS, p=wide / wide.sum())]
    jump_share = 0.9 if recent > (0.1 if particles else 0.25) else 0.6
    return Tuning(proposal, starts, particles, jump_share, (2 / max(recent, 0.02) - 1) / jump_share, spent)
