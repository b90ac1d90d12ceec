"""The fitted numbers and their priors, in the coordinates that the sampler moves in.

A coordinate is linear in its number's logarithm, which straightens ridges on which a product is fixed. Only a uniform
range that begins at 0 stays as it is.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from epireach.config.scenarios import Question
from epireach.config.uncertain import SMALLEST, Key, Uncertain
from epireach.fitting.target import Points

# Log-normal with a median of 20. 95% lies between 0.4 and 1,000: from very rough counts to nearly Poisson's.
DISPERSION = Uncertain(mean=20 * math.exp(2), sd=20 * math.exp(2) * math.sqrt(math.expm1(4)))
_DEVIATIONS = 7.5  # the reach of a log-normal's coordinate, beyond which its level would round to 1


def fitted_numbers(question: Question) -> dict[Key, Uncertain]:
    """The data say nothing of a variant's own measures."""
    return {key: number for key, number in question.uncertain.items() if key[0] != "variants"}


class Priors:
    def __init__(self, numbers: Mapping[Key, Uncertain], whole_people: bool) -> None:
        self.numbers, self._whole_people = dict(numbers), whole_people
        self._is_normal = np.array([not number.between for number in numbers.values()])
        ranges = [number.between or (0, 0) for number in numbers.values()]
        # With 1e-9 for a range that stays as it is, the same formulas are linear.
        ratios = [high / low if low > SMALLEST * high else 1 for low, high in ranges]
        self._log_ratio = np.array([max(math.log(ratio), 1e-9) for ratio in ratios])
        self.low, self.high = np.where(self._is_normal, -_DEVIATIONS, 0.0), np.where(self._is_normal, _DEVIATIONS, 1.0)

    def levels(self, points: Points) -> Points:
        """The share of each prior that lies below the point."""
        from scipy.special import ndtr  # slow to import, and most scenarios have no fit

        return np.where(self._is_normal, ndtr(points), np.expm1(points * self._log_ratio) / np.expm1(self._log_ratio))

    def values(self, point: NDArray[np.float64]) -> dict[Key, float]:
        pairs = zip(self.numbers.items(), self.levels(point).tolist(), strict=True)
        return {key: number.quantile(min(level, 1 - 1e-14), self._whole_people) for (key, number), level in pairs}

    def log_prior(self, points: Points) -> NDArray[np.float64]:
        uniform = points * self._log_ratio + np.log(self._log_ratio / np.expm1(self._log_ratio))
        return np.where(self._is_normal, -(points**2 + math.log(2 * math.pi)) / 2, uniform).sum(axis=1)

    def draw_prior(self, rng: np.random.Generator, count: int) -> Points:
        shape = count, len(self.numbers)
        uniform = np.log1p(rng.random(shape) * np.expm1(self._log_ratio)) / self._log_ratio
        return np.where(self._is_normal, rng.standard_normal(shape), uniform)
