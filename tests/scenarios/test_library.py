import numpy as np
import pandas as pd
import pytest

import epireach
from epireach.theory.containment import app_factor
from tests.support import assert_mean, network_of

SIR = {"preset": "SIR", "r0": 2, "infectious_days": 4}
RING = network_of([10**5] * 3, [(a, b, 200) for a in range(3) for b in range(3) if a != b])


def simulate(network=RING, **scenario):
    return epireach.simulate(network, **{"model": SIR, "initial_cases": {"A": 20}, "realisations": 200} | scenario)


def effect(result, variant, quantity):
    return result.variants.set_index(["variant", "quantity"]).loc[variant, quantity]


def test_one_place_alone_with_no_flows():
    flows = pd.DataFrame(columns=["origin", "destination", "travellers"])
    alone = epireach.load_network(pd.DataFrame({"id": ["A"], "population": [10**5]}), flows)
    assert_mean(simulate(alone).final_sizes.attack_ratio, 0.7968)
    assert epireach.forecast(alone, model=SIR, initial_cases={"A": 1}).probability.tolist() == [1]


def test_the_first_realisations_do_not_depend_on_how_many_follow():
    few, many = simulate(realisations=30), simulate()
    assert few.arrivals.equals(many.arrivals[:90])
    assert not few.arrivals.equals(simulate(realisations=30, seed=2).arrivals)


@pytest.mark.parametrize("step_days", [None, 1])
def test_a_variant_shares_the_baselines_streams_until_its_measure_begins(step_days):
    result = simulate(
        step_days=step_days, variants={"nothing": [{"travel": 1}], "late": [{"travel": 0, "from_day": 6}]}
    )
    days = result.arrivals.pivot(index=["realisation", "place"], columns="variant", values="day")
    assert days.nothing.equals(days.baseline)
    assert days.late.equals(days.baseline.where(days.baseline <= 6))
    assert effect(result, "nothing", "infected")[["change_low", "change_high"]].tolist() == [0, 0]
    assert effect(result, "late", "places_reached").change_high < 0


@pytest.mark.parametrize(
    ("where", "reached"),
    [
        ({"places": ["B"]}, "AC"),
        ({"countries": ["Norway"], "direction": "crossing"}, "AB"),
        ({"places": ["B"], "direction": "out"}, "ABC"),
        ({"places": ["A"], "direction": "in"}, "ABC"),
        ({"links": [["C", "A"], ["B", "C"]]}, "AB"),
        ({"to_day": 10}, "ABC"),
        ({}, "A"),
    ],
)
def test_travel_closes_just_where_it_is_told(where, reached):
    network = epireach.load_network(RING.places.assign(country=["NO", "NO", "NA"]), RING.flows)
    places = simulate(network, realisations=20, variants={"v": [{"travel": 0} | where]}).places
    assert "".join(places.query("variant == 'v' and probability > 0").place) == reached


@pytest.mark.parametrize("step_days", [None, 1])
@pytest.mark.parametrize("engine", ["stochastic", "reaction_diffusion"])
@pytest.mark.parametrize(
    ("measure", "share"),
    [
        ({"transmission": 0.75}, 0.5828),
        ({"vaccinate": 0.25}, 0.75 * 0.5828),
        ({"masks": 0.25, "mask_inward": 0}, 0.5828),
    ],
)
def test_measures_give_the_final_size_of_their_lower_r(step_days, engine, measure, share):
    result = simulate(network_of([10**5]), engine=engine, step_days=step_days, days=1000, variants={"v": [measure]})
    assert effect(result, "v", "attack_ratio")["mean"] == pytest.approx(share, abs=0.004)


def test_the_app_acts_by_the_containment_formula():
    result = simulate(variants={"app": [{"app": 0.6}], "same": [{"transmission": app_factor(0.6)}]})
    assert effect(result, "app", "infected").equals(effect(result, "same", "infected"))
    assert effect(result, "app", "infected").change_high < 0


def test_own_compartments_equal_the_preset():
    own = {"compartments": ["S", "I", "R"], "infectious": ["I"], "transitions": [{"from": "I", "to": "R", "days": 4}]}
    assert simulate(model=own | {"r0": 2}).final_sizes.equals(simulate().final_sizes)


@pytest.mark.parametrize(("step_days", "cells"), [(None, 10**7), (None, 30), (1, 10**7), (0.1, 6)])
def test_the_summary_is_that_of_the_arrivals(step_days, cells, monkeypatch):
    monkeypatch.setattr("epireach.scenarios.summaries.summary._HISTOGRAM_CELLS", cells)
    result = simulate(initial_cases={"A": 1}, step_days=step_days)
    days, row = result.arrivals.query("place == 'B'").day, result.places.set_index("place").loc["B"]
    assert [row.probability, row.mean_day] == pytest.approx([days.notna().mean(), days.mean()])
    assert row.mean_day_high - row.mean_day == pytest.approx(1.96 * days.sem(), rel=1e-4)
    assert [row.p05, row.p50, row.p95] == [*np.quantile(days.dropna(), [0.05, 0.5, 0.95], method="inverted_cdf")]


def test_a_step_that_is_given_is_kept_to():
    one_case = {"network": network_of([10**6]), "initial_cases": {"A": 1}, "realisations": 5000, "days": 20}
    model = {"preset": "SIR", "transmission_rate": 1, "infectious_days": 4}
    for step_days, chance in ((None, 0.75), (1, 0.8405)):
        assert_mean(simulate(model=model, step_days=step_days, **one_case).final_sizes.stopped_by == "days", chance)
    assert (simulate(step_days=2).arrivals.day.dropna() % 2 == 0).all()


def test_a_percentage_is_a_share_or_a_factor():
    variants = {"words": [{"travel": "50%", "transmission": "80 %", "vaccinate": "10%"}]}
    result = simulate(
        realisations=20, variants=variants | {"numbers": [{"travel": 0.5, "transmission": 0.8, "vaccinate": 0.1}]}
    )
    assert effect(result, "words", "infected").equals(effect(result, "numbers", "infected"))


def test_chunk_size_is_taken_and_changes_nothing():
    assert simulate(chunk_size=7, realisations=20).arrivals.equals(simulate(realisations=20).arrivals)


def test_the_order_of_rows_changes_nothing():
    backwards = epireach.load_network(RING.places[::-1], RING.flows[::-1])
    assert simulate(backwards, realisations=20).arrivals.equals(simulate(realisations=20).arrivals)


def test_many_first_cases_that_fade_away_are_no_take_off():
    variants = {
        "faster": [{"transmission": 2}],
        "undone": [{"transmission": 2}, {"vaccinate": 0.5}],
        "elsewhere": [{"transmission": 2, "places": ["B"]}],
    }
    scenario = {"network": network_of([1800, 100]), "model": SIR | {"r0": 0.9}, "initial_cases": {"A": 100}}
    result = simulate(variants=variants, **scenario)
    chances = {variant: effect(result, variant, "take_off")["mean"] for variant in ("baseline", *variants)}
    assert chances == {"baseline": 0, "faster": 1, "undone": 0, "elsewhere": pytest.approx(0, abs=0.2)}
    assert effect(simulate(take_off_cases=200, **scenario), "baseline", "take_off")["mean"] > 0.9


def test_warnings():
    shir = {"preset": "SHIR", "transmission_rate": 0.4, "latent_days": 2, "infectious_days": 2}
    stopped = simulate(model=shir, initial_cases={"A": 1}, engine="reaction_diffusion", stop_below=1)
    assert "may be an artifact" in stopped.warnings[0]
    assert "200 of 200 runs were cut off" in simulate(days=20).warnings[0]
    assert "would drain" in simulate(network_of([1000, 1000], [(0, 1, 10)])).warnings[0]
    assert simulate().warnings == []


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"initial_cases": {"A": 10**6}}, "more than the 100,000 people of A"),
        ({"variants": {"v": [{"travel": 0, "places": ["Z"]}]}}, r"variants.v\[0\]: there is no place 'Z'"),
        ({"variants": {"v": [{"travel": 1000}]}}, "variants.v: .*would leave it"),
        ({"model": SIR | {"infectious_days": 1e-5}}, "model.infectious_days: is so fast that 365 days take"),
        ({"model": SIR | {"r0": 9000, "infectious_days": 1}}, "model.r0: is so fast"),
        ({"model": {"preset": "SI", "transmission_rate": 9000}}, "model.transmission_rate: is so fast"),
        ({"variants": {"v": [{"transmission": 1000}] * 2}}, "variants.v: is so fast"),
        ({"days": 5e6}, "days: 5,000,000 days are over the limit"),
        ({"realisation": 5}, "Did you mean 'realisations'"),
    ],
)
def test_mistakes(scenario, message):
    with pytest.raises(epireach.InputError, match=message):
        simulate(**scenario)
