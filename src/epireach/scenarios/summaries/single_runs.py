"""A few whole runs, to show beside the band: a median for each day flattens peaks that come on different days."""

from collections.abc import Iterable

import pandas as pd

from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import is_over_all_runs, take_off_cases

SINGLE_RUNS = 8


def single_runs(plan: Plan, variant: str, curves: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The first of the runs that the band is over. `curves` come in pieces of whole runs."""
    cases = 0 if is_over_all_runs(plan) else take_off_cases(plan, variant)
    first, major = pd.DataFrame(), pd.DataFrame()

    def extended(kept: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
        runs = pd.concat([kept, more], ignore_index=True)
        return runs[runs.realisation.isin(runs.realisation.unique()[:SINGLE_RUNS])]

    for piece in curves:
        first = extended(first, piece)
        major = extended(major, piece[piece.groupby("realisation").infected.transform("max") >= cases])
        if major.realisation.nunique() == SINGLE_RUNS:
            break
    return major if len(major) else first
