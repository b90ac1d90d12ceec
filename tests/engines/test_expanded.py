"""Groups, stages, superspreaders, immunity, imports and seasons at once, against a reference of their own."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import epireach
from tests.reference import grouped
from tests.support import ALPHA, assert_mean, assert_same_distribution, network_of

GROUPS = ["young", "old"]
PEOPLE = np.array([[40, 10, 20], [40, 50, 20]])
CONTACTS = np.array([[[2, 3], [1, 4]], [[9, 1], [0.5, 0.2]]])
COMMUTERS, FLOWS = np.array([[0, 12, 3], [15, 0, 6], [0, 9, 0]]), np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]])
LATITUDES, DAYS = np.array([50, -40, 11.72]), 24


def both(scale, commuters, flows, commuting=("old",), latitudes=LATITUDES):
    """The reference's world, and the same as a network and a scenario."""
    world = grouped.World(
        *(PEOPLE * scale, CONTACTS, np.array([0.6, 1]), np.array([1, 0.7]), np.isin(GROUPS, commuting)),
        *(COMMUTERS * scale * commuters, FLOWS * scale * flows, 2.6, 1.5, np.array([2.0, 3.0]), (0.2, 0.7)),
        *(0.4 * np.clip(latitudes / 23.44, -1, 1), -60, np.array([0.1, 0.2]), np.array([0.6, 0, 0]), (9, 0.2)),
    )
    ids = ["A", "B", "C"]
    places = pd.DataFrame({"id": ids, "population": world.people.sum(axis=0), "latitude": latitudes, "longitude": 0})
    links = {"commuters": world.commuters, "flows": world.flows}
    network = epireach.load_network(
        places.assign(young=world.people[0], old=world.people[1]),
        **{
            role: pd.DataFrame([(ids[a], ids[b], own[a, b]) for a, b in np.argwhere(own)]).set_axis(
                ["origin", "destination", "travellers"], axis=1
            )
            for role, own in links.items()
            if own.any()
        },
    )
    return (
        world,
        network,
        {
            "groups": {
                "shares": {"young": "young", "old": "old"},
                "contacts": {"home": CONTACTS[0].tolist(), "school": CONTACTS[1].tolist()},
                "susceptibility": {"young": 0.6},
                "infectiousness": {"old": 0.7},
                "commuting": list(commuting),
            },
            "model": {
                **{"preset": "SEIR", "r0": 2.6, "latent_days": 1.5, "infectious_days": {"young": 2, "old": 3}},
                **{"infectious_stages": 2, "superspreaders": {"share": 0.2, "cause": 0.7}},
            },
            "seasonality": {"amplitude": 0.4, "peak_day": -60},
            "immune": {"groups": {"young": 0.1, "old": 0.2}},
            "imports": [{"place": "A", "per_day": 0.6}],
            "measures": [
                {"transmission": 0.2, "groups": ["young"], "settings": ["school"], "places": ["A"], "from_day": 9}
            ],
            "days": DAYS,
        },
    )


def by_cell(series, quantity, kind, column="mean"):
    """[day, group, place]."""
    own = series[(series.quantity == quantity) & (series.kind == kind) & (series.group != "all") & series.place.notna()]
    table = own.pivot(index="day", columns=["group", "place"], values=column)
    return np.stack([table[group].to_numpy() for group in GROUPS], axis=1)


LINKS = [(True, True), (True, False), (False, True)]


@pytest.mark.parametrize(("commuters", "flows"), LINKS)
def test_real_numbers_follow_an_ode_solver(commuters, flows):
    world, network, scenario = both(100, commuters, flows)
    series, right = epireach.simulate(network, engine="reaction_diffusion", **scenario).series, world.solve(DAYS)
    found = by_cell(series, "infections", "new").cumsum(axis=0)
    np.testing.assert_allclose(found, right[:, grouped.INFECTIONS], rtol=2e-3, atol=1e-3)
    np.testing.assert_allclose(by_cell(series, "I", "now"), right[:, grouped.I1 : grouped.R].sum(axis=1), 2e-3, 1e-3)


def test_one_product_for_commuters_follows_it_too():
    """Where all commute, under one season and the same contacts, the force is a single dense product."""
    world, network, scenario = both(100, True, False, GROUPS, np.full(3, 50.0))
    series = epireach.simulate(network, engine="reaction_diffusion", **scenario | {"measures": []}).series
    right = replace(world, closure=(0, 1.0)).solve(DAYS)[:, grouped.INFECTIONS]
    np.testing.assert_allclose(by_cell(series, "infections", "new").cumsum(axis=0), right, rtol=2e-3, atol=1e-3)


def test_whole_people_follow_gillespie():
    world, network, scenario = both(1, commuters=True, flows=True)
    plain = world.gillespie(1000, DAYS, np.random.default_rng(1))[:, grouped.INFECTIONS]
    for time in ({}, {"step_days": 0.05}):
        result = epireach.simulate(network, realisations=2000, take_off_cases=10**6, **scenario, **time)
        for number, group in enumerate(GROUPS):
            own = result.totals.query(f"quantity == 'infections' and group == '{group}'").total
            assert_same_distribution(own, plain[:, number].sum(axis=1))
        error = stats.sem(plain, axis=0) * np.sqrt(1.5)
        assert (abs(by_cell(result.series, "infections", "new").sum(axis=0) - plain.mean(axis=0)) < 4 * error).all()


@pytest.mark.parametrize(("commuters", "flows"), LINKS)
def test_leaps_follow_the_solver_where_all_are_many(commuters, flows):
    """So few are infected that the equations are linear, and their solution is the mean."""
    world, network, scenario = both(10**7, commuters, flows)
    world.stream, scenario["imports"] = world.stream * 50, [{"place": "A", "per_day": 30}]
    result, right = epireach.simulate(network, realisations=1000, **scenario), world.solve(DAYS)[-1]
    for number, group in enumerate(GROUPS):
        own = result.totals.query(f"quantity == 'infections' and group == '{group}'").total
        assert_mean(own, right[grouped.INFECTIONS, number].sum())
    np.testing.assert_allclose(by_cell(result.series, "infections", "new").sum(axis=0), right[grouped.INFECTIONS], 0.04)


@pytest.mark.parametrize(("stages", "spreaders"), [(3, None), (1, (0.1, 0.8)), (4, (0.05, 0.6))])
def test_take_off_is_that_of_the_offspring_distribution(stages, spreaders):
    """An Erlang period gives a negative binomial number of offspring, and superspreaders a mixture of two."""
    share, cause = spreaders or (0.5, 0.5)
    kinds = [(share, 2.2 * cause / share), (1 - share, 2.2 * (1 - cause) / (1 - share))]
    dies = optimize.brentq(
        lambda q: sum(part * (1 + mean * (1 - q) / stages) ** -stages for part, mean in kinds) - q, 0, 0.999
    )
    model = {"preset": "SIR", "r0": 2.2, "infectious_days": 4, "infectious_stages": stages}
    model |= {"superspreaders": {"share": share, "cause": cause}} if spreaders else {}
    sizes = epireach.simulate(network_of([10**6]), model=model, initial_cases={"A": 1}, realisations=4000).final_sizes
    major = sizes.attack_ratio[sizes.infected > 5000]
    assert stats.binomtest(len(major), len(sizes), 1 - dies).pvalue > ALPHA
    assert_mean(major, optimize.brentq(lambda z: 1 - np.exp(-2.2 * z) - z, 0.1, 1))


@pytest.mark.parametrize("time", [{}, {"step_days": 0.5}])
@pytest.mark.parametrize("shares", [{"only": 1.0}, {f"g{n}": 1 / 16 for n in range(16)}])
def test_identical_groups_are_the_plain_model(shares, time):
    network = network_of([20_000, 5000], [(0, 1, 20), (1, 0, 20)])
    model = {"preset": "SEIR", "r0": 1.7, "latent_days": 2, "infectious_days": 3}
    plain, split = (
        epireach.simulate(network, model=model, initial_cases={"A": 2}, days=50, realisations=1000, **time, **keys)
        for keys in ({"seed": 1}, {"seed": 2, "groups": {"shares": shares}, "record": {"places": []}})
    )
    assert_same_distribution(split.final_sizes.infected, plain.final_sizes.infected)
    assert_same_distribution(*(own.arrivals.query("place == 'B'").day.fillna(99) for own in (split, plain)))
