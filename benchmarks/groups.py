"""A year of SEIR by age, through `simulate`, so with the tables that a user gets."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import group_peers as peers
from benchmarks.commuters import generated
from benchmarks.real_data import real_commuters
from benchmarks.timing import Row, cpu_seconds, side_by_side
from epireach.api import load_network, simulate
from epireach.config.scenarios import Question
from epireach.networks.network import Network
from epireach.scenarios.inputs.reading import read_tables
from epireach.scenarios.planning.groups import population

MODEL = {"preset": "SEIR", "r0": peers.R0, "latent_days": peers.LATENT_DAYS, "infectious_days": peers.INFECTIOUS_DAYS}
BANDS = {3: [0, 20, 65], 4: [0, 20, 40, 60], 8: [*range(0, 80, 10)], 16: [*range(0, 80, 5)]}
OUTCOMES = {
    "hospital": {"share": {"0-19": 0.003, "20-64": 0.01, "65+": 0.06}, "delay_days": 7, "stay_days": 10},
    "deaths": {"share": {"0-19": 1e-4, "20-64": 1e-3, "65+": 0.02}, "delay_days": 18},
}
_ACCURACY = 0.01


def _groups(count: int) -> dict[str, Any]:
    return {"country": "GB", "bands": BANDS[count]}


def _work(network: Network, runs: int, cases: int = 50, **keys: Any) -> Callable[[], int]:
    first = {network.ids[network.population.argmax()]: cases}
    return lambda: len(simulate(network, model=MODEL, initial_cases=first, realisations=runs, **keys).final_sizes)


def _country_rows() -> Iterator[Row]:
    uk = real_commuters("uk-2011")
    name, network = ("The UK", uk) if uk else ("380 generated places", generated(380, 263))
    ours = cpu_seconds(_work(network, 50, groups=_groups(3), outcomes=OUTCOMES))
    yield Row(f"{name}, 3 groups and two outcomes", ours, "The target", 0.1, 1)
    counts = [4, 8, 16]
    plain, *costs = side_by_side(
        _work(network, 20), *(_work(network, 20, groups=_groups(n)) for n in counts), repeats=3
    )
    for count, cost in zip(counts, costs, strict=True):
        yield Row(f"{name}, {count} groups", cost, f"{count} × no groups", count * plain, 1)


def _world_row() -> Row:
    world = load_network("world-air")
    ours, plain = side_by_side(_work(world, 8, groups=_groups(3)), _work(world, 8), repeats=3)
    note = f"It costs {ours / plain:.1f} times as much; the target is at most 4."
    return Row("World SEIR, 3 groups", ours, "No groups", plain, 1 / 4, note)


def _peer_rows() -> Iterator[Row]:
    place = load_network(pd.DataFrame({"id": ["A"], "population": [67_000_000]}))
    keys: dict[str, Any] = {"model": MODEL, "initial_cases": {"A": peers.FIRST_CASES}, "groups": _groups(16)}
    question, _ = read_tables(Question(**keys), place)
    assert question.groups
    _, people, contacts = population(question.groups, place)
    disease = peers.Disease(people[:, 0].round().astype(np.int64), sum(contacts.values()))
    series = simulate(place, realisations=20, **keys).series.query("place.isna() and group == 'all'")
    now = series[series.kind == "now"].pivot(index="day", columns="quantity", values="mean")
    error, work = disease.error(now.index, now.I, now.R.iloc[-1]), "One place, 16 groups"
    ours = partial(cpu_seconds, _work(place, 500, peers.FIRST_CASES, groups=_groups(16)))
    try:
        steps = peers.steps_until_within(disease, max(error, _ACCURACY))
    except ImportError:
        yield Row(work, ours(), "epydemix", None)
        return
    for (step, theirs, run), target in ((steps[-1], 20), (steps[0], None)):
        note = f"Its steps are {24 * step:g} hours. Errors against an ODE solver: {error:.2%} here, {theirs:.2%} there."
        yield Row(work, ours(), "epydemix", cpu_seconds(run), target, note)


def rows() -> Iterator[Row]:
    yield from _country_rows()
    yield _world_row()
    yield from _peer_rows()
