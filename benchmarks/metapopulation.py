"""The metapopulation engines beside the tests' vectorised NumPy versions, the peers, and random numbers alone."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers import PEERS
from benchmarks.timing import Row, cpu_seconds, side_by_side
from epireach.api import load_network
from epireach.compiling import kernel
from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.stochastic import simulate
from epireach.networks.generators import scale_free, with_mobility
from epireach.networks.network import Network
from epireach.sampling.streams import generator, stream_keys, substream
from epireach.studies.arrival_time.logistic import spread
from tests.reference.metapopulation import Travel, logistic_arrivals, monte_carlo

KEYS = stream_keys(1, "benchmark", range(300))
LARGE_COUNT = 1000


@kernel
def _fill(words: NDArray[np.uint64], key: np.uint64, times: int) -> None:
    for time in range(times):
        for i in range(words.size):
            words[i] = substream(key + words.size * np.uint64(time), i)


def _random_numbers(work: str, seconds: float, words_needed: float, what: str) -> Row:
    words = np.zeros(2500, np.uint64)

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


def _patches() -> Iterator[Row]:
    work, rng = "500-patch SIR, major outbreaks", np.random.default_rng(1)
    network = with_mobility(scale_free(500, 3.5, 2, 22, generator(1, "benchmark")), 100, 0.1, per_link=False)
    model, travel = preset("SIR", 1.0, recovery_rate=0.25), Travel(network)
    cases, major = (np.arange(500) == 0).astype(np.int64), network.population.sum() / 10

    def compiled() -> int:
        return (simulate(model, network, cases, KEYS, 10_000).infections.sum(axis=1) > major).sum()

    def plain() -> int:
        return sum(monte_carlo(model, network, cases, 10_000, rng, travel=travel)[0] > major for _ in range(30))

    (ours, plain_cost), outcome = (
        side_by_side(compiled, plain, repeats=9),
        simulate(model, network, cases, KEYS, 10_000),
    )
    steps = round(outcome.end_step[outcome.infections.sum(axis=1) > major].mean())
    yield Row(work, ours, "NumPy", plain_cost, 20, "The same model; every draw is exact.")
    for name, (prepare, note) in PEERS.items():
        try:
            theirs = cpu_seconds(prepare(network, 1.0, 0.25, steps))
        except ImportError:
            theirs = None
        yield Row(work, ours, name, theirs, note=f"{note} It runs for our mean of {steps} steps.")
    yield _random_numbers("500-patch SIR", ours / 500 / steps, 15, "15 words: 2 transitions, 3 counts, 10 travellers.")


def _world_rows(work: str, ours: Callable[[int | None], int], plain: Callable[[], int], target: int) -> Iterator[Row]:
    default, exact, theirs = side_by_side(lambda: ours(LARGE_COUNT), lambda: ours(None), plain, repeats=3)
    note = f"The default: counts from {LARGE_COUNT:,} up are approximated. NumPy draws them exactly."
    yield Row(work, default, "NumPy", theirs, target, note)
    yield Row(work, exact, "NumPy", theirs, note="With `large_count: null`.")


def _world(world: Network) -> Iterator[Row]:
    rng, travel, origin = np.random.default_rng(1), Travel(world), world.find("HKG")
    yield from _world_rows(
        "World SI, until all are reached",
        lambda large: len(spread(world, origin, 0.5, KEYS[: 100 if large else 10], 5000, large_count=large)[0]),
        lambda: len([logistic_arrivals(world, origin, 0.5, 5000, rng, travel) for _ in range(5)]),
        25,
    )
    model, cases = preset("SEIR", 0.6, onset_rate=1 / 2, recovery_rate=1 / 3), 50 * (world.ids == "LOS")
    default, exact = _world_rows(
        "World SEIR, 365 days",
        lambda large: len(simulate(model, world, cases, KEYS[: 20 if large else 1], 365, large_count=large).end_step),
        lambda: len([monte_carlo(model, world, cases, 365, rng, travel=travel)]),
        40,
    )
    yield from (default, exact)
    note = f"7 words: 3 transitions, 4 counts. A place has {len(world.origin) / len(world):.0f} links to add up."
    yield _random_numbers("World SEIR", default.ours / len(world) / 365, 7, note)


def rows() -> Iterator[Row]:
    yield from _patches()
    yield from _world(load_network("world-air"))
