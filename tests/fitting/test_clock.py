"""Dated counts keep the clock of measures and imports."""

import pandas as pd
import pytest

from epireach import simulate
from tests.fitting.cases import SCENARIO, observed
from tests.support import network_of

NETWORK = network_of([100_000])
DATES = pd.date_range("2027-01-03", periods=6)
DATA = pd.DataFrame({"date": DATES.strftime("%Y-%m-%d"), "count": [150, 80, 110, 0, 0, 0]})
FIT = {"data": DATA, "quantity": "infections", "kind": "new"}


@pytest.mark.parametrize(("kind", "first_end"), [("new", 1), ("cumulative", 1), ("now", 0)])
def test_a_count_of_events_ends_with_its_date_and_a_census_begins_it(kind, first_end):
    fit = FIT | {"kind": kind, "until_date": "2027-01-05"}
    rows = observed(NETWORK, fit, start_date="2027-01-03")[1].rows
    assert rows.day.tolist() == [*range(first_end, first_end + 6)]
    assert rows.held_out.tolist() == [False] * 3 + [True] * 3


def test_nobody_is_infected_on_the_date_on_which_spread_stops():
    scenario = SCENARIO | {
        "model": {"preset": "SIR", "r0": {"between": [1, 4]}, "infectious_days": 4},
        "start_date": "2027-01-03",
        "initial_cases": {"A": 100},
        "measures": [{"transmission": 0, "from_date": "2027-01-06"}],
        "sampler": {"effective_draws": 50},
    }
    fit = simulate(NETWORK, **scenario, fit=FIT | {"noise": "poisson"}).fit
    assert pd.to_datetime(fit.date).tolist() == DATES.tolist()
    assert fit.p50[0] > 100 and fit.p05[2] > 50 and not fit.p95[3:].any()


def test_an_import_is_counted_on_its_date():
    scenario = SCENARIO | {
        "start_date": "2027-01-03",
        "measures": [{"transmission": 0}],
        "imports": [{"place": "A", "date": "2027-01-05", "cases": {"between": [50, 200]}}],
        "sampler": {"effective_draws": 50},
    }
    data = DATA.assign(count=[1, 0, 100, 0, 0, 0])
    scenario["model"] = {"preset": "SIR", "r0": 2, "infectious_days": 4}
    fit = simulate(NETWORK, **scenario, fit=FIT | {"data": data, "noise": "poisson"}).fit
    assert fit.p50.tolist() == pytest.approx(data["count"].tolist(), rel=0.05)
