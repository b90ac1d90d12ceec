"""`allocation: optimal` after a fit whose priors point to the wrong group."""

import warnings

import pytest

from epireach import simulate
from tests.support import network_of

TOWN = network_of([100_000])
DOSES = {"vaccinate": 0.1, "allocation": "optimal"}


def scenario(susceptibility, **keys):
    groups = {"shares": {"young": 0.5, "old": 0.5}, "contacts": [[5, 1], [1, 5]]}
    return keys | {
        "model": {"preset": "SIR", "r0": 1.5, "infectious_days": 4},
        "groups": groups | {"susceptibility": {"old": susceptibility}},
        "initial_cases": {"A": 50},
        "days": 40,
        "engine": "reaction_diffusion",
        "realisations": 20,
    }


def fitted(**keys):
    """The old are twice as susceptible as the young, and the prior's median is a half."""
    series = simulate(TOWN, **scenario(2.0)).series
    series = series[series.place.isna()].query("quantity == 'I' and kind == 'now' and group != 'all'")
    data = series[series.day.isin([5, 10, 15, 20, 35])].assign(count=series["mean"].round())[["day", "group", "count"]]
    fit = {"data": data, "quantity": "I", "kind": "now", "noise": "poisson", "until_day": 20}
    with warnings.catch_warnings(action="ignore"):
        return simulate(TOWN, **scenario({"mean": 0.8, "sd": 1}, fit=fit, sampler={"effective_draws": 50}, **keys))


def doses(result, variant):
    return result.totals.query("quantity == 'vaccinated' and variant == @variant").groupby("group").total.mean()


def assert_fit_and_projection_agree(result):
    predicted = result.fit.query("day == 35 and group == 'old'").p50.item()
    series = result.series.query("variant == 'baseline' and quantity == 'I' and kind == 'now' and group == 'old'")
    assert series[series.day == 35].p50.iloc[0] == pytest.approx(predicted, rel=0.03)


def test_measures_after_the_data_are_planned_from_the_posterior():
    result = fitted(measures=[DOSES | {"from_day": 20}], variants={"more": [DOSES | {"from_day": 25}]})
    for variant in ("baseline", "more"):
        assert doses(result, variant)["young"] < 10 and doses(result, variant)["old"] > 9000
    assert_fit_and_projection_agree(result)
    assert not any("allocation" in warning for warning in result.warnings)


def test_a_standing_measure_within_the_data_keeps_the_allocation_that_was_fitted_and_says_so():
    early = DOSES | {"from_day": 10}
    result = fitted(measures=[early], variants={"again": [early]})
    assert doses(result, "baseline")["old"] < 10 and doses(result, "again")["old"] > 5000
    assert_fit_and_projection_agree(result)
    assert any(warning.startswith("measures.0 may vaccinate within the fitted days") for warning in result.warnings)
