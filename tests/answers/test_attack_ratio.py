"""With flows, a place's attack ratio is the share of its people who were ever infected."""

import pandas as pd
import pytest
from scipy.optimize import brentq

import epireach
from tests.support import network_of

# The hub B has its wave while the far larger C, whose people pass through it, is still susceptible.
HUB = network_of([2_000_000, 200_000, 5_000_000], [(0, 1, 300), (1, 0, 300), (1, 2, 10_000), (2, 1, 10_000)])
SEIR = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}


def hub(**keys):
    keys = {"model": SEIR, "initial_cases": {"B": 200}, "realisations": 10, "days": 500} | keys
    return epireach.simulate(HUB, **keys)


@pytest.mark.parametrize("engine", ["stochastic", "deterministic"])
@pytest.mark.parametrize(
    ("keys", "susceptible"),
    [({}, 1), ({"immune": 0.2}, 0.8), ({"measures": [{"vaccinate": 0.2}]}, 0.8), ({"step_days": 0.5}, 1)],
)
def test_a_hub_has_the_final_size_and_its_infections_are_counted_apart(engine, keys, susceptible):
    final_size = brentq(lambda share: susceptible * (1 - 2.718281828 ** (-1.8 * share)) - share, 0.01, 1)
    result = hub(engine=engine, **keys)
    places = result.places.set_index("place")
    assert places.attack_ratio.to_numpy() == pytest.approx(final_size, abs=0.01)
    assert places.infections["B"] / 200_000 > final_size + 0.04
    assert places.infections.sum() == pytest.approx(result.final_sizes.infected.mean())


def test_the_immune_are_still_reported_in_r():
    series = hub(engine="deterministic", immune=0.2).series.query("day == 0 and kind == 'now' and place.isna()")
    assert series.set_index("quantity")["mean"].to_dict() == pytest.approx(
        {"infections": 200, "S": 5_759_800, "E": 0, "I": 200, "R": 1_440_000}
    )


def test_with_reinfection_it_counts_infections_for_each_resident():
    places = hub(engine="deterministic", model={"preset": "SIS", "r0": 1.8, "infectious_days": 3}).places
    assert places.attack_ratio.to_numpy() == pytest.approx(places.infections / HUB.population)


@pytest.mark.parametrize("step_days", [None, 1])
def test_it_is_that_of_the_last_case_even_if_a_watched_run_goes_on(step_days):
    keys = {"model": SEIR | {"r0": 0.5}, "measures": [{"vaccinate": 0.5, "to_day": 400}], "step_days": step_days}
    pd.testing.assert_frame_equal(hub(**keys).places, hub(**keys, record="all").places)
