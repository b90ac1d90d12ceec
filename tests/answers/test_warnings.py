"""Sound input whose plain answer would mislead gets a warning or a refusal, and its near neighbours get none."""

import pytest

import epireach
from tests.support import network_of

TOWN = network_of([1_000_000])
SEIR = {"preset": "SEIR", "r0": 2.5, "latent_days": 2, "infectious_days": 3}


def warnings_with(words, network=TOWN, **keys):
    result = epireach.simulate(network, **{"model": SEIR, "initial_cases": {"A": 10}, "realisations": 20} | keys)
    return [warning for warning in result.warnings if words in warning]


def lockdown(to_day):
    return {
        "engine": "deterministic",
        "variants": {"lockdown": [{"transmission": 0.15, "from_day": 20, "to_day": to_day}]},
    }


def test_regrowth_from_a_fraction_of_a_person():
    (warning,) = warnings_with("regrows", **lockdown(130))
    assert warning.startswith("In lockdown, ")
    assert "7e-05" in warning
    assert "engine: stochastic" in warning
    assert warnings_with("regrows", **lockdown(130), step_days=1)
    assert warnings_with("regrows", **lockdown(130), imports=[{"place": "A", "day": 300, "cases": 5}])


@pytest.mark.parametrize(
    "keys",
    [
        lockdown(40),
        lockdown(365),
        lockdown(130) | {"imports": [{"place": "A", "per_day": 0.5}]},
        lockdown(130) | {"imports": [{"place": "A", "day": 135, "cases": 5}]},
        {"engine": "deterministic", "initial_cases": {}, "imports": [{"place": "A", "per_day": 0.1}]},
    ],
)
def test_no_regrowth_where_whole_people_carry_the_outbreak(keys):
    assert not warnings_with("regrows", **keys)


def test_a_place_that_only_a_fraction_of_a_person_reaches():
    network = network_of([1_000_000, 500_000], [(0, 1, 100), (1, 0, 100)])
    variants = {"sealed": [{"travel": 0, "from_day": 5}], "late": [{"travel": 0, "from_day": 50}]}
    (warning,) = warnings_with("through far less than one", network, engine="deterministic", variants=variants)
    assert warning.startswith("In sealed, the outbreak reaches 1 place(s), such as B")


def test_a_place_that_a_trigger_seals_in_time():
    network = network_of([1_000_000, 500_000], [(0, 1, 100), (1, 0, 100)])
    variants = {
        "early": [{"travel": 0, "places": ["A"], "when": {"above": 20}}],
        "late": [{"travel": 0, "when": {"above": 5000}}],
        "never": [{"travel": 0, "when": {"above": 1e9}}],
    }
    (warning,) = warnings_with("through far less than one", network, engine="deterministic", variants=variants)
    assert warning.startswith("In early, the outbreak reaches 1 place(s), such as B")


@pytest.mark.parametrize(("per_day", "warns"), [(1e-6, True), (2e-4, False)])
def test_an_outbreak_from_a_fraction_of_an_imported_case(per_day, warns):
    """At the higher rate, each place expects 0.07 cases, and the two together over 0.1."""
    network = network_of([1_000_000, 500_000], [(0, 1, 100), (1, 0, 100)])
    keys = {"initial_cases": {}, "imports": [{"place": place, "per_day": per_day} for place in "AB"]}
    assert bool(warnings_with("through far less than one", network, engine="deterministic", **keys)) == warns


def test_a_chain_that_could_outlast_a_lockdown():
    """With the lockdown to day 110, 7 of 12,000 runs have a second wave, and the mean is about 3,450."""
    variants = {f"to_{day}": [{"transmission": 0.15, "from_day": 20, "to_day": day}] for day in (110, 200)}
    result = epireach.simulate(TOWN, model=SEIR, initial_cases={"A": 10}, realisations=300, variants=variants)
    (warning,) = (warning for warning in result.warnings if "cannot be trusted" in warning)
    assert warning.startswith("In to_110, none of the 300 runs has a large outbreak in A")
    infected = result.variants.query("quantity == 'infected'").set_index("variant")
    assert infected.high["to_110"] > 3450 > infected.high["to_200"]


def test_no_rare_escape_from_a_long_and_early_lockdown():
    assert not warnings_with("large outbreak", measures=[{"transmission": 0, "from_day": 2, "to_day": 200}])


def test_a_rare_escape_that_only_the_upper_part_of_a_prior_allows():
    keys = {"network": network_of([800, 30_000_000], [(0, 1, 0.002), (1, 0, 0.002)]), "realisations": 100}
    for highest, warns in ((1.6, True), (0.9, False)):
        model = {"preset": "SIR", "r0": {"between": [0.3, highest]}, "infectious_days": 3}
        assert bool(warnings_with("large outbreak in B", model=model, **keys)) == warns


def test_a_run_that_is_too_short_to_decide_take_off():
    result = epireach.simulate(TOWN, model=SEIR, initial_cases={"A": 10}, realisations=20, days=10)
    assert result.summary.startswith("Take-off: Too early to tell: 0% of 20 runs reach 1,010 infections by day 10")
    assert any("too short to decide take-off: 20 of 20 runs" in warning for warning in result.warnings)
    assert not warnings_with("too short", days=60)
    assert not warnings_with("too short", days=10, measures=[{"transmission": 0.2, "from_day": 5}])


def test_a_campaign_that_catches_up_on_newcomers():
    campaign = {"vaccinate": 0.9, "from_day": 0, "to_day": 100}
    waning = {"preset": "SIRS", "r0": 2.5, "infectious_days": 4, "immune_days": 60}
    keys = {"engine": "deterministic", "network": network_of([100_000, 100_000], [(0, 1, 2000), (1, 0, 2000)])}
    variants = {"one_place": [campaign | {"places": ["A"]}], "everywhere": [campaign]}
    (warning,) = warnings_with("catches up", variants=variants, **keys)
    assert warning.startswith("In one_place, people arrive from other places during the campaign from day 0 to day 100")
    (warning,) = warnings_with("catches up", model=waning, measures=[campaign], variants={"other": []}, **keys)
    assert warning.startswith("In baseline, people become susceptible again")
    assert not warnings_with("catches up", model=waning, measures=[{"vaccinate": 0.9}], **keys)
    assert not warnings_with("catches up", model=waning, measures=[campaign | {"vaccinate": 0.1}], **keys)


def test_outcomes_that_fall_after_the_run():
    keys = {"model": {"preset": "SIR", "r0": 4, "infectious_days": 2}, "initial_cases": {"A": 20}}
    keys |= {"network": network_of([5000]), "outcomes": {"deaths": {"share": 0.1, "delay_days": 60}}}
    (warning,) = warnings_with("falls after day 60", days=60, **keys)
    assert "about 49% of the outcome 'deaths'" in warning or "about 48% of the outcome 'deaths'" in warning
    assert not warnings_with("falls after", days=250, **keys)


def test_immunity_that_leaves_no_room():
    town = network_of([500])
    (warning,) = warnings_with("no room", town, initial_cases={"A": 400}, immune=0.5)
    assert "400 of its 500 people are first cases, and 50% are to be immune" in warning
    assert not warnings_with("no room", town, initial_cases={"A": 250}, immune=0.5)
    assert warnings_with("In some draws", town, initial_cases={"A": 250}, immune={"between": [0.1, 0.6]})
    assert warnings_with("some cannot happen", town, imports=[{"place": "A", "day": 1, "cases": 300}], immune=0.5)


@pytest.mark.parametrize(
    ("model", "quantity"), [(SEIR, "deaths"), (SEIR, "R"), ({"preset": "SI", "transmission_rate": 1}, "infections")]
)
def test_a_trigger_that_can_never_end_is_refused(model, quantity):
    brake = {"transmission": 0.3, "when": {"quantity": quantity, "above": 20, "until_below": 2}}
    with pytest.raises(epireach.InputError, match=r"variants\.a\[0\]\.when\.until_below: nobody ever leaves"):
        warnings_with("", model=model, outcomes={"deaths": {"share": 0.01}}, variants={"a": [brake]})


@pytest.mark.parametrize("quantity", ["beds", "S", "E", "infections"])
def test_a_trigger_on_a_number_that_can_fall_is_accepted(quantity):
    brake = {"transmission": 0.3, "when": {"quantity": quantity, "above": 20, "until_below": 2}}
    assert not warnings_with("never", days=5, outcomes={"beds": {"share": 0.01, "stay_days": 3}}, measures=[brake])
