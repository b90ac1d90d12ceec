"""A year of SEIR among commuters: at the UK's size beside NumPy and the peers, and on ten times the places."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import commuter_peers as peers
from benchmarks.real_data import real_commuters
from benchmarks.timing import Row, cpu_seconds, side_by_side, with_peak_memory
from epireach.api import forecast
from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.continuous.engine import set_clock, simulate_continuously
from epireach.engines.metapopulation.deterministic import solve_continuously
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.geography import unit_vectors
from epireach.networks.network import Commuters, Network
from epireach.networks.radiation import with_radiation
from epireach.sampling.streams import stream_keys

MODEL = preset("SEIR", peers.TRANSMISSION, onset_rate=peers.ONSET, recovery_rate=peers.RECOVERY)
KEYS = stream_keys(1, "benchmark", range(50))


def _districts(count: int) -> Network:
    """Of about the size of the UK's, at random in a square."""
    rng = np.random.default_rng(1)
    places = pd.DataFrame(
        {"id": [f"{number:05d}" for number in range(count)], "population": rng.lognormal(11.9, 0.55, count).astype(int)}
    )
    return Network.from_links(
        places.assign(latitude=rng.uniform(0, 8, count), longitude=rng.uniform(0, 8, count)), [], [], []
    )


def generated(count: int, links_each: int) -> Network:
    """A sixth of the residents commute to the nearest districts, fewer by the square of their rank."""
    from scipy.spatial import KDTree

    network = _districts(count)
    points, shares = unit_vectors(network.places), np.arange(1, links_each + 1) ** -2.0
    nearest = KDTree(points).query(points, links_each + 1)[1][:, 1:]
    people = np.outer(network.population / 6, shares / shares.sum())
    return network.with_commuters(
        Commuters(np.repeat(np.arange(count, dtype=np.int32), links_each), nearest.ravel(), people.ravel())
    )


def _country_rows(name: str, network: Network, with_peers: bool) -> Iterator[Row]:
    work, cases = f"{name}, {len(network.commuting.origin):,} links of commuters", 50 * (np.arange(len(network)) == 0)
    clock, rng = set_clock(MODEL, network, peers.DAYS, 1000), np.random.default_rng(1)

    def batched(runs: int) -> int:
        return len(peers.numpy_sizes(network, cases, runs, rng))

    default, stepped, *plain = side_by_side(
        lambda: len(simulate_continuously(MODEL, network, cases, KEYS, clock).end_step),
        lambda: len(simulate(MODEL, network, cases, KEYS, peers.DAYS, large_count=1000).end_step),
        *(partial(batched, runs) for runs in (16, 64)),
        repeats=3,
    )
    yield Row(f"{work}, continuous time", default, "The target", 0.025, 1)
    yield Row(
        f"{work}, steps of a day", stepped, "NumPy with BLAS", min(plain), 5, "The same model and approximations."
    )
    question: dict[str, Any] = {
        "model": {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3},
        "initial_cases": {network.ids[0]: 1},
    }
    yield Row(f"{work}, the forecast", cpu_seconds(lambda: len(forecast(network, **question)) > 0), "The target", 5, 1)
    if not with_peers:
        return
    solved = cpu_seconds(lambda: len(solve_continuously(MODEL, network, cases.astype(float), clock).end_step))
    for peer, prepare, kind, ours, note in (
        (
            "gemlib",
            peers.gemlib,
            "steps of a day",
            stepped,
            "The same model, with every draw exact. Compiled with JAX.",
        ),
        (
            "MEmilio",
            peers.memilio,
            "deterministic",
            solved,
            "Its ODE model, which splits the day between home and work.",
        ),
    ):
        try:
            theirs = cpu_seconds(prepare(network, cases), repeats=1)
        except ImportError:
            theirs = None
        yield Row(f"{work}, {kind}", ours, peer, theirs, note=note)


def _run_seconds(count: int) -> float:
    """With cases in one place in a hundred, so that the outbreak lasts as long at any size."""
    network = generated(count, 40)
    start = MODEL, network, 10 * (np.arange(count) % 100 == 0)
    simulate_continuously(*start, KEYS[:1], set_clock(MODEL, network, 1, 1000))  # loads the kernels
    began = time.process_time()
    simulate_continuously(*start, KEYS[:2], set_clock(MODEL, network, peers.DAYS, 1000))
    return (time.process_time() - began) / 2


def _radiation_seconds(count: int) -> float:
    with_radiation(_districts(10), 0.05, 1 / 3)  # imports SciPy's tree
    network, began = _districts(count), time.process_time()
    with_radiation(network, 0.05, 1 / 3)
    return time.process_time() - began


def rows() -> Iterator[Row]:
    yield from _country_rows("380 generated places", generated(380, 263), with_peers=True)
    if uk := real_commuters("uk-2011"):
        yield from _country_rows("The UK", uk, with_peers=False)
    for work, measure in (
        ("SEIR with 40 links of commuters each", _run_seconds),
        ("The radiation model", _radiation_seconds),
    ):
        (small, small_peak), (large, peak) = (with_peak_memory(measure, count) for count in (3000, 30_000))
        note = f"Peak memory {peak:,.0f} MB against {small_peak:,.0f} MB."
        yield Row(f"{work}, 30,000 places", large, "10 × 3,000 places", 10 * small, 1, note)
