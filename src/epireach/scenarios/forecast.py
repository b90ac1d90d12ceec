"""A scenario's arrival forecast."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.scenarios import Question
from epireach.forecasting.arrivals import forecast_arrivals
from epireach.forecasting.setting import Setting, continuous_setting
from epireach.networks.network import Network
from epireach.scenarios.plan import Plan


def forecast_setting(question: Question, network: Network) -> Setting:
    """With no measure."""
    model = question.model.as_model()
    if question.step_days:
        return Setting(model, network, question.steps, question.step_days)
    return continuous_setting(model, network, question.days)


def variant_setting(plan: Plan, variant: str) -> Setting:
    question, start = plan.question, (plan.model(variant), plan.network)
    if question.step_days:
        return Setting(*start, question.steps, question.step_days, list(plan.phases(variant)))
    return continuous_setting(*start, question.days, list(plan.periods(variant)))


def variant_forecast(plan: Plan, variant: str, threads: int, places: NDArray[np.int64] | None = None) -> pd.DataFrame:
    setting = variant_setting(plan, variant)
    table = forecast_arrivals(setting, plan.first_cases, places, threads=threads)
    table.insert(0, "variant", variant)
    return table
