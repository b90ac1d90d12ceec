"""A scenario's arrival forecast."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.forecasting.arrivals import forecast_arrivals
from epireach.forecasting.setting import Setting
from epireach.scenarios.plan import Plan


def variant_forecast(plan: Plan, variant: str, threads: int, places: NDArray[np.int64] | None = None) -> pd.DataFrame:
    setting = Setting(plan.model(variant), plan.network, plan.steps, plan.step_days, list(plan.phases(variant)))
    table = forecast_arrivals(setting, plan.first_cases, places, threads=threads)
    table.insert(0, "variant", variant)
    return table
