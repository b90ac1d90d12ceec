"""Counts that the model cannot have given get a warning, and counts that it has given get none."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epireach import simulate
from epireach.fitting.noise import draw_counts, quantile_residuals
from epireach.report.fit import FitTables, fit_section
from epireach.scenarios.fit.misfit import MISFIT, misfits
from epireach.scenarios.fit.predictions import Predictive, predict
from tests.fitting.cases import SCENARIO, observed
from tests.support import ALPHA, network_of

FLU = {
    "start_date": "2027-01-03",
    "model": {"preset": "SEIR", "r0": {"between": [1, 4]}, "latent_days": 2, "infectious_days": 3},
    "initial_cases": {"A": 10},
    "engine": "reaction_diffusion",
    "outcomes": {"reported": {"share": 0.3, "delay_days": 4}},
    "days": 70,
    "sampler": {"effective_draws": 50},
    "realisations": 5,
}
DAYS = np.arange(1, 41)
WAVE = 5 + 200 * np.exp(-(((DAYS - 20) / 8) ** 2))


def flu(counts, **changes):
    data = pd.DataFrame({"date": pd.date_range("2027-01-10", periods=len(counts), freq="7D"), "count": counts})
    with pytest.warns(UserWarning, match=MISFIT):
        return simulate(
            network_of([100_000]), **FLU | changes, fit={"data": data, "quantity": "reported", "kind": "new"}
        )


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ([0] * 9, "every count is 0"),
        ([10, 200, 900, 200, 10, 200, 900, 200, 10], "add up to 2,630, and the model gives"),
        ([100, 104, 95, 99, 110, 102, 97, 101, 99], "a dispersion of 0."),
        ([30, 210, 500, 1400, 3520, 8330, 19000, 34700, 46560], "114,250 among 100,000 people"),
    ],
)
def test_the_dispersion_does_not_hide_a_misfit(counts, words):
    result = flu(counts)
    assert words in result.summary.partition("Fitted:")[0] and any(words in own for own in result.warnings)


def test_zeros_are_no_outbreak_on_the_stochastic_engine_either():
    assert "every count is 0" in flu([0, 0], engine="stochastic", initial_cases={"A": 1}, days=20).summary


def checked(counts, means, dispersion, kind="new"):
    """The predicted rows and the warnings, for a posterior that is sure of these means. Both are [place, day]."""
    counts, means = np.atleast_2d(counts), np.atleast_2d(means)
    network = network_of([10**6] * len(counts))
    data = pd.DataFrame(
        {"place": np.repeat(network.ids, len(DAYS)), "day": np.tile(DAYS, len(counts)), "count": counts.ravel()}
    )
    fit = {"data": data, "quantity": "I", "kind": kind, "noise": "negative_binomial" if dispersion else "poisson"}
    plan, (rows, _) = observed(network, fit, days=40)
    dispersions = {("fit", "dispersion"): np.full(500, dispersion)} if dispersion else {}
    predictive = Predictive(np.tile(means.ravel(), (500, 1)), dispersions)
    predicted = predict(predictive, rows, 1)
    return predicted, " ".join(misfits(plan, predicted, predictive, 1))


@pytest.mark.parametrize("dispersion", [None, 5.0])
@pytest.mark.parametrize("kind", ["new", "cumulative", "now"])
def test_one_place_in_twenty_that_strays_is_named(kind, dispersion):
    def warning(means):
        counts = draw_counts(np.random.default_rng(1), means, dispersion)
        return checked(counts.cumsum(axis=1) if kind == "cumulative" else counts, modelled, dispersion, kind)[1]

    modelled, strayed = np.tile(WAVE, (2, 20, 1))
    strayed[2, 30:] *= 5
    assert not warning(modelled)
    assert "from day 31 to day 40 the counts in C add up to" in warning(strayed)


def test_waves_about_the_model_are_a_trend():
    assert "for long periods" in checked((WAVE * (1 + 0.3 * np.sin(DAYS))).round(), WAVE, 20.0)[1]


def test_smooth_counts_close_to_the_model_are_no_trend():
    assert not checked((1.03 * WAVE).round(), WAVE, 20.0)[1]


def test_scatter_beyond_poissons_calls_for_the_other_noise():
    warning = checked((WAVE * (1 + 0.6 * (-1) ** DAYS)).round(), WAVE, None)[1]
    assert "outside the band" in warning and "`noise: negative_binomial`" in warning


def test_a_total_that_was_revised_down_is_checked_as_it_is_reported():
    totals = WAVE.round().cumsum() - 1000 * (DAYS >= 25)
    predicted, warning = checked(totals, WAVE, 20.0, "cumulative")
    assert f"add up to {totals[-1]:,.0f}, and the model gives {WAVE.sum():,.0f}" in warning
    assert predicted.cumulative_p50.tolist() == pytest.approx(WAVE.cumsum(), rel=0.03, abs=1.5)


@pytest.mark.parametrize("dispersion", [None, 0.7, 50.0])
def test_residuals_of_the_right_model_are_standard_normal(dispersion):
    rng, means = np.random.default_rng(1), np.tile([0, 0.3, 4, 1e5], 1000)
    residuals = quantile_residuals(rng, draw_counts(rng, means, dispersion), means, dispersion)
    assert stats.kstest(residuals, "norm").pvalue > ALPHA


def test_cumulative_counts_are_drawn_as_totals_too():
    network, data = network_of([763]), pd.DataFrame({"day": [2, 4, 6, 8], "count": [9, None, 400, 650]})
    fit = {"data": data, "quantity": "infections", "kind": "cumulative", "until_day": 6}
    with warnings.catch_warnings(action="ignore"):
        result = simulate(network, **SCENARIO, fit=fit, sampler={"effective_draws": 50})
    tables = FitTables(result.fit, result.posterior, result.diagnostics)
    totals, new = fit_section(observed(network, fit)[0], tables, None)["data"]
    assert (totals.title, new.title) == ("Cumulative infections", "New infections")
    assert {kind: outline.count("h0") for kind, outline, _ in totals.paths if "h0" in outline} == {
        "counted": 2,
        "held": 1,
    }
    assert not any("nan" in outline for _, outline, _ in totals.paths)
