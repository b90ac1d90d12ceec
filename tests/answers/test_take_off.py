"""Theory never overrules the runs, and no draw is dropped from a deterministic or a fitted result."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import epireach
from epireach.scenarios.planning import take_off
from tests.support import assert_mean, network_of

TOWN = network_of([1_000_000])
WANING = {
    "model": {"preset": "SIRS", "r0": 1.8, "infectious_days": 4, "immune_days": 120},
    "immune": 0.8,
    "imports": [{"place": "A", "per_day": 0.1}],
    "measures": [{"vaccinate": 0.6, "efficacy": 0.8}],
    "realisations": 20,
}


def share(result):
    return result.variants.set_index(["variant", "quantity"]).loc["baseline", "take_off"]


def test_an_epidemic_after_waning_takes_off():
    result = epireach.simulate(TOWN, **WANING)
    assert result.final_sizes.infected.min() > 100_000
    assert share(result)["mean"] == 1
    assert "Take-off: 100% chance" in result.summary


def test_the_runs_win_where_the_theory_is_wrong(monkeypatch):
    monkeypatch.setattr(take_off, "highest_r", lambda plan, variant: 0.9)
    monkeypatch.setattr("epireach.report.take_off_words.can_grow", lambda plan, variant: False)
    assert "Take-off: 100% chance" in epireach.simulate(TOWN, **WANING).summary


def test_susceptibles_who_travel_to_an_immune_hot_spot_can_sustain_an_outbreak():
    network = network_of([50_000, 500_000], [(0, 1, 2000), (1, 0, 2000)])
    result = epireach.simulate(
        network,
        model={"preset": "SIR", "r0": 0.8, "infectious_days": 3},
        immune={"places": {"A": 0.9}},
        measures=[{"transmission": 4, "places": ["A"]}],
        imports=[{"place": "A", "day": 60, "cases": 20}],
        realisations=20,
    )
    assert result.final_sizes.infected.min() > 20_000
    assert "Take-off: 100% chance" in result.summary


def test_many_first_cases_below_the_threshold_do_not_take_off():
    model = {"preset": "SIR", "r0": 0.97, "infectious_days": 1}
    result = epireach.simulate(network_of([10**9]), model=model, initial_cases={"A": 1000}, realisations=20)
    assert result.final_sizes.infected.mean() > 25_000
    assert share(result)["mean"] == 0
    assert "Take-off: No" in result.summary


def solutions(r0):
    model = {"preset": "SIR", "r0": r0, "infectious_days": 5}
    return epireach.simulate(
        TOWN, model=model, initial_cases={"A": 5}, days=90, engine="deterministic", realisations=100
    )


def assert_over_all_runs(result):
    sizes = result.final_sizes.infected
    assert sizes.min() < 1000 < sizes.max()
    assert set(result.curves.realisations) == set(result.series.realisations) == {len(sizes)}
    assert result.curves.infected_p50.iloc[-1] == pytest.approx(sizes.median())
    new = result.series.query("quantity == 'infections' and kind == 'new' and place.isna()")
    assert new["mean"].sum() == pytest.approx(sizes.mean())
    assert "chance" not in result.summary
    assert "if it takes off" not in result.summary


def test_a_deterministic_model_is_summarised_over_all_draws():
    result = solutions({"between": [1.1, 1.4]})
    assert_over_all_runs(result)
    assert "Take-off: Yes" in result.summary
    assert share(result)["mean"] == 1
    assert np.isnan(share(result)["low"])


def test_the_solutions_that_grow_are_those_above_the_threshold():
    result = solutions({"between": [0.5, 1.5]})
    assert share(result)["mean"] == (result.parameters.value > 1).mean()
    assert "Take-off: It depends" in result.summary


@pytest.mark.parametrize(("r0", "answer"), [(2, "Yes"), (0.9, "No")])
def test_one_solution_has_no_probability_of_take_off(r0, answer):
    assert solutions(r0).summary.startswith(f"Take-off: {answer}: ")


@pytest.mark.filterwarnings("ignore")
def test_a_stochastic_fit_is_summarised_over_all_draws():
    counts = pd.DataFrame({"day": [5, 10, 15], "count": [12, 9, 14]})
    result = epireach.simulate(
        TOWN,
        model={"preset": "SIR", "r0": {"between": [0.9, 1.5]}, "infectious_days": 5},
        initial_cases={"A": 5},
        days=90,
        fit={"data": counts, "quantity": "infections", "kind": "new", "noise": "poisson"},
        sampler={"effective_draws": 50, "evaluations": 500},
        realisations=60,
    )
    assert_over_all_runs(result)


def test_a_small_and_very_infectious_group_dies_out_as_a_branching_process_does():
    shares, infectiousness = np.array([0.02, 0.98]), np.array([40, 0.20408])
    offspring = 2 * infectiousness / (shares @ infectiousness)
    one = brentq(lambda q: shares @ (1 / (1 + offspring * (1 - q))) - q, 0, 0.9999)
    assert one**100 == pytest.approx(0.124, abs=0.001)
    result = epireach.simulate(
        network_of([30_000_000]),
        model={"preset": "SEIR", "r0": 2, "latent_days": 2, "infectious_days": 3, "first_cases_in": "E"},
        groups={"shares": {"core": 0.02, "rest": 0.98}, "infectiousness": {"core": 40, "rest": 0.20408}},
        initial_cases={"A": 100},
        days=60,
        realisations=6000,
    )
    assert_mean(result.final_sizes.stopped_by == "extinction", one**100)
