import numpy as np
import pytest

import epireach
from epireach.arrival_forecast.arrivals import forecast_arrivals
from epireach.arrival_forecast.backward.equation import BackwardEquation
from epireach.arrival_forecast.origin_search import OriginSearch
from epireach.arrival_forecast.origins import mean_arrival_days, threatening_origins
from epireach.arrival_forecast.setting import Setting, continuous_setting, steady_si
from epireach.config.disease import Disease
from epireach.engines.metapopulation.continuous.engine import set_clock, simulate_continuously
from epireach.engines.metapopulation.inputs import arrival_days
from epireach.networks.generators import line, synthetic_world
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.arrival_time.two_cities import normalised_mean
from epireach.theory.outbreak import growth_rate, major_outbreak_probability
from tests.engines.test_stochastic import MODELS
from tests.reference.backward import continuous_probability_of_arrival, probability_of_arrival
from tests.reference.continuous_checks import FADING, FASTEST, MEASLES, OWN
from tests.support import network_of

WORLD = synthetic_world(40, generator(1, "tests"))
SEIR = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}
SEIR_RATE = 0.1374


def one_case(place, network=WORLD):
    return (np.arange(len(network)) == place).astype(np.int64)


@pytest.mark.parametrize("name", MODELS)
def test_the_kernel_agrees_with_the_plain_equation(name):
    targets, equation = [3, 17, 39], BackwardEquation(Setting(MODELS[name], WORLD, 30))
    horizons, probabilities = equation.solve([np.array([target]) for target in targets], np.arange(40), 30)
    for lane, target in enumerate(targets):
        plain = probability_of_arrival(MODELS[name], WORLD, target, 30)[horizons.astype(int)]
        assert probabilities[:, :, lane] == pytest.approx(plain, rel=1e-3, abs=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_the_kernel_in_continuous_time_agrees_with_an_adaptive_solver(name):
    setting = continuous_setting(MODELS[name], WORLD, 30)
    horizons, probabilities = BackwardEquation(setting).solve([np.array([17])], np.arange(40), setting.steps)
    plain = continuous_probability_of_arrival(MODELS[name], WORLD, 17, horizons * setting.step_days)
    assert probabilities[:, :, 0] == pytest.approx(plain, rel=0.01, abs=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_extrapolated_travel_agrees_with_going_over_the_links_in_each_part(monkeypatch, name):
    setting = continuous_setting(MODELS[name], WORLD, 200)
    quick = forecast_arrivals(setting, one_case(0))
    monkeypatch.setattr("epireach.arrival_forecast.backward.coefficients._SLOW_TRAVEL", 0)
    full = forecast_arrivals(setting, one_case(0))
    assert [*quick.probability] == pytest.approx([*full.probability], abs=1e-4, nan_ok=True)
    assert [*quick.mean_day] == pytest.approx([*full.mean_day], abs=0.01 / setting.growth_rate, nan_ok=True)


@pytest.mark.parametrize(("step_days", "slowed"), [(None, 1), (0.01, 1), (0.002, 1), (None, 100), (1, 100)])
def test_two_cities_keep_the_right_answer_however_short_the_step_or_slow_the_disease(step_days, slowed):
    model = {"preset": "SEIR", "r0": 2.7, "latent_days": 2.5 * slowed, "infectious_days": 3 * slowed}
    question = {"model": model, "initial_cases": {"0": 1}, "days": 150 * slowed, "step_days": step_days}
    other = epireach.forecast(line([20_000_000] * 2, 3000 / slowed), **question).iloc[1]
    assert other.probability == pytest.approx(0.630, abs=0.002)
    assert other.mean_day / slowed == pytest.approx(28.24, abs=0.03 / 0.235)


@pytest.mark.parametrize(
    ("disease", "cases", "days"),
    [(FASTEST, 1, 1), (MEASLES, 1, 60), (FADING, 300, 100), (SEIR, 10**5, 3), (OWN, 500, 30)],
)
def test_the_forecast_is_the_branching_processs_where_susceptibles_last(disease, cases, days):
    network, model, grid = line([10**11] * 2, 10**7), Disease(**disease).as_model(), np.linspace(0, days, 20_001)
    reached = 1 - (1 - continuous_probability_of_arrival(model, network, 1, grid)[:, 0]) ** cases
    right = [np.trapezoid(1 - reached / reached[-1], grid), *np.interp([0.05, 0.5, 0.95], reached / reached[-1], grid)]
    ours = epireach.forecast(network, model=disease, initial_cases={"0": cases}).iloc[1]
    assert ours.probability == pytest.approx(reached[-1], abs=0.002)
    assert [ours.mean_day, ours.p05, ours.p50, ours.p95] == pytest.approx(right, abs=0.03 / abs(growth_rate(model)))


def test_nothing_arrives_after_travel_stops_in_the_middle_of_a_day():
    network, closed = line([10**8] * 2, 10**5), {"v": [{"travel": 0, "from_day": 20.4}]}
    table = epireach.forecast(network, model=SEIR, initial_cases={"0": 1}, variants=closed)
    right = continuous_probability_of_arrival(Disease(**SEIR).as_model(), network, 1, [20.4])[0, 0]
    assert table.probability[3] == pytest.approx(right, rel=0.005)
    assert table.p95[3] < 20.5


def test_a_year_of_a_very_fast_disease_is_forecast_though_its_steps_cannot_all_be_kept(monkeypatch):
    question = {"model": FASTEST, "initial_cases": {"C0": 1}}
    whole = epireach.forecast(WORLD, days=30, **question)
    monkeypatch.setattr("epireach.arrival_forecast.arrivals._MAX_CELLS", 40 * 5000)
    assert epireach.forecast(WORLD, **question).mean_day.tolist() == pytest.approx(
        whole.mean_day, abs=1e-3, nan_ok=True
    )
    assert whole.mean_day.notna().sum() > 30
    monkeypatch.setattr("epireach.arrival_forecast.arrivals._MAX_CELLS", 40 * 50)
    assert epireach.forecast(WORLD, **question).method.value_counts()["out_of_range"] == 39


def test_a_far_place_is_reached_as_often_as_the_outbreak_takes_off():
    network = line([10**8] * 3, 1000)
    table = forecast_arrivals(Setting(MODELS["SEIR"], network, 365), 2 * one_case(0, network))
    assert table.probability[2] == pytest.approx(major_outbreak_probability(MODELS["SEIR"], 1, 2), abs=1e-3)


def test_steady_growth_between_two_cities_has_the_law_of_the_paper():
    network = line([10**9] * 2, 0.01 * 10**9 * 0.1)
    table = forecast_arrivals(steady_si(network, 0.1, 4000, 0.05), one_case(0, network))
    # The paper counts the first case's own journeys as if it stayed, which matters by about the travel ratio.
    assert 0.1 * table.mean_day[1] == pytest.approx(normalised_mean(0.01), rel=0.02)


@pytest.mark.parametrize(
    ("model", "rate", "cases", "measures", "step_days"),
    [
        ({"preset": "SI", "transmission_rate": 0.5}, 0.5, {"C35": 1}, [], None),
        (SEIR, SEIR_RATE, {"C0": 1}, [], None),
        (SEIR, SEIR_RATE, {"C35": 2, "C20": 1}, [], 1),
        (SEIR, SEIR_RATE, {"C0": 3}, [{"travel": 0.1, "places": ["C0"], "from_day": 10.5}], None),
        (SEIR, SEIR_RATE, {"C0": 3}, [{"transmission": 0.7, "from_day": 20, "to_day": 60}], 1),
        (SEIR, SEIR_RATE, {"C0": 3}, [{"vaccinate": 0.15, "from_day": 20.5, "to_day": 40}], None),
        (SEIR | {"r0": 0.8}, 0.04, {"C0": 500}, [], None),
    ],
)
def test_meets_its_targets_against_an_ensemble(model, rate, cases, measures, step_days):
    scenario = {"model": model, "initial_cases": cases, "days": 250, "variants": {"v": measures} if measures else {}}
    scenario["step_days"] = step_days
    result, forecast = epireach.simulate(WORLD, realisations=2000, **scenario), epireach.forecast(WORLD, **scenario)
    forecast = forecast[~forecast.place.isin(cases)]
    both = forecast.merge(result.places, on=["variant", "place"], suffixes=("", "_run"))
    assert set(both.method) == {"backward"}
    # All places share one sampling error, that of the take-off, which so few runs may put above the target.
    sampling_error = np.sqrt(both.probability * (1 - both.probability) / 2000).mean()
    assert (both.probability - both.probability_run).abs().mean() < max(0.03, 4 * sampling_error)
    assert rate * (both.mean_day - both.mean_day_run)[both.probability_run > 0.1].abs().mean() < 0.25
    days = result.arrivals.dropna().merge(forecast, on=["variant", "place"])
    assert 0.85 < days.day.between(days.p05, days.p95).mean() < 0.97


def test_patches_that_burn_out_before_they_export_get_no_confident_number():
    scenario = {"model": SEIR, "initial_cases": {"0": 3}}
    network = line([200] * 5, 0.2)
    forecast, run = epireach.forecast(network, **scenario), epireach.simulate(network, **scenario).places
    is_answered = forecast.method != "out_of_range"
    assert forecast[~is_answered].probability.isna().all() and not is_answered[4]
    assert (forecast.probability - run.probability)[is_answered].abs().max() < 0.1


def test_an_unreachable_place_has_no_day():
    table = epireach.forecast(network_of([10**5] * 2, [(1, 0, 10)]), model=SEIR, initial_cases={"A": 1})
    assert table.probability.tolist() == [1, 0]
    assert table.mean_day.isna().tolist() == [False, True]


def test_a_network_too_large_gets_the_cheaper_method_by_name():
    world = synthetic_world(200, generator(1, "tests"))
    setting, cases = Setting(MODELS["SEIR"], world, 200), one_case(0, world)
    full, cheap = forecast_arrivals(setting, cases), forecast_arrivals(setting, cases, max_work=1)
    assert (cheap.method == "sampled").sum() > 150
    assert (full.mean_day - cheap.mean_day).abs().mean() < 1


@pytest.mark.parametrize("kind", [Setting, continuous_setting])
def test_the_reverse_question_agrees_with_asking_each_origin(kind):
    setting = kind(MODELS["SEIR"], WORLD, 200)
    days = [forecast_arrivals(setting, one_case(origin), np.array([5])).mean_day[0] for origin in range(40)]
    threats = threatening_origins(setting, 5, 1, 3)
    assert [*threats.origin] == [*WORLD.ids[np.argsort(days)[1:4]]]
    assert [*threats.mean_day] == pytest.approx(sorted(days)[1:4])
    assert mean_arrival_days(setting, [np.array([5])])[np.argsort(days)[:4], 0] == pytest.approx(
        sorted(days)[:4], abs=0.1
    )


@pytest.mark.parametrize("reported", [1, 0.5])
def test_the_search_finds_the_origin_whatever_the_start_date(reported):
    setting, rng = continuous_setting(MODELS["SEIR"], WORLD, 200), np.random.default_rng(1)
    search, keys = OriginSearch(setting, list(np.arange(40)[:, None])), stream_keys(1, "tests", range(40))
    clock = set_clock(setting.model, WORLD, 200, 1000)
    outcome = simulate_continuously(setting.model, WORLD, 20 * np.eye(40, dtype=int), keys, clock)
    days = arrival_days(outcome.arrival_step, clock.tick_days)
    days[rng.random(days.shape) > reported] = np.nan
    ranked = [search.rank(row + 1000) for row in days]
    found = [origin in [*table.origin[:5]] for origin, table in zip(WORLD.ids, ranked, strict=True)]
    assert np.mean(found) > 0.75 * reported
    if reported == 1:
        assert np.median([table.start_day[0] for table in ranked]) == pytest.approx(1000, abs=15)
