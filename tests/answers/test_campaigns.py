"""A campaign's coverage rises linearly, in every engine and in the arrival forecast."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epireach
from tests.support import assert_mean, network_of

TOWN = network_of([1_000_000])
SIR = {"preset": "SIR", "r0": 1.5, "infectious_days": 4}


def infections_under_even_doses(coverage, from_day, to_day):
    """Those who have had no dose are a share 1 − c(t) of people, so S is that share of the never infected."""

    def slope(day, state):
        never_infected, infectious, _ = state
        force = 1.5 / 4 * infectious / 1e6
        new = force * never_infected * (1 - coverage * np.clip((day - from_day) / (to_day - from_day), 0, 1))
        return -force * never_infected, new - infectious / 4, new

    return solve_ivp(slope, (0, 400), [999_000, 1000, 1000], rtol=1e-9, atol=1e-6, max_step=0.5).y[2, -1]


def campaign(measure, **keys):
    return epireach.simulate(TOWN, **{"model": SIR, "initial_cases": {"A": 1000}, "days": 400} | keys, measures=measure)


@pytest.mark.parametrize(
    ("coverage", "from_day", "to_day"), [(0.9, 0, 180), (1, 0, 180), (1, 20.5, 23), (0.4, 10, 40), (1, 10, 1000)]
)
def test_infections_are_those_of_even_doses(coverage, from_day, to_day):
    measure = [{"vaccinate": coverage, "from_day": from_day, "to_day": to_day}]
    expected = infections_under_even_doses(coverage, from_day, to_day)
    assert campaign(measure, engine="deterministic").final_sizes.infected.item() == pytest.approx(expected, rel=1e-3)
    assert_mean(campaign(measure, realisations=100).final_sizes.infected, expected)


def test_the_reference_gives_the_known_sizes():
    assert infections_under_even_doses(0.9, 0, 180) == pytest.approx(224_765, abs=2)
    assert infections_under_even_doses(1, 0, 180) == pytest.approx(193_429, abs=2)


@pytest.mark.parametrize("step_days", [None, 1, 0.25])
@pytest.mark.parametrize("engine", ["stochastic", "deterministic"])
@pytest.mark.parametrize(("share", "efficacy"), [(1, 1), (0.9, 0.5)])
def test_coverage_is_linear(engine, step_days, share, efficacy):
    measure = [{"vaccinate": share, "efficacy": efficacy, "from_day": 10, "to_day": 50}]
    keys = {"model": SIR | {"r0": 0}, "initial_cases": {"A": 1}, "days": 60, "realisations": 10}
    series = campaign(measure, engine=engine, step_days=step_days, **keys).series
    vaccinated = series.query("quantity == 'vaccinated' and kind == 'now' and place.isna()")
    expected = 999_999 * share * efficacy * np.clip((vaccinated.day - 10) / 40, 0, 1)
    assert vaccinated["mean"].to_numpy() == pytest.approx(expected, abs=800 if engine == "stochastic" else 1e-3)


@pytest.mark.parametrize("step_days", [None, 1])
def test_the_arrival_forecast_follows_a_campaign_for_everybody(step_days):
    network = network_of([3_000_000, 3_000_000], [(0, 1, 600), (1, 0, 600)])
    keys = {"model": SIR, "initial_cases": {"A": 10}, "days": 150, "step_days": step_days}
    keys["measures"] = [{"vaccinate": 1, "to_day": 120}]
    forecast = epireach.forecast(network, **keys).iloc[1]
    days = epireach.simulate(network, realisations=3000, **keys).arrivals.query("place == 'B'").day
    assert 0.2 < days.notna().mean() < 0.8
    assert_mean(days.notna(), forecast.probability)
    assert_mean(days.dropna(), forecast.mean_day)


@pytest.mark.parametrize("engine", ["stochastic", "deterministic"])
@pytest.mark.parametrize(("from_day", "duration"), [(0, 1e-6), (0, 1e-12), (2.3, 1e-9)])
def test_a_very_short_campaign_gives_all_its_doses(engine, from_day, duration):
    measure = [{"vaccinate": 1, "from_day": from_day, "to_day": from_day + duration}]
    keys = {"model": SIR | {"r0": 0}, "initial_cases": {"A": 1}, "days": 5, "realisations": 3}
    totals = campaign(measure, engine=engine, **keys).totals
    assert totals.query("quantity == 'vaccinated'").total.to_numpy() == pytest.approx(999_999)
