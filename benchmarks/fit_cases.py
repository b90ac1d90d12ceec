"""The outbreaks that the benchmarks fit."""

from typing import Any

import pandas as pd

from benchmarks.real_data import real_folder
from epireach.api import load_network
from epireach.config.loading import validate
from epireach.config.scenarios import FittedQuestion
from epireach.locations import WORKFLOW
from epireach.networks.network import Network
from epireach.scenarios.fit.observations import read_observations
from epireach.scenarios.fit.steps import Fit
from epireach.scenarios.inputs.sources import Sources
from epireach.scenarios.planning.plan import Plan

SCHOOL_CASES = WORKFLOW / "config/examples/boarding-school/cases.csv"
SCHOOL_PRIORS, BOYS = {"r0": (1, 8), "infectious_days": (1, 7)}, 763
ITALY_MEASURES = "2020-03-10", "2020-03-23"  # the national lockdown, and the closing of most workplaces


def one_place(people: int) -> Network:
    return load_network(pd.DataFrame({"id": ["A"], "population": [people]}))


def new_fit(network: Network, scenario: dict[str, Any], seed: int = 1) -> Fit:
    question = validate(FittedQuestion, scenario)
    plan, sources = Plan(question, network), Sources(network, question.start_date, question.days)
    return Fit(plan, read_observations(plan, question.series, sources).rows, question.sampler, seed)


def school(engine: str, noise: str) -> dict[str, Any]:
    return {
        "model": {"preset": "SIR", **{key: {"between": list(ends)} for key, ends in SCHOOL_PRIORS.items()}},
        "initial_cases": {"A": 1},
        "days": 30,
        "engine": engine,
        "fit": {"data": SCHOOL_CASES, "quantity": "I", "kind": "now", "noise": noise},
    }


def italy_totals() -> pd.DataFrame:
    """A column for each province. The table begins with a row of zeros, and its next holds all earlier cases."""
    return pd.read_csv(real_folder("italy-2020") / "cumulative_cases.csv").iloc[1:]


def italy(network: Network, totals: pd.DataFrame, until: str) -> dict[str, Any]:
    """A measure is in the model once it has begun, even if the data cannot show its effect yet.

    Commuters alone do not carry it from Lodi to the south in time. So until the lockdown, each province also imports a
    case a day for each million residents.
    """
    origin, provinces = ("LO", network.places.itertuples()) if len(network) > 1 else (network.ids[0], ())
    return {
        "start_date": "2020-02-10",
        "days": 90,
        "engine": "deterministic",
        "model": {"preset": "SEIR", "r0": {"between": [1.2, 6]}, "latent_days": 3, "infectious_days": 4},
        "initial_cases": {origin: {"mean": 300, "sd": 600}},
        "imports": [
            {"place": own.id, "per_day": own.population / 1e6, "to_date": ITALY_MEASURES[0]} for own in provinces
        ],
        "outcomes": {"reported": {"share": {"between": [0.005, 0.5]}, "delay_days": {"between": [5, 15]}}},
        "measures": [
            {"transmission": {"between": [0.05, 1]}, "from_date": date} for date in ITALY_MEASURES if date <= until
        ],
        "fit": {"data": totals, "quantity": "reported", "kind": "cumulative", "until_date": until},
    }
