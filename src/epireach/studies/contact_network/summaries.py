"""Columns of a value and its standard error."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def share_columns(name: str, successes: ArrayLike, trials: int) -> dict[str, Any]:
    share = np.asarray(successes, dtype=float)[()] / trials
    return {name: share, f"{name}_se": np.sqrt(share * (1 - share) / trials)}


def mean_columns(name: str, sample: ArrayLike) -> dict[str, float]:
    """NaN for a sample of under two, whose error is unknown."""
    values = np.asarray(sample, dtype=float)
    if values.size < 2:
        return {name: np.nan, f"{name}_se": np.nan}
    return {name: values.mean(), f"{name}_se": values.std(ddof=1) / np.sqrt(values.size)}
