"""The slides' branching process: each case meets k new people, and infects each with probability p."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.compiling import kernel
from epireach.sampling.draws import binomial

# A wave this large is taken to go on for ever: its chance of dying out is (1 − q*)^(10^9).
_ENDLESS = 10**9


@kernel
def _grow(keys: NDArray[np.uint64], contacts: int, probability: float, sums: NDArray[np.float64]) -> None:
    for realisation in range(len(keys)):
        stream, cases = keys[realisation : realisation + 1], 1.0
        for wave in range(len(sums)):
            sums[wave, 0] += 1
            sums[wave, 1] += cases
            sums[wave, 2] += cases * cases
            cases = binomial(stream, int(cases) * contacts, probability) if cases < _ENDLESS else np.nan
            if cases == 0:
                break


def simulate_waves(contacts: int, probability: float, waves: int, keys: NDArray[np.uint64]) -> pd.DataFrame:
    """For waves 0 to `waves`: the realisations `alive`, and the mean `cases` (NaN once one passed 10^9)."""
    sums = np.zeros((waves + 1, 3))
    _grow(keys.copy(), contacts, float(probability), sums)
    mean, mean_square = sums[:, 1] / len(keys), sums[:, 2] / len(keys)
    return pd.DataFrame(
        {
            "wave": np.arange(waves + 1),
            "alive": sums[:, 0].astype(np.int64),
            "cases": mean,
            "cases_se": np.sqrt(np.maximum(mean_square - mean**2, 0) / max(len(keys) - 1, 1)),
        }
    )
