"""Numbers and dates at the ends of what a computer holds get a message or an answer, and never a traceback."""

import numpy as np
import pytest

from epireach import InputError, simulate
from epireach.config.loading import validate
from epireach.config.scenarios import Question
from epireach.scenarios.fit.priors import Priors, fitted_numbers
from tests.support import network_of

SIR = {"preset": "SIR", "r0": 2, "infectious_days": 3}
SCENARIO = {"model": SIR, "initial_cases": {"A": 10}, "engine": "reaction_diffusion", "days": 20, "realisations": 3}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": SIR | {"r0": {"mean": 1e-300, "sd": 1}}}, "r0.mean.*too extreme"),
        ({"model": SIR | {"r0": {"mean": 2, "sd": 1e-200}}}, "r0.sd.*give the mean alone"),
        ({"model": SIR | {"infectious_days": {"mean": 3, "sd": 1e300}}}, "infectious_days.sd.*Lower it"),
        ({"model": SIR | {"infectious_days": {"mean": 1e308, "sd": 1e308}}}, "infectious_days.mean.*too extreme"),
        ({"model": SIR | {"infectious_days": {"between": [1e-320, 1e-310]}}}, "between.*too extreme"),
        ({"initial_cases": {"A": {"mean": 1e25, "sd": 1e24}}}, "A.mean.*too extreme"),
        ({"measures": [{"travel": {"between": [1, 1e18]}}]}, "travel.between"),
        ({"groups": {"shares": {"a": 0.5, "b": 0.5}, "susceptibility": {"a": 1e308}}}, "susceptibility.a"),
        ({"outcomes": {"beds": {"share": 0.1, "delay_days": 1e-320}}}, "delay_days.*too extreme"),
        ({"outcomes": {"beds": {"share": 0.1, "stay_days": 3, "stay_sd": 1e308}}}, "stay_sd.*too extreme"),
        ({"start_date": "2020-01-01", "measures": [{"travel": 0, "from_date": "0001-01-01"}]}, "before `start_date`"),
        ({"start_date": "2020-01-01", "measures": [{"travel": 0, "from_date": "9999-12-31"}]}, "Change its days"),
    ],
)
def test_they_are_refused_by_their_key(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(network_of([1000]), **SCENARIO | changes)


@pytest.mark.parametrize(("start", "end"), [("0001-01-01", "21 Jan 1"), ("9999-12-31", "20 Jan 10000")])
def test_a_run_may_begin_on_the_first_or_the_last_date(start, end):
    assert f"by {end}" in simulate(network_of([1000]), **SCENARIO, start_date=start).summary


def test_a_range_that_begins_next_to_0_can_be_fitted():
    question = validate(Question, SCENARIO | {"model": SIR | {"r0": {"between": [1e-320, 4]}}})
    assert Priors(fitted_numbers(question), False).values(np.array([0.5]))["model", "r0"] == pytest.approx(2)
