import re

import numpy as np
import pandas as pd
import pytest

from epireach.config.scenarios import BASELINE, Question
from epireach.report.assumptions import assumptions
from epireach.report.map_data import map_data
from epireach.report.warnings import merged
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.summaries.import_routes import import_routes
from epireach.scenarios.summaries.single_runs import single_runs
from tests.support import network_of

SIR = {"preset": "SIR", "r0": 2, "infectious_days": 3}


def test_routes_share_out_by_travellers_and_leave_out_what_is_closed_or_later():
    network = network_of([10**6] * 4, [(0, 2, 300), (1, 2, 100), (3, 2, 1000), (2, 3, 10)])
    closed = {"closed": [{"travel": 0, "places": ["A"]}]}
    plan = Plan(Question(model=SIR, initial_cases={"A": 5, "B": 5}, variants=closed), network)

    def sources(variant):
        routes = import_routes(plan, variant, np.ones(4), np.array([0, 0, 15.0, 60.0]))
        return routes[routes.place == 2].set_index("source").share

    assert sources(BASELINE)[[0, 1]].tolist() == pytest.approx([0.75, 0.25], abs=1e-3)
    assert sources("closed")[1] == pytest.approx(1, abs=1e-3)


def test_single_runs_are_the_first_that_take_off():
    plan = Plan(Question(model=SIR, initial_cases={"A": 1}, take_off_cases=100), network_of([1000]))
    curves = pd.DataFrame({"realisation": np.arange(40), "infected": np.tile([3, 800], 20)})
    assert single_runs(plan, BASELINE, [curves[:10], curves[10:]]).realisation.tolist() == [*range(1, 16, 2)]
    assert single_runs(plan, BASELINE, [curves[::2]]).realisation.tolist() == [*range(0, 16, 2)]


def test_like_warnings_become_one_and_keep_their_numbers():
    counts = {"baseline": 5, "a, b": 5, "c": 70}
    warnings = [f"In {name}, {count} of 100 runs ended." for name, count in counts.items()]
    assert merged([*warnings, "Other."], [*counts]) == [
        "In baseline, 5 of 100 runs ended. The same holds in a, b and c (with 70 in place of 5).",
        "Other.",
    ]


def test_one_of_a_thing_is_not_a_plural():
    model = SIR | {"infectious_days": 1}
    question = Question(model=model, initial_cases={"A": 1}, days=1, step_days=1, realisations=1)
    text = str(assumptions(Plan(question, network_of([1])), "mine"))
    assert "1 place, 1 person, 0 links" in text and "1 day in steps of 1 day; 1 stochastic realisation;" in text
    assert not re.search(r"(?<![\d.,])1 (days|people|places)|\(s\)", text)


def test_a_map_is_not_torn_at_the_date_line():
    west, _, east, _ = map_data(pd.DataFrame({"latitude": [-18.0, -14.0], "longitude": [178.0, -172.0]}))["frame"]
    assert east - west == pytest.approx(10)
