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
from epireach.scenarios.plan import Plan
from epireach.scenarios.sources import Sources

SCHOOL_CASES = WORKFLOW / "config/examples/boarding-school/cases.csv"
SCHOOL_PRIORS, BOYS = {"r0": (1, 8), "infectious_days": (1, 7)}, 763
ITALY_START = "2020-02-10"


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


def italy(until: str, network: Network) -> dict[str, Any]:
    """Each province's daily reports. The first row with cases holds all the earlier ones too.

    The first cases are in Lodi. Padua and Pesaro had early outbreaks of their own. The national lockdown of 10 March
    is in the model once it has begun, even if the data cannot show its effect yet.
    """
    totals = pd.read_csv(real_folder("italy-2020") / "cumulative_cases.csv", keep_default_na=False).iloc[1:]
    lockdown = [{"transmission": {"between": [0.05, 1]}, "from_date": "2020-03-10"}] * (until >= "2020-03-10")
    others = [place for place in network.ids if place != "LO"]
    return {
        "start_date": ITALY_START,
        "days": 90,
        "engine": "reaction_diffusion",
        "model": {"preset": "SEIR", "r0": {"between": [1.2, 6]}, "latent_days": 3, "infectious_days": 4},
        "initial_cases": {"LO": {"mean": 300, "sd": 600}},
        "immune": None if others else 0,
        "outcomes": {"reported": {"share": {"between": [0.005, 0.5]}, "delay_days": {"between": [5, 15]}}},
        "measures": lockdown,
        "fit": {"data": totals, "quantity": "reported", "kind": "cumulative", "until_date": until},
    }
