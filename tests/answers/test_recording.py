"""No random draw depends on what else is watched or recorded."""

import numba
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epireach
from epireach.engines.metapopulation.observation.outcome_pools import hypergeometric
from tests.support import ALPHA, assert_mean

PLACES = 230  # over 200, so that most are drawn as one pool
IDS = [f"P{number:03}" for number in range(PLACES)]
BEDS, DEATHS = {"share": 0.3, "delay_days": 3, "stay_days": 4}, {"share": 0.05, "delay_days": 9}


def result(runs=4, **keys):
    places = pd.DataFrame({"id": IDS, "population": 5000 - 10 * np.arange(PLACES)})
    flows = pd.DataFrame({"origin": IDS[0], "destination": IDS[1:], "travellers": 10})
    keys = {"outcomes": {"beds": BEDS, "deaths": DEATHS}, "days": 25, "realisations": runs} | keys
    model = {"preset": "SIR", "r0": 4, "infectious_days": 2}
    return epireach.simulate(
        epireach.load_network(places, flows, both_ways=True), model=model, initial_cases={IDS[0]: 50}, **keys
    )


def rows(table, **wanted):
    return table[(table[[*wanted]] == pd.Series(wanted)).all(axis=1)].drop(columns="variant").reset_index(drop=True)


@pytest.mark.parametrize("step_days", [None, 1])
def test_totals_and_a_place_s_series_are_the_same_whatever_else_is_recorded(step_days):
    one = result(record={"places": ["P100"]}, step_days=step_days)
    never_fires = {"transmission": 0.5, "places": IDS[50::7], "from_day": 3.5, "when": {"above": 1e9}}
    others = [
        result(record="all", step_days=step_days),
        result(record={"places": ["P100", "P101", "P003"]}, outcomes={"x": DEATHS, "beds": BEDS}, step_days=step_days),
        result(record={"places": ["P100"]}, measures=[never_fires], step_days=step_days),
    ]
    assert rows(one.series, place="P100", quantity="beds")["mean"].max() > 100
    for other in others:
        pd.testing.assert_frame_equal(rows(one.totals, quantity="beds"), rows(other.totals, quantity="beds"))
        pd.testing.assert_frame_equal(*(rows(own.series, place="P100", quantity="beds") for own in (one, other)))
        pd.testing.assert_frame_equal(one.places, other.places)
    pd.testing.assert_frame_equal(one.totals, result(record={"places": []}, step_days=step_days).totals)


def test_the_parts_of_a_pool_add_up_and_have_the_law_of_their_own_draws():
    series = result(runs=1, record="all", days=80, outcomes={"beds": BEDS}).series
    beds = series.query("quantity == 'beds' and kind == 'now'")
    assert (
        beds.dropna(subset="place").groupby("day")["mean"].sum() == beds[beds.place.isna()].set_index("day")["mean"]
    ).all()
    totals = series.query("kind == 'new'").groupby(["quantity", "place"])["mean"].sum()
    errors = (totals["beds"] - 0.3 * totals["infections"]) / np.sqrt(0.21 * totals["infections"])
    assert stats.kstest(errors, "norm").pvalue > ALPHA
    assert_mean(beds.groupby("place")["mean"].sum() / totals["beds"], 4)


@numba.njit
def samples(marked, others, sample):
    stream = np.ones(1, np.uint64)
    return np.array([hypergeometric(stream, marked, others, sample) for _ in range(20_000)])


@pytest.mark.parametrize("sizes", [(5, 9, 4), (5, 9, 11), (40, 70, 30), (3, 10**6, 500_000), (10**8, 10**9, 10**6)])
def test_hypergeometric_draws(sizes):
    marked, others, sample = sizes
    law, drawn = stats.hypergeom(marked + others, marked, sample), samples(*sizes)
    edges = np.unique(np.quantile(drawn, np.linspace(0.02, 0.8, 12), method="lower"))
    edges = edges[edges < min(marked, sample)]
    observed = np.bincount(np.searchsorted(edges, drawn), minlength=len(edges) + 1)
    # SciPy's own distribution function is too slow for the largest case, where the normal law is as good.
    below = law.cdf(edges) if marked < 1000 else stats.norm(law.mean(), law.std()).cdf(edges + 0.5)
    assert stats.chisquare(observed, np.diff([0, *below, 1]) * len(drawn)).pvalue > ALPHA


@pytest.mark.filterwarnings("ignore")
def test_a_trigger_that_never_fires_leaves_a_fitted_past():
    places = pd.DataFrame({"id": ["A", "B"], "population": [3000, 500]})
    flows = pd.DataFrame({"origin": ["A", "B"], "destination": ["B", "A"], "travellers": 20})
    deaths = pd.DataFrame({"day": [7, 14, 21], "count": [0, 1, 4]})
    totals = epireach.simulate(
        epireach.load_network(places, flows),
        model={"preset": "SIR", "r0": {"between": [1, 3]}, "infectious_days": 4},
        initial_cases={"A": 10},
        outcomes={"deaths": {"share": 0.03, "delay_days": 3}},
        days=22,
        record={"places": ["A"]},
        fit={"data": deaths, "quantity": "deaths", "kind": "new", "noise": "poisson"},
        sampler={"effective_draws": 50, "evaluations": 500},
        realisations=30,
        variants={"never": [{"transmission": 0.5, "places": ["B"], "from_day": 21, "when": {"above": 1e6}}]},
    ).totals
    pd.testing.assert_frame_equal(rows(totals, variant="baseline"), rows(totals, variant="never"))
