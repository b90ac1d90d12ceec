"""The 95% intervals of an ensemble's means, where the plain standard error would be too small.

After a fit, realisations share the draws of a few finite chains, so more of them cannot remove the chains' own error.
The method of batch means finds it: realisations are grouped by the stretch of a chain that their draw comes from.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.estimates import Z95, Estimate, wilson_interval
from epireach.scenarios.planning.plan import Plan

CHAIN_BATCHES = 20
_T95 = 2.093  # Student's t, with CHAIN_BATCHES − 1 degrees of freedom
_ENOUGH_CARRIERS = 30

Batches = NDArray[np.int64] | None  # of each realisation; None where they are independent


def chain_batches(plan: Plan) -> Batches:
    if not plan.posterior or plan.question.runs < 2 * CHAIN_BATCHES:
        return None
    return plan.posterior.draws_of(range(plan.question.runs)) * CHAIN_BATCHES // len(plan.posterior.keys)


def batch_margin(totals: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.float64]:
    """Half the 95% interval of the mean Σ totals / Σ counts. The first axis of both is the batch."""
    with np.errstate(divide="ignore", invalid="ignore"):
        residuals = totals - counts * (totals.sum(axis=0) / counts.sum(axis=0))
        return _T95 * np.sqrt((residuals**2).sum(axis=0) * CHAIN_BATCHES / (CHAIN_BATCHES - 1)) / counts.sum(axis=0)


def _chain_margin(values: NDArray[np.float64], batches: Batches) -> float:
    if batches is None:
        return 0.0
    totals, counts = (np.bincount(batches, weights, CHAIN_BATCHES) for weights in (values, None))
    return float(batch_margin(totals, counts))


def carriers(values: NDArray[np.float64]) -> float:
    """The effective number of runs that the variance rests on: n over the kurtosis. Infinite if all are alike."""
    deviations = values - values.mean()
    if not np.ptp(values):
        return np.inf
    squares = (deviations / np.abs(deviations).max()) ** 2
    return float(squares.sum() ** 2 / (squares**2).sum())


def _margin(values: NDArray[np.float64]) -> float:
    return float(Z95 * values.std(ddof=1) / np.sqrt(values.size))


def mean_interval(sample: ArrayLike, batches: Batches = None) -> Estimate:
    """Where few runs carry the variance, each end allows for one more run like the most extreme on its side.

    That follows Fay and Feuer's (1997) interval for a weighted sum of rare events.
    """
    values = np.asarray(sample, float)
    mean = float(values.mean())
    if values.size < 2:
        return Estimate(mean, np.nan, np.nan)
    margin = max(_margin(values), _chain_margin(values, batches))
    low, high = mean - margin, mean + margin
    if carriers(values) < _ENOUGH_CARRIERS:
        lower, higher = np.append(values, values.min()), np.append(values, values.max())
        low, high = min(low, lower.mean() - _margin(lower)), max(high, higher.mean() + _margin(higher))
    return Estimate(mean, float(low), float(high))


def widened(estimate: Estimate, sample: ArrayLike, batches: Batches, limits: tuple[float, float]) -> Estimate:
    """An interval that takes the runs to be independent, with the chains' error too, and within the `limits`."""
    margin = _chain_margin(np.asarray(sample, float), batches)
    low, high = max(estimate.value - margin, limits[0]), min(estimate.value + margin, limits[1])
    return Estimate(estimate.value, min(estimate.low, low), max(estimate.high, high))


def probability_interval(
    successes: NDArray[np.int64], runs: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each place, from `successes` [batch, place] and `runs` [batch]. With one batch, it is Wilson's."""
    low, high = wilson_interval(successes.sum(axis=0), int(runs.sum()))
    if len(runs) == 1:
        return low, high
    share, margin = successes.sum(axis=0) / runs.sum(), batch_margin(successes, runs[:, None])
    return np.clip(share - margin, 0, low), np.clip(share + margin, high, 1)
