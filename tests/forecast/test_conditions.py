import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epireach
from epireach.arrival_forecast.methods import VALUES
from epireach.config.scenarios import BASELINE, Question
from epireach.networks.generators import line
from epireach.scenarios.arrival_forecast import uncovered_note
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.summaries.import_routes import import_routes
from tests.reference.forecast_checks import CASES, GROUPS, SEIR, cities, errors, scenario_of, simulated_days
from tests.support import network_of

RUNS = 1500
FLOWS, COMMUTERS = cities(10), cities(10, has_commuters=True)
WAYS = [(FLOWS, None), (COMMUTERS, 0.5), (COMMUTERS, None), (FLOWS, 0.5)]
IN_EITHER_TIME = pytest.mark.parametrize("step_days", [None, 0.5])


def values(network=FLOWS, **case):
    return epireach.forecast(network, **scenario_of(case))[VALUES].to_numpy()


@pytest.mark.parametrize(("name", "way"), [(name, number % len(WAYS)) for number, name in enumerate(CASES)])
def test_agrees_with_an_ensemble(name, way):
    network, step_days = WAYS[way]
    scenario = scenario_of(CASES[name]) | {"step_days": step_days}
    forecast, days = epireach.forecast(network, **scenario), simulated_days(network, scenario, RUNS)
    found, probability = errors(forecast, days), days.count().median() / RUNS
    assert found.answered >= found.places - 1
    # The places share one sampling error, that of the take-off. Four of those come on top of what is allowed.
    assert found.probability < 0.01 + 4 * np.sqrt(probability * (1 - probability) / RUNS)
    assert found.days / found.spread < 0.05 + 4 / np.sqrt(probability * RUNS)
    assert 0.85 < found.coverage < 0.97


@IN_EITHER_TIME
@pytest.mark.parametrize("network", [FLOWS, COMMUTERS])
@pytest.mark.parametrize(
    "same",
    [
        {"groups": {"shares": {"a": 0.3, "b": 0.7}}},
        {"model": SEIR | {"superspreaders": {"share": 0.2, "cause": 0.2 + 1e-9}}},
        {"seasonality": {"amplitude": 1e-6, "peak_day": 0}},
        {"initial_cases": {}, "imports": [{"place": "C0", "day": 0, "cases": 3}]},
    ],
)
def test_another_way_to_write_the_plain_scenario_gives_its_forecast(network, step_days, same):
    ours, plain = (values(network, step_days=step_days, **case) for case in (same, {}))
    assert ours[:, 0] == pytest.approx(plain[:, 0], abs=1e-3)
    # A quantile in steps may tip over to the next.
    assert ours[:, 1:] == pytest.approx(plain[:, 1:], abs=step_days or 0.25)


@IN_EITHER_TIME
def test_the_immune_count_as_if_they_were_not_there(step_days):
    people = np.array([400_000, 30_000, 100_000, 50_000])
    scenario = {"initial_cases": {"0": 3}, "step_days": step_days}
    ours = values(line(2 * people, 200), model=SEIR | {"r0": 3.6}, immune=0.5, **scenario)
    assert ours == pytest.approx(values(line(people, 100), **scenario), abs=0.05)


@IN_EITHER_TIME
def test_a_later_import_delays_all_by_as_much(step_days):
    late = values(step_days=step_days, days=280, initial_cases={}, imports=[{"place": "C0", "day": 30, "cases": 3}])
    assert late - [0, 30, 30, 30, 30] == pytest.approx(values(step_days=step_days), abs=0.05)


def test_seasons_agree_with_an_adaptive_solver():
    """With SIR, the chance r that a case in the first of two cities leads to one in the other by the horizon."""

    def slope(day, r):
        beta = 0.3 * (1 + 0.5 * np.cos(2 * np.pi * (day - 40) / 365))
        return -(beta * r * (1 - r) - 0.25 * r + 1e-4 * (1 - r))

    grid = np.linspace(0, 120, 121)
    reached = np.array([solve_ivp(slope, (day, 0), [0.0], rtol=1e-8, atol=1e-12).y[0, -1] for day in grid])
    model, season = {"preset": "SIR", "r0": 1.2, "infectious_days": 4}, {"amplitude": 0.5, "peak_day": 40}
    ours = values(line([10**10] * 2, 10**6), model=model, seasonality=season, initial_cases={"0": 1}, days=120)[1]
    given = reached / reached[-1]
    assert ours[0] == pytest.approx(reached[-1], abs=0.002)
    assert ours[1:] == pytest.approx(
        [np.trapezoid(1 - given, grid), *np.interp([0.05, 0.5, 0.95], given, grid)], abs=0.2
    )


@IN_EITHER_TIME
def test_short_steps_between_horizons_change_little(monkeypatch, step_days):
    case = {
        "initial_cases": {"C0": 1000},
        "imports": [{"place": "C3", "per_day": 5, "from_day": 3.2, "to_day": 20.7}],
        "seasonality": {"amplitude": 0.3, "peak_day": 15},
        "step_days": step_days,
    }
    usual = values(**case)
    monkeypatch.setattr("epireach.arrival_forecast.arrivals._plan", lambda setting, work: (1, 10**6))
    assert usual == pytest.approx(values(**case), abs=step_days or 0.25)


@pytest.mark.parametrize(
    ("towns", "imports"),
    [
        (3, [{"place": "0", "day": 0, "cases": 1}, {"place": "2", "day": 20, "cases": 1}]),
        (2, [{"place": "0", "day": 0, "cases": 1}, {"place": "0", "day": 200, "cases": 5}]),
    ],
)
def test_imports_that_may_each_start_an_outbreak_of_its_own_leave_a_weakly_linked_town_no_number(towns, imports):
    assert np.isnan(values(line([50_000] * towns, 0.1), initial_cases={}, imports=imports, days=400)[1]).all()


def test_travellers_thin_out_the_vaccination_of_one_place():
    """In the end both towns are a quarter vaccinated, and a late import meets that."""
    network, late = line([10**7] * 2, 10**6), {"initial_cases": {}, "imports": [{"place": "0", "day": 60, "cases": 1}]}
    ours = values(network, measures=[{"vaccinate": 0.5, "places": ["0"]}], **late)
    assert ours[1, 0] == pytest.approx(values(network, immune=0.25, **late)[1, 0], abs=0.002)


@pytest.mark.parametrize(
    ("name", "is_borrowed"), [("A stream of imports", True), ("Groups, the young's contacts × 0.7 in two hubs", False)]
)
def test_curves_are_borrowed_only_where_the_solved_places_show_that_it_works(monkeypatch, name, is_borrowed):
    network, scenario = cities(200), scenario_of(CASES[name])
    full = epireach.forecast(network, **scenario)
    monkeypatch.setattr("epireach.arrival_forecast.arrivals._plan", lambda setting, work: (10, 100))
    cheap = epireach.forecast(network, **scenario)
    assert (cheap.method == "sampled").any() == is_borrowed
    assert (cheap.method[np.argsort(-network.population)[:30]] != "out_of_range").all()
    assert (cheap.probability - full.probability).abs().mean() < 0.03
    assert (cheap.mean_day - full.mean_day).abs().mean() < 0.25 / 0.1374


def test_both_engines_have_the_same_forecast():
    case = {"groups": GROUPS, "immune": 0.1, "imports": [{"place": "C3", "per_day": 0.1}]}
    assert values(engine="reaction_diffusion", **case) == pytest.approx(values(**case), abs=0.01)


@pytest.mark.parametrize(
    ("case", "key"),
    [
        ({"model": SEIR | {"r0": {"between": [1.5, 2]}}}, "`model.r0`"),
        ({"measures": [{"transmission": 0.5, "when": {"above": 100}}]}, ".when`"),
    ],
)
def test_gives_no_number_that_ignores_a_key_and_names_it(case, key):
    assert np.isnan(values(**case)[1:]).all()
    assert key in uncovered_note(Plan(Question.model_validate(scenario_of(case)), FLOWS))


def test_a_place_that_is_reached_from_outside_has_no_main_route():
    imports = [{"place": "1", "day": 2, "cases": 1}]
    plan = Plan(
        Question.model_validate({"model": SEIR, "initial_cases": {"0": 1}, "imports": imports}), line([10**6] * 3, 100)
    )
    routes = import_routes(plan, BASELINE, np.ones(3), np.array([0, 1.99, 60])).groupby("place").share.sum()
    assert routes[1] < 0.01 and routes[2] == pytest.approx(1)


def test_a_town_between_two_uncertain_outbreaks_gets_no_number():
    """The number would be 0.11 above the ensemble's."""
    towns = network_of([50_000] * 3, [(0, 1, 0.1), (1, 0, 0.1), (2, 1, 0.1), (1, 2, 0.1)])
    model = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}
    assert epireach.forecast(towns, model=model, initial_cases={"A": 1, "C": 1}).method[1] == "out_of_range"
