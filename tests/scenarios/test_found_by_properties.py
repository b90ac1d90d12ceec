"""The faults that tests/properties/ has found, each in its simplest form."""

import pandas as pd
import pytest

import epireach
from tests.support import network_of

SIR = {"model": {"preset": "SIR", "r0": 2.5, "infectious_days": 3}, "initial_cases": {"A": 5}, "days": 20}


def infections(result, variant):
    return result.final_sizes.infected[result.final_sizes.variant == variant].reset_index(drop=True)


@pytest.mark.parametrize("engine", ["stochastic", "deterministic"])
def test_a_trigger_that_ends_within_a_day_changes_only_the_runs_in_which_it_holds(engine):
    brake = {"transmission": 0.2, "from_day": 2, "to_day": 8.6}
    variants = {
        "never": [brake | {"when": {"above": 1e9}}],
        "at_once": [brake | {"when": {"quantity": "S", "above": 0}}],
        "dated": [brake],
    }
    result = epireach.simulate(network_of([2000]), **SIR, engine=engine, realisations=30, variants=variants)
    pd.testing.assert_series_equal(infections(result, "never"), infections(result, "baseline"), rtol=1e-12)
    pd.testing.assert_series_equal(infections(result, "at_once"), infections(result, "dated"), rtol=1e-12)
    assert infections(result, "dated").mean() < infections(result, "baseline").mean()


def test_a_trigger_that_never_fires_does_not_change_whom_another_vaccinates():
    doses, never = {"vaccinate": 0.4, "when": {"above": 10}}, {"vaccinate": 1, "when": {"above": 1e9}}
    variants = {"alone": [doses], "second": [never, doses], "twice": [doses, doses]}
    result = epireach.simulate(network_of([2000]), **SIR, realisations=30, variants=variants)
    pd.testing.assert_series_equal(infections(result, "second"), infections(result, "alone"))
    assert infections(result, "twice").mean() < infections(result, "alone").mean()


def test_attack_ratios_with_flows_allow_for_a_prior_on_the_stages():
    network = network_of([100_000, 100_000], [(0, 1, 500), (1, 0, 500)])
    keys = SIR | {"model": SIR["model"] | {"infectious_stages": {"between": [1, 4]}}, "days": 200}
    result = epireach.simulate(network, **keys, engine="deterministic", realisations=8)
    assert result.parameters.value.nunique() > 1
    assert result.places.attack_ratio.tolist() == pytest.approx([0.8926] * 2, abs=0.01)  # the final size at R0 2.5
