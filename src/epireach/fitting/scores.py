"""The forecast hubs' quantiles, and their score."""

import numpy as np
from numpy.typing import NDArray

LEVELS = np.array([0.01, 0.025, *(np.arange(1, 20) / 20), 0.975, 0.99])


def weighted_interval_score(counts: NDArray[np.float64], quantiles: NDArray[np.float64]) -> NDArray[np.float64]:
    """From [level, count]. For a forecast of one number, it is the absolute error.

    It equals twice the mean quantile loss. The tests hold it to scoringrules, which takes seconds to import.
    """
    errors = counts - quantiles
    return 2 * (errors * (LEVELS[:, None] - (errors < 0))).mean(axis=0)
