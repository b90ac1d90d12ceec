"""Commuters in each engine and the forecast. `continuous_checks.py` has their cases in continuous time too."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epireach
from epireach.arrival_forecast.backward.equation import BackwardEquation
from epireach.arrival_forecast.origin_search import OriginSearch
from epireach.arrival_forecast.origins import threatening_origins
from epireach.arrival_forecast.setting import Setting, continuous_setting
from epireach.engines.metapopulation import coupling
from epireach.engines.metapopulation.deterministic import solve
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.generators import synthetic_world
from epireach.networks.network import Commuters, Network
from epireach.sampling.streams import generator
from epireach.theory.outbreak import final_size
from tests.engines.test_continuous import run
from tests.engines.test_stochastic import MODELS, UNEVEN, keys, networks
from tests.reference.backward import continuous_probability_of_arrival, probability_of_arrival
from tests.reference.commuter_final_size import attack_ratios
from tests.reference.continuous_checks import FLU, commuting
from tests.reference.metapopulation import Travel, monte_carlo, reaction_diffusion
from tests.support import assert_mean, assert_same_distribution, network_of

COMMUTERS = Commuters(np.array([0, 0, 1, 2, 3]), np.array([1, 2, 3, 1, 0]), np.array([30.0, 6, 50, 70, 10]), 0.5)
TOWNS = network_of(UNEVEN.population).with_commuters(COMMUTERS)
BOTH = UNEVEN.with_commuters(COMMUTERS)
STAYING = replace(MODELS["SEIR"], immobile=("S",))


def country(places):
    """The synthetic world's travellers, thirty times over, as commuters."""
    world = synthetic_world(places, generator(1, "tests"))
    commuters = Commuters(world.origin, world.destination, 30 * world.travellers)
    return Network.from_links(world.places, [], [], []).with_commuters(commuters)


COUNTRY = country(40)


@pytest.mark.parametrize(("name", "network"), [("SIR", TOWNS), ("SHIR", TOWNS), ("SIRS", BOTH), ("competing", BOTH)])
def test_steps_agree_with_the_plain_simulator(name, network):
    model, cases, rng, travel = MODELS[name], np.array([1, 0, 0, 0]), np.random.default_rng(1), Travel(network)
    ours = simulate(model, network, cases, keys(5000), 25)
    sizes, arrivals, _ = zip(
        *(monte_carlo(model, network, cases, 25, rng, travel=travel) for _ in range(400)), strict=True
    )
    assert_same_distribution(ours.infections.sum(axis=1), sizes)
    for place in (1, 2, 3):
        assert_same_distribution(ours.arrival_step[:, place], np.array(arrivals)[:, place])


@pytest.mark.parametrize("dense_share", [0, 2])
@pytest.mark.parametrize("network", [TOWNS, BOTH, country(11)])
@pytest.mark.parametrize("model", [MODELS["SEIR"], MODELS["competing"], STAYING])
def test_the_dense_and_the_sparse_product_give_the_contracts_force(model, network, dense_share, monkeypatch):
    monkeypatch.setattr(coupling, "_DENSE_SHARE", dense_share)
    cases = 5.0 * (np.arange(len(network)) == 0)
    assert solve(model, network, cases, 20).counts[0] == pytest.approx(
        reaction_diffusion(model, network, cases, 20), rel=2e-3, abs=0.01
    )


@pytest.mark.parametrize(
    ("engine", "step_days"), [("stochastic", None), ("stochastic", 1), ("reaction_diffusion", None)]
)
def test_attack_ratios_are_those_of_the_closed_form(engine, step_days):
    network, variants = commuting([3_000_000, 10**6, 200_000], 300_000), {"v": [{"transmission": 0.3, "places": ["1"]}]}
    scenario = {"engine": engine, "step_days": step_days, "realisations": 20, "days": 700, "variants": variants}
    ratios = epireach.simulate(network, model=FLU, initial_cases={"0": 100}, **scenario).places.attack_ratio
    assert [*ratios[:3]] == pytest.approx([final_size(1.8)] * 3, abs=0.002)
    assert [*ratios[3:]] == pytest.approx(attack_ratios(network, 1.8 * np.array([1, 0.3, 1])), abs=0.002)


def test_the_first_infected_resident_comes_when_the_closed_form_says():
    """With SI, cases at home are a Yule process, and the first elsewhere escapes with chance 1/(1 + ε(e^(βt) − 1))."""
    people, away, rate = 10**9, 1e-3, 0.5
    network = network_of([people] * 2).with_commuters(
        Commuters(np.array([0]), np.array([1]), np.array([3 * away * people]))
    )
    share = away / (1 + away)  # of a case's infections, those of the other place's residents
    mean = -np.log(share) / (1 - share) / rate
    question = {"model": {"preset": "SI", "transmission_rate": rate}, "initial_cases": {"A": 1}, "days": 60}
    assert_mean(epireach.simulate(network, realisations=10_000, **question).arrivals.day[1::2], mean)
    assert epireach.forecast(network, **question).mean_day[1] == pytest.approx(mean, abs=0.03 / rate)


@given(networks(), st.sampled_from(list(MODELS)), st.sampled_from([0, 1 / 3, 1]), st.booleans())
def test_commuters_stay_residents_and_nobody_is_lost(links, name, time_away, with_flows):
    network = links if with_flows else network_of(links.population)
    network = network.with_commuters(Commuters(links.origin, links.destination, links.travellers, time_away))
    cases = np.minimum(150 * (np.arange(len(network)) == 1), network.population)
    for outcome in (
        run(MODELS[name], network, cases, 3, 20)[0],
        simulate(MODELS[name], network, cases, keys(3), 20, large_count=100),
    ):
        assert outcome.counts.min() >= 0 and (outcome.counts.sum(axis=(1, 2)) == network.population.sum()).all()
        assert with_flows or (outcome.counts.sum(axis=1) == network.population).all()
        assert ((outcome.infections > 0) <= (outcome.arrival_step >= 0)).all() or with_flows


@pytest.mark.parametrize(
    ("engine", "step_days"), [("stochastic", None), ("stochastic", 1), ("reaction_diffusion", None)]
)
@pytest.mark.parametrize(
    ("where", "reached"),
    [
        ({}, "0"),
        ({"places": ["2"]}, "01"),
        ({"links": [["1", "2"]]}, "01"),
        ({"places": ["2"], "direction": "in"}, "012"),
    ],
)
def test_travel_stops_commuters(engine, step_days, where, reached):
    scenario = {
        "engine": engine,
        "step_days": step_days,
        "realisations": 10,
        "variants": {"v": [{"travel": 0} | where]},
    }
    places = epireach.simulate(commuting([10**5] * 3, 10**4), model=FLU, initial_cases={"0": 50}, **scenario).places
    assert "".join(places.query("variant == 'v' and probability > 0").place) == reached


def test_travel_cannot_make_more_commuters_than_residents():
    with pytest.raises(
        epireach.InputError, match=r"variants.v: 300,000 people would commute from 0, which has 100,000"
    ):
        epireach.forecast(
            commuting([10**5] * 2, 10**4), model=FLU, initial_cases={"0": 1}, variants={"v": [{"travel": 30}]}
        )


@pytest.mark.parametrize("model", [MODELS["SEIR"], MODELS["competing"], STAYING])
@pytest.mark.parametrize("network", [COUNTRY, BOTH])
def test_the_backward_kernels_agree_with_the_plain_equations(model, network):
    everywhere, target = np.arange(len(network)), [np.array([3])]
    horizons, probabilities = BackwardEquation(Setting(model, network, 30)).solve(target, everywhere, 30)
    assert probabilities[:, :, 0] == pytest.approx(
        probability_of_arrival(model, network, 3, 30)[horizons.astype(int)], rel=1e-3, abs=1e-12
    )
    setting = continuous_setting(model, network, 30)
    horizons, probabilities = BackwardEquation(setting).solve(target, everywhere, setting.steps)
    plain = continuous_probability_of_arrival(model, network, 3, horizons * setting.step_days)
    assert probabilities[:, :, 0] == pytest.approx(plain, rel=0.01, abs=1e-7)


@pytest.mark.parametrize(
    ("measures", "step_days"),
    [([], None), ([], 1), ([{"travel": 0.1, "from_day": 10.5}, {"vaccinate": 0.1, "from_day": 5, "to_day": 15}], None)],
)
def test_the_forecast_meets_its_targets(measures, step_days):
    scenario = {"model": FLU, "initial_cases": {"C30": 10}, "days": 200, "step_days": step_days}
    scenario["variants"] = {"v": measures} if measures else {}
    result, forecast = epireach.simulate(COUNTRY, realisations=500, **scenario), epireach.forecast(COUNTRY, **scenario)
    both = forecast[forecast.place != "C30"].merge(result.places, on=["variant", "place"], suffixes=("", "_run"))
    assert set(both.method) == {"backward"}
    assert (both.probability - both.probability_run).abs().mean() < 0.03
    assert 0.137 * (both.mean_day - both.mean_day_run).abs().mean() < 0.25
    days = result.arrivals.dropna().merge(both, on=["variant", "place"])
    assert 0.85 < days.day.between(days.p05, days.p95).mean() < 0.97


def test_origins_are_found_among_commuters():
    setting = continuous_setting(MODELS["SEIR"], COUNTRY, 200)
    outcome, tick = run(MODELS["SEIR"], COUNTRY, 20 * np.eye(40, dtype=int), 40, 200)
    search = OriginSearch(setting, list(np.arange(40)[:, None]))
    found = [
        origin in [*search.rank(days * tick).origin[:5]]
        for origin, days in zip(COUNTRY.ids, outcome.arrival_step, strict=True)
    ]
    assert np.mean(found) > 0.75
    links = COUNTRY.commuting
    assert threatening_origins(setting, 5, 1, 1).origin[0] in links.ids[links.origin[links.destination == 5]]
