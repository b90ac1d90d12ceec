"""Scenarios in continuous time beside their right answers. The tests run them small, and `make accuracy` large.

Each check takes a multiple of its number of runs, and gives its errors.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

import epireach
from epireach.config.disease import Disease
from epireach.engines.metapopulation.inputs import Campaign, Period
from epireach.networks.generators import line
from epireach.networks.network import Commuters, Network
from epireach.theory.outbreak import growth_rate
from tests.reference.backward import continuous_probability_of_arrival
from tests.reference.gillespie import gillespie
from tests.reference.metapopulation import course, sir_final_sizes

LIMITS = {"chance": 0.005, "mean day, e-folds": 0.03, "attack ratio": 0.002, "peak, share": 0.01, "peak day": 0.5}

FLU = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}
MEASLES = {"preset": "SEIR", "r0": 15, "latent_days": 8, "infectious_days": 5}
SIR = {"preset": "SIR", "r0": 4, "infectious_days": 4}
FASTEST = {"preset": "SIR", "r0": 15, "infectious_days": 0.5}
BRIEF = {"preset": "SEIR", "r0": 2.5, "latent_days": 0.5, "infectious_days": 0.5}
SLOW = {"preset": "SIR", "r0": 1.2, "infectious_days": 2}
FADING = {"preset": "SEIR", "r0": 0.8, "latent_days": 1, "infectious_days": 2}
SI = {"preset": "SI", "transmission_rate": 0.5}
SIS = {"preset": "SIS", "r0": 2, "infectious_days": 3}
SIRS = {"preset": "SIRS", "r0": 3, "infectious_days": 3, "immune_days": 20}
SHIR = {"preset": "SHIR", "r0": 3, "latent_days": 2, "infectious_days": 2}
OWN = {
    "r0": 2.5,
    "compartments": ["S", "E", "mild", "severe", "R"],
    "infectious": {"mild": 0.5, "severe": 1},
    "immobile": ["severe"],
    "first_cases_in": "E",
    "transitions": [
        {"from": "mild", "to": "R", "days": 2},
        {"from": "severe", "to": "R", "days": 4},
        {"from": "E", "to": "mild", "rate": 0.4},
        {"from": "E", "to": "severe", "rate": 0.1},
    ],
}
# Measures that begin and end within days, and the same by hand. They are for networks of three places.
MEASURES = [
    {"transmission": 0.5, "places": ["0"], "from_day": 4.3, "to_day": 9.6},
    {"travel": 0.2, "from_day": 9.6},
    {"vaccinate": 0.2, "places": ["1"], "from_day": 4.3},
    {"vaccinate": 0.3, "from_day": 9.6, "to_day": 19.6},
]


def by_hand(days):
    return [
        Period(0, 4.3),
        Period(4.3, 9.6, transmission=np.array([0.5, 1, 1]), vaccination=np.array([0, 0.2, 0])),
        Period(9.6, 19.6, travel=0.2, commuting=0.2, campaigns=(Campaign(9.6, 10, 0.3),)),
        Period(19.6, days, travel=0.2, commuting=0.2),
    ]


def commuting(people, commuters, travellers=0):
    """A line of places with so many commuters onwards on each link, half as many back, and perhaps flows too."""
    network, first = line(people, travellers), np.arange(len(people) - 1)
    ends = np.append(first, first + 1), np.append(first + 1, first)
    network = network if travellers else Network.from_links(network.places, [], [], [])
    return network.with_commuters(Commuters(*ends, np.repeat([commuters, commuters / 2], len(first))))


def _line(people, links):
    """`links` is the travellers each way, or the arguments of `commuting`."""
    return commuting(people, *links) if isinstance(links, tuple) else line(people, links)


class Error(NamedTuple):
    quantity: str
    error: float
    standard_error: float


def _error(quantity, ours, right, scale=1.0):
    """Of a mean. `right` is a number or a sample, and NaN in a sample is left out."""
    samples = [sample[np.isfinite(sample)] for sample in (np.array(ours, float), np.array(right, float, ndmin=1))]
    spread = np.sqrt(sum(sample.var() / len(sample) for sample in samples))
    return Error(quantity, scale * (samples[0].mean() - samples[1].mean()), scale * spread)


def _run(disease, network, cases, days, runs, measured=False, **keys):
    """The model, the periods, the first cases, and the tables of the one variant that matters."""
    scenario = {"model": disease, "initial_cases": {"0": cases}, "days": days, "realisations": int(runs), **keys}
    result = epireach.simulate(network, variants={"v": MEASURES} if measured else {}, **scenario)
    model, variant = Disease(**disease).as_model(), "v" if measured else "baseline"
    tables = [table[table.variant == variant] for table in (result.arrivals, result.final_sizes, result.curves)]
    start = (model.with_vaccinated(), by_hand(days)) if measured else (model, None)
    return *start, cases * (np.arange(len(network)) == 0), *tables


def take_off(disease, chance, days, multiple):
    *_, sizes, _ = _run(disease, line([30_000_000], []), 1, days, 10_000 * multiple)
    return [_error("chance", sizes.stopped_by == "days", chance)]


def arrival(disease, cities, travellers, cases, days, multiple):
    """Along a line of cities so large that susceptibles do not run short before the next is reached."""
    network, grid = _line([30_000_000] * cities, travellers), np.linspace(0, days, 2001)
    model, _, _, arrivals, *_ = _run(disease, network, cases, days, 3000 * multiple)
    reached = 1 - (1 - continuous_probability_of_arrival(model, network, cities - 1, grid)[:, 0]) ** cases
    last, mean = arrivals.day[arrivals.place == network.ids[-1]], np.trapezoid(1 - reached / reached[-1], grid)
    return [
        _error("chance", last.notna(), reached[-1]),
        _error("mean day, e-folds", last, mean, abs(growth_rate(model))),
    ]


def large_outbreak(disease, days, multiple, measured=False, engine="stochastic", links=300_000):
    """From so many cases that chance matters little. The peak is that of the median curve, in several ensembles."""
    network, grid = _line([30_000_000, 10_000_000, 5_000_000], links), np.linspace(0, days, 4001)
    sizes, peaks = [], []
    for seed in range(8 if engine == "stochastic" else 1):
        ensemble = _run(disease, network, 20_000, days, 10 * multiple, measured, engine=engine, seed=seed)
        model, periods, cases, _, final_sizes, curves = ensemble
        sizes += [*final_sizes.attack_ratio]
        peaks.append(curves.loc[curves.infected_now_p50.idxmax()])
    right = course(model, network, cases, grid, periods).sum(axis=2)
    errors = [_error("attack ratio", sizes, right[-1, -1] / network.population.sum())]
    infected = right[:, [model.index(name) for name in model.infected]].sum(axis=1)
    if infected.max() > 1.05 * infected[-1]:
        errors.append(_error("peak, share", [peak.infected_now_p50 / infected.max() for peak in peaks], 1))
        errors.append(_error("peak day", [peak.day for peak in peaks], grid[infected.argmax()]))
    return errors


def one_small_place(r0, people, cases, multiple):
    disease = {"preset": "SIR", "r0": r0, "infectious_days": 2}
    *_, sizes, _ = _run(disease, line([people], []), cases, 250, 3000 * multiple)
    right = sir_final_sizes(people, cases, r0)
    return [
        _error("attack ratio", sizes.attack_ratio, right @ np.arange(people + 1) / people),
        _error("chance", sizes.infected > people // 5, right[people // 5 + 1 :].sum()),
    ]


def small_network(disease, people, travellers, cases, days, runs, multiple, measured=False):
    network = _line(people, travellers)
    model, periods, first, arrivals, sizes, _ = _run(disease, network, cases, days, 2 * runs * multiple, measured)
    right, last = gillespie(model, network, first, days, int(runs * multiple), periods=periods), arrivals.day[2::3]
    return [
        _error("chance", last.notna(), np.isfinite(right.arrival[:, -1])),
        _error("mean day, e-folds", last, right.arrival[:, -1], abs(growth_rate(model))),
        _error("attack ratio", sizes.attack_ratio, right.infections.sum(axis=1) / network.population.sum()),
    ]


_LARGE = {"flu": (FLU, 150), "measles": (MEASLES, 60), "SIR": (SIR, 60), "fastest": (FASTEST, 20), "brief": (BRIEF, 30)}
_LARGE |= {"slow": (SLOW, 200), "fading": (FADING, 50), "SI": (SI, 25), "SIS": (SIS, 30), "SIRS": (SIRS, 60)}
_LARGE |= {"SHIR": (SHIR, 60), "own": (OWN, 100)}
CHECKS = {
    "Closed form: take-off": {
        "flu": partial(take_off, FLU, 1 - 1 / 1.8, 70),
        "SIR": partial(take_off, SIR, 0.75, 15),
        "fastest": partial(take_off, FASTEST, 14 / 15, 0.4),
        "slow": partial(take_off, SLOW, 1 - 1 / 1.2, 120),
        "SIS": partial(take_off, SIS, 0.5, 30),
    },
    "Backward equation: a line of cities of 30 million": {
        "flu": partial(arrival, FLU, 2, 3000, 1, 110),
        "flu, 5 cities": partial(arrival, FLU, 5, 300_000, 10, 100),
        "measles": partial(arrival, MEASLES, 3, 30_000, 1, 45),
        "fastest": partial(arrival, FASTEST, 2, 300_000, 1, 0.6),
        "brief": partial(arrival, BRIEF, 3, 300_000, 3, 16),
        "fading": partial(arrival, FADING, 2, 10_000, 300, 80),
        "SI, 6 cities": partial(arrival, SI, 6, 1_000_000, 1, 40),
        "SHIR": partial(arrival, SHIR, 3, 100_000, 5, 45),
        "own": partial(arrival, OWN, 3, 100_000, 5, 80),
    },
    "ODE solver: 45 million people": {
        **{name: partial(large_outbreak, *case) for name, case in _LARGE.items()},
        **{
            f"{name}, measures": partial(large_outbreak, *_LARGE[name], measured=True)
            for name in ("flu", "SIR", "brief")
        },
    },
    "ODE solver: `deterministic`": {
        name: partial(large_outbreak, *_LARGE[name], measured=True, engine="deterministic")
        for name in ("flu", "SIR", "fastest", "brief", "SIRS", "own")
    },
    "Exact final sizes: one place of 100 to 3,000": {
        "R0 0.8": partial(one_small_place, 0.8, 100, 10),
        "R0 2": partial(one_small_place, 2, 100, 1),
        "R0 1.05, 150 cases": partial(one_small_place, 1.05, 3000, 150),
        "R0 1.5": partial(one_small_place, 1.5, 3000, 10),
        "R0 4": partial(one_small_place, 4, 1000, 10),
    },
    "Gillespie: three places of 100 to 3,000": {
        "SIR, a fifth travel each day": partial(small_network, SIR, [100] * 3, 10, 5, 40, 2000),
        "slow, a fifth travel each day": partial(small_network, SLOW, [100] * 3, 10, 10, 30, 2000),
        "SIRS": partial(small_network, SIRS, [300, 100, 200], 3, 5, 20, 1500),
        "SIS, measures": partial(small_network, SIS, [1200, 100, 300], 3, 20, 22, 400, measured=True),
        "own, measures": partial(small_network, OWN, [300, 100, 200], 5, 20, 40, 1500, measured=True),
        "flu": partial(small_network, FLU, [3000, 1200, 200], 10, 30, 100, 300),
        "SHIR, measures": partial(small_network, SHIR, [3000, 1200, 200], 20, 20, 40, 400, measured=True),
        "fastest": partial(small_network, FASTEST, [2000, 1000, 100], 5, 3, 2, 600),
    },
    "Commuters: the backward equation": {
        "flu": partial(arrival, FLU, 2, (5000,), 1, 110),
        "flu, 5 cities": partial(arrival, FLU, 5, (300_000,), 10, 100),
        "SHIR, and flows": partial(arrival, SHIR, 3, (100_000, 20_000), 5, 45),
        "own": partial(arrival, OWN, 3, (3_000_000,), 2, 60),
    },
    "Commuters: an ODE solver": {
        f"{name}, {engine}": partial(large_outbreak, *_LARGE[name], measured=True, engine=engine, links=links)
        for name, links in {"flu": (3_000_000,), "SIRS": (30_000, 30_000), "own": (4_000_000,)}.items()
        for engine in ("stochastic", "deterministic")
    },
    "Commuters: Gillespie": {
        "SIR": partial(small_network, SIR, [100] * 3, (40,), 2, 40, 2000),
        "slow, and flows": partial(small_network, SLOW, [100] * 3, (50, 5), 10, 30, 2000),
        "own, measures": partial(small_network, OWN, [300, 100, 200], (60,), 10, 40, 1500, measured=True),
        "flu": partial(small_network, FLU, [3000, 1200, 200], (100,), 30, 100, 300),
        "SHIR, flows, measures": partial(small_network, SHIR, [3000, 1200, 200], (300, 5), 20, 40, 400, measured=True),
    },
}
