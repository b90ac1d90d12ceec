"""Tables of new counts that are probably something else."""

import numpy as np
import pandas as pd
import pytest

from tests.fitting.cases import observed
from tests.support import network_of

WAVE = np.array([1, 5, 20, 60, 90, 60, 30, 10, 4, 2])


@pytest.mark.parametrize(
    ("counts", "column", "words"),
    [
        (WAVE, "week_end", None),
        (2 ** np.arange(10), "week_end", None),
        (WAVE.cumsum(), "week_end", "kind: cumulative"),
        (WAVE, "week_start", "each week's last day"),
    ],
)
def test_totals_and_the_first_days_of_weeks_get_a_warning(counts, column, words):
    data = {"file": pd.DataFrame({column: 7 * np.arange(1, 11), "count": counts}), "columns": {"day": column}}
    warnings = observed(network_of([10**6]), {"data": data, "quantity": "I", "kind": "new"}, days=70)[1].warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)
