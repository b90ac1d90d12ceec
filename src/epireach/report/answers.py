"""The burden and its uncertainty, arranged for a scenario's page."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epireach.config.groups import ALL
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.summaries.burden import Rows, TookOff, burden, counted_runs, leading_figures
from epireach.scenarios.summaries.influence import influences
from epireach.scenarios.summaries.sampling_error import chain_batches


class DailyTables(NamedTuple):
    totals: Rows
    series: Rows
    parameters: pd.DataFrame  # of the first realisations
    took_off: TookOff  # all true where the summaries are over all runs


def _people(plan: Plan) -> dict[str, float]:
    people = {ALL: float(plan.network.population.sum())}
    if groups := plan.population:
        people |= dict(zip(groups.groups, groups.people.sum(axis=1).tolist(), strict=True))
    return people


def burden_answers(plan: Plan, tables: DailyTables) -> dict[str, Any]:
    question, took_off = plan.question, tables.took_off
    rows = burden(question, tables.totals, took_off, chain_batches(plan)).set_index(
        ["variant", "group", "quantity", "statistic"]
    )
    has_draws = len(tables.parameters) > 0
    return {
        "figures": leading_figures(question),
        "rows": rows.to_dict("index"),
        "people": _people(plan),
        "took_off": {variant: int(np.sum(own)) for variant, own in took_off.items()},
        "is_over_all": {variant: bool(counted_runs(own).all()) for variant, own in took_off.items()},
        "influences": [*influences(question, tables.totals, took_off, tables.parameters)] if has_draws else [],
    }
