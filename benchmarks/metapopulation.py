"""The metapopulation engines in steps of a day beside NumPy, the peers, and random numbers alone."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.numpy_baselines import Travel, logistic_arrivals, monte_carlo
from benchmarks.peers import PEERS
from benchmarks.timing import Row, cpu_seconds, side_by_side
from epireach.api import load_network
from epireach.compiling import kernel
from epireach.diseases.compartments import Model, preset
from epireach.engines.metapopulation.stepped.engine import simulate
from epireach.networks.generators import scale_free, with_mobility
from epireach.networks.network import Network
from epireach.sampling.streams import generator, stream_keys, substream, words_at
from epireach.studies.arrival_time.logistic import spread
from epireach.vectors import WIDTH, counting, store

KEYS = stream_keys(1, "benchmark", range(300))
LARGE_COUNT = 1000


@kernel
def _fill(words: NDArray[np.uint32], key: np.uint64, times: int) -> None:
    for time in range(times):
        own_key = substream(key, time)
        for first in range(0, words.size, WIDTH):
            store(words, first, words_at(own_key, counting(first)))


def _random_numbers(work: str, seconds: float, words_needed: float, what: str) -> Row:
    words = np.zeros(2500, np.uint32)

    def fill() -> int:
        _fill(words, KEYS[0], 10_000)
        return 10_000 * words.size

    return Row(
        f"{work}, for each place and step",
        seconds,
        "Its random bits alone",
        words_needed * cpu_seconds(fill),
        note=what,
    )


def patch_outbreak() -> tuple[Model, Network, NDArray[np.int64]]:
    network = with_mobility(scale_free(500, 3.5, 2, 22, generator(1, "benchmark")), 100, 0.1, per_link=False)
    return preset("SIR", 1.0, recovery_rate=0.25), network, (np.arange(500) == 0).astype(np.int64)


def world_outbreak(world: Network) -> tuple[Model, Network, NDArray[np.int64]]:
    return preset("SEIR", 0.6, onset_rate=1 / 2, recovery_rate=1 / 3), world, 50 * (world.ids == "LOS")


def _beside_numpy(
    work: str, ours: Callable[[], int], theirs: Callable[[int], int], sizes: list[int], target: int, note: str
) -> Row:
    """NumPy gets whichever number of realisations at once suits it best."""
    own, *costs = side_by_side(ours, *(partial(theirs, size) for size in sizes), repeats=3)
    return Row(
        work, own, "NumPy", min(costs), target, f"{note} NumPy is fastest with {sizes[np.argmin(costs)]} at once."
    )


def _patches() -> Iterator[Row]:
    work, (model, network, cases) = "500-patch SIR, major outbreaks", patch_outbreak()
    travel, major = Travel(network, None, np.random.default_rng(1)), network.population.sum() / 10

    def compiled() -> int:
        return (simulate(model, network, cases, KEYS, 10_000).infections.sum(axis=1) > major).sum()

    def batched(runs: int) -> int:
        return (monte_carlo(model, travel, network.population, cases, 10_000, runs)[0] > major).sum()

    yield (row := _beside_numpy(work, compiled, batched, [8, 32, 128], 20, "Every draw is exact in both."))
    ours, outcome = row.ours, simulate(model, network, cases, KEYS, 10_000)
    steps = round(outcome.end_step[outcome.infections.sum(axis=1) > major].mean())
    for name, (prepare, note) in PEERS.items():
        try:
            theirs = cpu_seconds(prepare(network, 1.0, 0.25, steps))
        except ImportError:
            theirs = None
        yield Row(work, ours, name, theirs, note=f"{note} It runs for our mean of {steps} steps.")
    yield _random_numbers(
        "500-patch SIR", ours / 500 / steps, 10, "10 words: 2 transitions, 3 counts, 5 forks of links."
    )


def _world(world: Network) -> Iterator[Row]:
    travel, origin = Travel(world, LARGE_COUNT, np.random.default_rng(1)), world.find("HKG")
    note, (model, _, cases) = f"Both approximate counts from {LARGE_COUNT:,} up.", world_outbreak(world)
    yield _beside_numpy(
        "World SI, until all are reached",
        lambda: len(spread(world, origin, 0.5, KEYS[:100], 5000, large_count=LARGE_COUNT)[0]),
        lambda runs: logistic_arrivals(travel, world.population, origin, 0.5, runs).shape[1],
        [4, 16, 64],
        25,
        note,
    )
    default = _beside_numpy(
        "World SEIR, 365 days",
        lambda: len(simulate(model, world, cases, KEYS[:10], 365, large_count=LARGE_COUNT).end_step),
        lambda runs: len(monte_carlo(model, travel, world.population, cases, 365, runs)[0]),
        [4, 16],
        12,
        note,
    )
    yield default
    exactly = Travel(world, None, np.random.default_rng(1))
    yield _beside_numpy(
        "World SEIR, 365 days, exact draws",
        lambda: len(simulate(model, world, cases, KEYS[:2], 365).end_step),
        lambda runs: len(monte_carlo(model, exactly, world.population, cases, 365, runs)[0]),
        [1],
        6,
        "Every draw is exact in both.",
    )
    note = f"7 words: 3 transitions, 4 counts. A place has {len(world.origin) / len(world):.0f} links to add up."
    yield _random_numbers("World SEIR", default.ours / len(world) / 365, 7, note)


def rows() -> Iterator[Row]:
    yield from _patches()
    yield from _world(load_network("world-air"))
