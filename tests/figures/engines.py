"""Each engine on a small problem, against stored means. `python -m tests.figures.engines NAME…` stores new ones."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from epireach.diseases.compartments import preset
from epireach.diseases.contact import ContactDisease, InfectiousStage
from epireach.engines.contact.engine import ContactEngine
from epireach.engines.metapopulation.continuous.engine import set_clock, simulate_continuously
from epireach.engines.metapopulation.deterministic import solve
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.network import Commuters
from epireach.sampling.streams import generator, stream_keys
from epireach.studies.arrival_time.logistic import spread
from epireach.studies.contact_network.graphs import random_graph
from epireach.studies.contact_network.wave_engine import simulate_waves
from epireach.studies.containment.city_engine import Measures, random_city, simulate_city
from epireach.studies.resurgence.bridges import simulate_bridges
from epireach.studies.resurgence.communities import Community
from epireach.theory.generation_times import GammaTime
from tests.figures.pixels import HERE
from tests.support import network_of

STORED = HERE / "engines.csv"
FALSE_ALARM = 1e-5  # for each random engine
STORED_RUNS = 10  # times those of a check


class Rates(NamedTuple):
    """Factors on a problem's rates, which stand for an engine's error."""

    transmission: float = 1.0
    recovery: float = 1.0
    travel: float = 1.0


class Engine(NamedTuple):
    sample: Callable[[Rates, int, int], np.ndarray]  # from a seed and a number of runs, [run, statistic]
    runs: int  # 1 if it is not random
    rates: tuple[str, ...] = Rates._fields  # those that it has


def keys(seed, runs):
    return stream_keys(seed, "regression", range(runs))


def hub(people, travel):
    """Four uneven links from the first place, and a last place that nobody reaches."""
    flows = [(0, place, 0.01 * place * people * travel) for place in range(1, 5)]
    return network_of([people] * 6, flows + [(there, here, flow) for here, there, flow in flows])


def metapopulation(engine, first_cases, rates, seed, runs):
    """Ten days of SIR. `engine` takes the model, the network, the first cases, the keys and the days."""
    model = preset("SIR", 0.4 * rates.transmission, recovery_rate=0.25 * rates.recovery)
    cases = np.array([first_cases, 0, 0, 0, 0, 0])
    outcome = engine(model, hub(200 * first_cases, rates.travel), cases, keys(seed, runs), 10)
    return np.hstack([outcome.infections[:, :5], outcome.counts[:, model.index("I"), :5]])


def reaction_diffusion(model, network, cases, _, days):
    return solve(model, network, cases, days)


def continuous(model, network, cases, keys, days):
    return simulate_continuously(model, network, cases, keys, set_clock(model, network, days, 1000))


def among_commuters(engine, model, network, *arguments):
    """Five times the travellers commute, and nobody moves."""
    commuters = Commuters(network.origin, network.destination, 5 * network.travellers)
    return engine(model, network_of(network.population).with_commuters(commuters), *arguments)


def logistic(large_count, rates, seed, runs):
    network = hub(10**6, rates.travel)
    return spread(network, 0, 0.5 * rates.transmission, keys(seed, runs), 30, 1.0, large_count)[1][:, :5]


def contact(disease, probability, rates, seed, runs):
    stage = InfectiousStage(probability * rates.transmission, 4 / rates.recovery, geometric=True)
    graph = random_graph(1000, 6, generator(1, "regression"))
    outbreaks = ContactEngine(graph, replace(disease, stages=(stage,)), 100, 20).ensemble(keys(seed, runs)).outbreaks
    return outbreaks[["infections"]].to_numpy()


def waves(rates, seed, runs):
    """It gives only means, so a run is a batch."""
    batches = keys(seed, 200 * runs).reshape(runs, -1)
    return np.array([simulate_waves(3, 0.5 * rates.transmission, 8, batch).cases[[4, 8]] for batch in batches])


def city(rates, seed, runs):
    """So sparse that moving limits the spread."""
    town = random_city(1000, 1000, move_rate=0.5 * rates.travel)
    disease = {"transmission_rate": rates.transmission, "recovery_rate": 0.2 * rates.recovery, "days": 8}
    found = simulate_city(town, [Measures()], runs, step_days=1, index_cases=100, max_cases=1000, seed=seed, **disease)
    return np.hstack([found.cases[:, 0, [1, 4, 8]], found.infectious_days[:, 0, [1, 4, 8]]])


def bridges(rates, seed, runs):
    """Its recovery is the pace of the generations, and its travel the share of bridges."""
    community = Community(20 * rates.transmission, 2 * rates.transmission, 3, 0.1 * rates.travel)
    found = simulate_bridges(community, runs, GammaTime(1 / rates.recovery, 4), times=[1, 2, 2.5], seed=seed)
    return np.column_stack([found.cases_by_time, found.communities])


_SIR = ContactDisease((InfectiousStage(0),))
_SIRS = replace(_SIR, immune_steps=2, rule="share_of_neighbours")
# An engine that draws small and large counts by different methods has a row for each.
ENGINES = {
    "stepped_few": Engine(partial(metapopulation, simulate, 30), 30_000),
    "stepped_many": Engine(partial(metapopulation, simulate, 50_000), 500),
    "stepped_in_bulk": Engine(partial(metapopulation, partial(simulate, large_count=1000), 50_000), 500),
    "continuous_few": Engine(partial(metapopulation, continuous, 15), 60_000),
    "continuous_many": Engine(partial(metapopulation, continuous, 50_000), 500),
    "commuters_in_steps": Engine(partial(metapopulation, partial(among_commuters, simulate), 50_000), 500),
    "commuters_few": Engine(partial(metapopulation, partial(among_commuters, continuous), 15), 60_000),
    "commuters_many": Engine(partial(metapopulation, partial(among_commuters, continuous), 50_000), 500),
    "reaction_diffusion": Engine(partial(metapopulation, reaction_diffusion, 30), 1),
    "logistic": Engine(partial(logistic, None), 5000, ("transmission", "travel")),
    "logistic_in_bulk": Engine(partial(logistic, 1000), 5000, ("transmission", "travel")),
    "contact_each_edge": Engine(partial(contact, _SIR, 0.04), 6000, ("transmission", "recovery")),
    "contact_share_of_neighbours": Engine(partial(contact, _SIRS, 0.3), 3000, ("transmission", "recovery")),
    "waves": Engine(waves, 200, ("transmission",)),
    "city": Engine(city, 8000),
    "bridges": Engine(bridges, 10_000),
}


def chance(name, rates=Rates(), seed=2):  # noqa: B008
    """The chance that a correct engine lies so far from the stored means, by Hotelling's test of all at once."""
    engine, stored = ENGINES[name], pd.read_csv(STORED).query("engine == @name")["mean"].to_numpy()
    assert len(stored), f"Run `python -m tests.figures.engines {name}`."
    sample = engine.sample(rates, seed, engine.runs)
    if engine.runs == 1:
        return float(np.allclose(sample[0], stored, rtol=1e-4))
    runs, statistics = sample.shape
    gap, covariance = sample.mean(axis=0) - stored, np.atleast_2d(np.cov(sample.T)) * (1 + 1 / STORED_RUNS) / runs
    distance = gap @ np.linalg.solve(covariance, gap)
    return stats.f.sf(distance * (runs - statistics) / (statistics * (runs - 1)), statistics, runs - statistics)


def store(names):
    tables = [pd.read_csv(STORED).query("engine in @ENGINES and engine not in @names")] if STORED.exists() else []
    for name in names:
        engine = ENGINES[name]
        means = engine.sample(Rates(), 1, engine.runs * (STORED_RUNS if engine.runs > 1 else 1)).mean(axis=0)
        tables.append(pd.DataFrame({"engine": name, "mean": means}))
    pd.concat(tables).sort_values("engine", kind="stable").to_csv(STORED, index=False, float_format="%.9g")


if __name__ == "__main__":
    if not sys.argv[1:] or set(sys.argv[1:]) - set(ENGINES):
        sys.exit(f"Name the engines whose means to store, from: {' '.join(ENGINES)}")
    store(sys.argv[1:])
