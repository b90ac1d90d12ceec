"""Small outbreaks to fit."""

import pandas as pd

from epireach.config.loading import validate
from epireach.config.scenarios import FittedQuestion
from epireach.scenarios.fit.observations import read_observations
from epireach.scenarios.inputs.reading import read_tables
from epireach.scenarios.inputs.sources import Sources
from epireach.scenarios.planning.plan import Plan
from tests.support import ROOT

SCHOOL = pd.read_csv(ROOT / "config/examples/boarding-school/cases.csv")[["day", "count"]]
SIR = {"preset": "SIR", "r0": {"between": [1, 8]}, "infectious_days": {"between": [1, 7]}}
SCENARIO = {"model": SIR, "initial_cases": {"A": 1}, "days": 30, "engine": "reaction_diffusion", "realisations": 50}


def observed(network, fit, **changes):
    """The plan, and its rows of data."""
    asked = validate(FittedQuestion, SCENARIO | {"fit": fit} | changes)
    plan = Plan(read_tables(asked, network).question, network)
    return plan, read_observations(plan, asked.series, Sources(network, asked.start_date, asked.days))


def draws_of(result, parameter):
    return result.posterior.value[result.posterior.parameter == parameter]
