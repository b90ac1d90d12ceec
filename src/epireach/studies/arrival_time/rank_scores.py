"""How well some values order places by their observed dates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.stats import rankdata

_RESAMPLES = 2000


def _spearman(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Along the last axis."""
    x, y = (rankdata(side, axis=-1) - (side.shape[-1] + 1) / 2 for side in (x, y))
    return (x * y).sum(axis=-1) / np.sqrt((x * x).sum(axis=-1) * (y * y).sum(axis=-1))


def rank_scores(
    values: pd.DataFrame, dates: pd.Series, rival: str, rng: np.random.Generator
) -> Iterator[tuple[str, list[float]]]:
    """For each column: Spearman's ρ and its lead over the `rival`'s, each with a 95% interval from resampling rows."""
    samples = np.vstack([np.arange(len(values)), rng.integers(len(values), size=(_RESAMPLES, len(values)))])
    ranks = dates.rank().to_numpy()[samples]
    scores = {str(name): _spearman(column.to_numpy()[samples], ranks) for name, column in values.items()}
    for name, rho in scores.items():
        yield (
            name,
            [
                end
                for score in (rho, rho - scores[rival])
                for end in (score[0], *np.quantile(score[1:], [0.025, 0.975]))
            ],
        )
