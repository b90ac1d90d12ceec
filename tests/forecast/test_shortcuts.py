"""The forecast's quick ways, each beside the plain one."""

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator
from scipy.linalg import expm

import epireach
from epireach.arrival_forecast.backward import branching
from epireach.arrival_forecast.backward.equation import BackwardEquation
from epireach.arrival_forecast.backward.routes import ImportRoutes
from epireach.arrival_forecast.backward.vicinity import vicinity_of
from epireach.arrival_forecast.curves import each_step, on_steps, padded, summarise
from epireach.arrival_forecast.forward.expected_counts import ContinuousDynamics, SimpleDynamics
from epireach.arrival_forecast.forward.kernels import arrivals, arriving
from epireach.arrival_forecast.forward.saturation import _delayed
from epireach.arrival_forecast.setting import Setting, continuous_setting
from epireach.config.disease import Disease
from epireach.engines.metapopulation.inputs import Period
from epireach.theory.outbreak import major_outbreak_probability
from tests.engines.test_stochastic import MODELS
from tests.reference.backward import continuous_probability_of_arrival
from tests.reference.forecast_checks import SEIR, cities

SMALL, WORLD = cities(40), cities(320)
MODEL = Disease(**SEIR).as_model()
TOWN = 300
CASES = (np.arange(len(WORLD)) == TOWN).astype(np.int64)
_CUT = np.where((WORLD.origin == TOWN) | (WORLD.destination == TOWN), 0.1, 1.0)
SETTINGS = {
    "plain": continuous_setting(MODEL, WORLD, 365),
    "closed": continuous_setting(MODEL, WORLD, 365, [Period(0, 10.5), Period(10.5, 365, _CUT)]),
    "steps": Setting(MODEL, WORLD, 365),
}


def assert_alike(setting, ours, right):
    ours, right = (np.array([summarise(setting, padded(curve, 366)) for curve in side]) for side in (ours, right))
    assert ours[:, 0] == pytest.approx(right[:, 0], abs=0.001)
    days = slice(1, 2 if setting.model_step_days else None)  # in steps, a quantile is a whole one
    assert ours[:, days] == pytest.approx(right[:, days], abs=0.02 / setting.growth_rate)


@pytest.mark.parametrize(
    "scenario",
    [
        {},
        {"step_days": 1},
        {"measures": [{"travel": 0.1, "places": ["C300"], "from_day": 10.5}]},
        {"model": SEIR | {"latent_stages": 2}, "initial_cases": {"C0": 20, "C200": 1}},
        {"initial_cases": {}, "imports": [{"place": "C3", "day": 12, "cases": 2}]},
    ],
)
def test_shortcuts_give_the_whole_networks_forecast(monkeypatch, scenario):
    scenario = {"model": SEIR, "initial_cases": {"C300": 1}} | scenario
    solved, whole = [], branching._Branching.on_the_whole
    monkeypatch.setattr(branching._Branching, "on_the_whole", lambda *own: solved.append(1) or whole(*own))
    quick = epireach.forecast(WORLD, **scenario)
    assert len(solved) == 1
    monkeypatch.setattr(branching, "_SMALL_NETWORK", np.inf)
    full = epireach.forecast(WORLD, **scenario)
    assert [*quick.method] == [*full.method]
    assert [*quick.probability] == pytest.approx([*full.probability], abs=0.001, nan_ok=True)
    days = ["mean_day"] if "step_days" in scenario else ["mean_day", "p05", "p50", "p95"]
    assert quick[days].to_numpy() == pytest.approx(full[days].to_numpy(), abs=0.02 / 0.1374, nan_ok=True)


def test_a_shortcut_that_misses_the_sample_is_not_taken(monkeypatch):
    question = SETTINGS["plain"], CASES, np.arange(len(WORLD)), 365, 7, 1
    monkeypatch.setattr(branching, "_LEFT_OUT_WITH", [0.9])
    monkeypatch.setattr(branching, "_LEFT_OUT_WITHOUT", [0.9])
    ours = branching.branching_curves(*question)
    monkeypatch.setattr(branching, "_SMALL_NETWORK", np.inf)
    assert_alike(question[0], ours, branching.branching_curves(*question))


@pytest.mark.parametrize("name", ["plain", "closed"])
def test_curves_do_not_depend_on_the_threads(name):
    one, three = (branching.branching_curves(SETTINGS[name], CASES, np.arange(320), 365, 7, count) for count in (1, 3))
    assert all(map(np.array_equal, one, three))


@pytest.mark.parametrize("name", SETTINGS)
def test_the_vicinity_serves_targets_within_it_and_beyond(name):
    setting, whole = SETTINGS[name], BackwardEquation(SETTINGS[name])
    vicinity = vicinity_of(whole, ImportRoutes(setting, CASES), CASES)
    near, far = np.setdiff1d(vicinity.places, [TOWN])[:4], np.setdiff1d(np.arange(320), vicinity.places)[::40]
    targets = list(np.concatenate([near, far])[:, None])
    ours = each_step(*vicinity.hazards(whole, targets, 1000, 7))
    assert_alike(setting, ours.T, each_step(*whole.hazards(targets, CASES, 1000, 7)).T)
    take_off = major_outbreak_probability(MODEL, setting.model_step_days)
    assert ours[-1, len(near) :] == pytest.approx(take_off, abs=0.001)


def test_a_subnetwork_gives_the_plain_equations_chances():
    setting, target = continuous_setting(MODEL, SMALL, 120), np.array([17])
    whole, cases = BackwardEquation(setting), (np.arange(40) == 35).astype(np.int64)
    part = ImportRoutes(setting, cases).subnetwork(target, target[:0], 0.004)
    assert part.has_link.mean() < 0.5
    ages, hazards = whole.on(whole.coefficients.on(part)).hazards([target], cases, setting.steps, 1)
    plain = continuous_probability_of_arrival(MODEL, SMALL, 17, ages * setting.step_days)[:, 35]
    assert -np.expm1(-hazards[:, 0]) == pytest.approx(plain, rel=0.02, abs=1e-6)


def test_the_leap_of_two_stages_agrees_with_that_of_any_number():
    equation = BackwardEquation(continuous_setting(MODEL, SMALL, 100))
    own = equation.coefficients
    assert own.stages.pair.size and all(phase.has_slow_travel for phase in own.phases.values())
    general = equation.on(own._replace(stages=own.stages._replace(pair=own.stages.pair[:0])))
    ours, right = (each.solve([np.array([17])], np.arange(40), 100)[1] for each in (equation, general))
    assert ours == pytest.approx(right, rel=1e-4)


@pytest.mark.parametrize("rows", [1, 4, 7])
def test_arrivals_are_the_sparse_product(rows):
    links, counts = Setting(MODEL, SMALL, 1).links(SMALL.travel_rate), np.random.default_rng(1).random((rows, 40))
    assert arrivals(arriving(links), counts) == pytest.approx((links @ counts.T).T, rel=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_the_forward_kernel_agrees_with_numpy(name):
    setting, rng = continuous_setting(MODELS[name], SMALL, 10), np.random.default_rng(1)
    counts, (damping, susceptible) = 1000 * rng.random((len(setting.model.compartments), 40)), rng.random((2, 40))
    steps = []
    for dynamics in (SimpleDynamics(setting), ContinuousDynamics(setting)):
        dynamics.begin(setting.intervals[0])
        unlimited = dynamics.unlimited(counts[dynamics.infected], damping, susceptible[None], 0.7)
        steps.append(np.vstack([*dynamics.limited(counts, damping, 0.7), *unlimited]))
    assert steps[0] == pytest.approx(steps[1], rel=1e-10)


def test_unchecked_cases_follow_the_matrix_exponential():
    setting, cases = continuous_setting(MODEL, SMALL, 10), np.eye(1, 80).reshape(2, 40)
    dynamics, travel = SimpleDynamics(setting), setting.moves(setting.intervals[0]).T.toarray() / setting.step_days
    dynamics.begin(setting.intervals[0])
    rates = np.kron([[-1 / 2, 0.6], [1 / 2, -1 / 3]], np.eye(40)) + np.kron(np.eye(2), travel)
    for _ in range(200):
        cases = dynamics.unlimited(cases, np.ones(40), np.ones((1, 40)), 0.1 / setting.step_days).counts
    assert cases.ravel() == pytest.approx(expm(20 * rates)[:, 0], rel=1e-4)


@pytest.mark.parametrize("count", [2, 3, 12])
def test_curves_are_interpolated_as_by_scipy(count):
    rng = np.random.default_rng(count)
    horizons, values = np.append(0, rng.uniform(0.3, 6, count - 1).cumsum()), rng.normal(size=(count, 3, 20)).round(1)
    ours = on_steps(horizons, values)
    assert ours == pytest.approx(PchipInterpolator(horizons, values)(np.minimum(np.arange(len(ours)), horizons[-1])))


def test_delays_shift_a_curve():
    curve, delays, steps = np.random.default_rng(1).random(20).cumsum(), [-30.2, -3.5, 0, 2.25, 19, 44.1], np.arange(20)
    assert _delayed(curve, np.array(delays)) == pytest.approx(sum(np.interp(steps - d, steps, curve) for d in delays))
