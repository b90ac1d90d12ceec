"""The means of Fig. 3, with realisations added only where the gap between two curves is still undecided."""

import math
from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import norm

LIMIT = 0.1  # curves that lie within this attack ratio of each other count as one
_GROWTH = 1.3  # of a sample, each time that it is enlarged

# Given a point of the grid, the realisations and whether they are short, it returns rows as `final_sizes` does.
Simulate = Callable[[dict[str, Any], range, bool], pd.DataFrame]


class TwoPhaseMean(NamedTuple):
    """A mean attack ratio, and the parts of its squared standard error that each kind of run leaves."""

    value: float
    short_variance: float
    full_variance: float

    @property
    def error(self) -> float:
        return math.sqrt(self.short_variance + self.full_variance)


def two_phase_mean(runs: pd.DataFrame, day: float, lasted: int, short_runs: int) -> TwoPhaseMean:
    """Double sampling: short runs give the share of outbreaks that last until `day`, and full `runs` their sizes."""
    lasts, share = runs.end_day >= day, lasted / short_runs
    large, small = runs.attack_ratio[lasts], runs.attack_ratio[~lasts]
    if min(len(large), len(small)) < 2:
        return TwoPhaseMean(runs.attack_ratio.mean(), 0.0, runs.attack_ratio.sem() ** 2)
    return TwoPhaseMean(
        share * large.mean() + (1 - share) * small.mean(),
        (large.mean() - small.mean()) ** 2 * share * (1 - share) / short_runs,
        (share * large.sem()) ** 2 + ((1 - share) * small.sem()) ** 2,
    )


def gap_quantile(curves: int, points: int) -> float:
    """The standard errors that make 95% intervals hold for all pairs of curves at all points at once."""
    return float(norm.isf(0.025 / max(points * math.comb(curves, 2), 1)))


class _Sample:
    """The full and the short runs of one point."""

    def __init__(self, point: dict[str, Any], runs: pd.DataFrame, day: float, simulate: Simulate) -> None:
        self.point, self.runs, self.day, self.simulate = point, runs, day, simulate
        self.short_runs, self.lasted = len(runs), int((runs.end_day >= day).sum())
        self.mean = two_phase_mean(runs, day, self.lasted, self.short_runs)

    def enlarge(self, most: int) -> bool:
        """Add runs of the kind that removes more variance for each day simulated. False if both are at `most`."""
        prefers_short = (
            self.mean.short_variance / (self.short_runs * self.day) > self.mean.full_variance / self.runs.end_day.sum()
        )
        if self.short_runs < most and (prefers_short or len(self.runs) >= most):
            numbers = range(self.short_runs, min(math.ceil(_GROWTH * self.short_runs), most))
            added = self.simulate(self.point, numbers, True)
        elif len(self.runs) < most:
            numbers = range(len(self.runs), min(math.ceil(_GROWTH * len(self.runs)), most))
            added = self.simulate(self.point, numbers, False)
            self.runs = pd.concat([self.runs, added], ignore_index=True)
        else:
            return False
        # A realisation's short run is the start of its full one, so each counts once.
        unseen = added[added.realisation >= self.short_runs]
        self.short_runs += len(unseen)
        self.lasted += int((unseen.end_day >= self.day).sum())
        self.mean = two_phase_mean(self.runs, self.day, self.lasted, self.short_runs)
        return True

    def row(self) -> dict[str, Any]:
        return self.point | {
            "attack_ratio": self.mean.value,
            "attack_ratio_se": self.mean.error,
            "realisations": len(self.runs),
            "short_realisations": self.short_runs,
            "cut_off": int((self.runs.stopped_by == "days").sum()),
        }


def _undecided(samples: list[_Sample], quantile: float) -> list[_Sample]:
    """The less precise one of each pair whose gap has an interval that spans the limit."""
    found = []
    for one, other in combinations(samples, 2):
        gap, error = abs(one.mean.value - other.mean.value), math.hypot(one.mean.error, other.mean.error)
        if abs(gap - LIMIT) <= quantile * error:
            found.append(max(one, other, key=lambda sample: sample.mean.error))
    return list(dict.fromkeys(found))


def refined_means(
    starts: list[tuple[dict[str, Any], pd.DataFrame]], day: float, most: int, quantile: float, simulate: Simulate
) -> pd.DataFrame:
    """One row for each curve at one wN̄, from its point and its first runs. Short runs end on `day`."""
    samples = [_Sample(point, runs, day, simulate) for point, runs in starts]
    while np.any([sample.enlarge(most) for sample in _undecided(samples, quantile)]):
        pass
    return pd.DataFrame(sample.row() for sample in samples)


def short_run_day(settings: Mapping[str, Any]) -> float:
    """The day on which a short run ends: a whole number of steps."""
    return math.ceil(min(settings["short_days"], settings["max_days"]) / settings["step_days"]) * settings["step_days"]
