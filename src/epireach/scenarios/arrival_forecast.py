"""A scenario's arrival forecast."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.arrival_forecast.arrivals import forecast_arrivals, no_forecast
from epireach.arrival_forecast.methods import VALUES
from epireach.arrival_forecast.setting import Setting, continuous_setting
from epireach.config.scenarios import Question
from epireach.config.uncertain import key_path
from epireach.networks.network import Network
from epireach.scenarios.dates import with_dates
from epireach.scenarios.planning.plan import Plan


def forecast_setting(question: Question, network: Network) -> Setting:
    """Of the model alone, for the questions that have no origin."""
    assert not (question.groups or question.immune or question.imports or question.seasonality or question.uncertain)
    assert not any(question.measures.values())
    model = question.model.as_model()
    if question.step_days:
        return Setting(model, network, question.steps, question.step_days)
    return continuous_setting(model, network, question.days)


def variant_setting(plan: Plan, variant: str) -> Setting:
    question, start = plan.question, (plan.model(variant), plan.network)
    if question.step_days:
        return Setting(*start, question.steps, question.step_days, list(plan.phases(variant)), False, plan.conditions)
    return continuous_setting(*start, question.days, list(plan.periods(variant)), plan.conditions)


def uncovered_keys(plan: Plan, variant: str) -> list[str]:
    """Triggers and uncertain numbers make each realisation a different process. Outcomes do not act on arrival."""
    triggers = [(*key, "when") for key, measure in plan.question.keyed_measures() if measure.when]
    keys = (key for key in [*plan.uncertain, *triggers] if key[0] != "outcomes")
    return [key_path(key) for key in keys if key[0] != "variants" or key[1] == variant]


def uncovered_note(plan: Plan) -> str:
    """Names the keys that leave a variant with no forecast, if there are any."""
    keys = dict.fromkeys(key for variant in plan.question.measures for key in uncovered_keys(plan, variant))
    named = ", ".join(f"`{key}`" for key in keys)
    return f"There is no forecast under a trigger or an uncertain number, here {named}." if keys else ""


def variant_forecast(plan: Plan, variant: str, threads: int, places: NDArray[np.int64] | None = None) -> pd.DataFrame:
    if uncovered_keys(plan, variant):
        table = no_forecast(plan.network, plan.first_cases, places)
    else:
        table = forecast_arrivals(variant_setting(plan, variant), plan.first_cases, places, threads=threads)
    table.insert(0, "variant", variant)
    return with_dates(plan.question, table, *VALUES[1:])
