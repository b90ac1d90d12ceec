"""Whole fits, against answers found by other routes."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.integrate import solve_ivp
from scipy.stats import poisson

from epireach import InputError, load_network, simulate
from tests.fitting.cases import SCENARIO, SCHOOL, SIR, draws_of
from tests.support import ROOT, network_of

IN_BED = {"data": SCHOOL, "quantity": "I", "kind": "now", "noise": "poisson"}
FEW = {"effective_draws": 100}


def school(**changes):
    return simulate(network_of([763]), **SCENARIO | {"fit": IN_BED, "sampler": FEW} | changes)


def school_quantiles_on_a_grid(levels):
    """Of R0 and of the infectious days. The priors are flat, and the grid holds all but a trace of the posterior."""
    axes = np.linspace(3.1, 4.0, 46), np.linspace(1.8, 2.4, 61)
    r0, days = (values.ravel() for values in np.meshgrid(*axes, indexing="ij"))

    def slope(_, state):
        susceptible, infectious = state.reshape(2, -1)
        new = r0 / days * susceptible * infectious / 763
        return np.concatenate([-new, new - infectious / days])

    start = np.repeat([762.0, 1.0], len(r0))
    in_bed = solve_ivp(slope, (0, SCHOOL.day.max()), start, t_eval=SCHOOL.day, rtol=1e-8, atol=1e-8).y[len(r0) :]
    logs = poisson.logpmf(SCHOOL.iloc[:, -1], in_bed).sum(axis=1).reshape(len(axes[0]), -1)
    weights = np.exp(logs - logs.max())
    assert max(weights[[0, -1]].max(), weights[:, [0, -1]].max()) < 1e-4
    marginals = weights.sum(axis=1) / weights.sum(), weights.sum(axis=0) / weights.sum()
    return [np.interp(levels, own.cumsum() - own / 2, axis) for own, axis in zip(marginals, axes, strict=True)]


def test_the_boarding_school_has_the_posterior_of_integration_on_a_grid():
    # SIR's tail is too long for these counts: it leaves twice as many boys in bed in the last days.
    with pytest.warns(UserWarning, match="from day 12 to day 14 the counts add up to 47"):
        result = school(sampler={})
    r0, days = school_quantiles_on_a_grid(levels := [0.025, 0.5, 0.975])
    assert draws_of(result, "model.r0").quantile(levels).tolist() == pytest.approx(r0, abs=0.03)
    assert draws_of(result, "model.infectious_days").median() == pytest.approx(days[1], abs=0.01)
    assert result.diagnostics.r_hat.max() < 1.01 and result.diagnostics.effective_draws.min() >= 1000
    assert result.parameters.value.isin(result.posterior.value).all()
    assert result.summary.splitlines()[1].startswith("Fitted:   model.r0 is 3.5")


def test_eyam_by_the_particle_filter():
    folder = ROOT / "config/examples/eyam"
    keys = yaml.safe_load((folder / "config.yaml").read_text().replace("cases.csv", str(folder / "cases.csv")))
    keys = keys["scenarios"]["eyam"] | {"sampler": FEW, "realisations": 100}
    del keys["network"]
    result = simulate(load_network(folder / "places.csv"), **keys)
    for parameter, raggetts in {"model.r0": 1.6, "model.infectious_days": 9}.items():
        low, high = draws_of(result, parameter).quantile([0.05, 0.95])
        assert low < raggetts < high < 1.6 * low
    assert not any("cannot follow" in warning for warning in result.warnings)
    # Its realisations have lived through the outbreak, whose 178 dead were counted with Poisson's noise.
    assert (result.final_sizes.infected - 178).abs().max() < 4 * 178**0.5


def test_a_measures_effect_and_a_reported_share_come_back_from_two_places():
    def slope(day, state):
        susceptible, infectious = state
        new = 2.5 / 4 * (0.5 if day >= 12 else 1) * susceptible * infectious / 1e5
        return [-new, new - infectious / 4]

    days = np.arange(0, 61, 4)
    data = pd.DataFrame({"day": days})
    for place, cases in {"A": 200, "B": 40}.items():
        left = solve_ivp(slope, (0, 60), [1e5 - cases, cases], t_eval=days, rtol=1e-9, max_step=0.1).y[0]
        data[place] = np.rint(0.2 * (1e5 - left))
    result = simulate(
        network_of([100_000, 100_000]),
        **SCENARIO
        | {
            "model": SIR | {"infectious_days": 4},
            "initial_cases": {"A": 200, "B": 40},
            "days": 60,
            "outcomes": {"reported": {"share": {"between": [0, 1]}}},
            "measures": [{"transmission": {"between": [0.1, 1]}, "from_day": 12}],
            "fit": {"data": data, "quantity": "reported", "kind": "cumulative", "noise": "poisson", "until_day": 48},
            "sampler": FEW,
        },
    )
    found = result.posterior.groupby("parameter").value.median().to_dict()
    truth = {"model.r0": 2.5, "outcomes.reported.share": 0.2, "measures.0.transmission": 0.5}
    assert found == pytest.approx(truth, rel=0.02)
    held = result.fit[result.fit.held_out]
    assert len(held) == 6 and held["count"].between(held.p05, held.p95).all()
    last = held.place.map(data[["A", "B"]].diff().loc[12])
    assert held.baseline_wis.tolist() == pytest.approx((held["count"] - last).abs().tolist())
    assert held.wis.mean() < held.baseline_wis.mean()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sampler": {"evaluations": 500}}, "The fit has not converged"),
        ({"model": SIR | {"r0": {"between": [1, 3]}}}, "model.r0 piles up at its prior's upper edge, 3"),
        ({"fit": IN_BED | {"data": SCHOOL.assign(count=[20, 200] * 7)}}, "cannot follow the data"),
    ],
)
def test_a_doubtful_fit_says_so_first(changes, words):
    with pytest.warns(UserWarning) as raised:
        result = school(**changes)
    assert any(words in str(warning.message) for warning in raised)
    assert result.summary.startswith(f"Warning:  {result.warnings[0]}")
    assert words in result.summary.partition("Fitted:")[0]


@pytest.mark.parametrize("engine", ["reaction_diffusion", "stochastic"])
def test_data_that_no_draw_can_produce(engine):
    fit = IN_BED | {"data": SCHOOL.head(2), "place": "B"}
    with pytest.raises(InputError, match="no draw of the prior can produce the data"):
        simulate(network_of([20, 763]), **SCENARIO | {"fit": fit, "engine": engine, "days": 2})
