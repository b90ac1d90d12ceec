"""The virtual city at ten times the size, and many measures at once."""

import tracemalloc
from collections.abc import Iterator

from benchmarks.timing import Row, cpu_seconds
from epireach.studies.containment.city import design
from epireach.studies.containment.city_engine import Measures, random_city, simulate_city
from epireach.studies.containment.formulas import SHARES
from epireach.studies.containment.settings import Containment
from epireach.theory.containment import mask_graph
from epireach.theory.type_graphs import graph_product, largest_eigenvalue


def _city_cost(scale: int, realisations: int) -> tuple[float, float]:
    """CPU seconds for a realisation of all of Fig. 2's points, and the arrays' peak in MB.

    The agents, the places, the index cases and the cap all grow by `scale`.
    """
    settings = Containment()
    outbreak = settings.outbreak.model_dump(exclude={"agents", "from_day", "from_cases"})
    for key in ("index_cases", "max_cases"):
        outbreak[key] *= scale
    layout = settings.layout.model_dump() | {"places": scale * settings.layout.places}
    measures = [Measures(*shares) for shares in design(settings.uptake)[SHARES].to_numpy()]
    city = random_city(scale * settings.outbreak.agents, **layout)

    def work() -> int:
        return len(simulate_city(city, measures, realisations, **outbreak).cases)

    seconds = cpu_seconds(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def rows() -> Iterator[Row]:
    (small, small_peak), (large, large_peak) = _city_cost(1, 10), _city_cost(10, 1)
    yield Row(
        "Virtual city, 1,000,000 agents, 46 sets of measures",
        large,
        "10 × the city of 100,000",
        10 * small,
        note=f"A ratio of 1 is linear. Working arrays: {large_peak:.0f} MB against {small_peak:.1f} MB.",
    )

    graphs = [mask_graph(number / 40, 0.5, 0.5) for number in range(1, 21)]
    yield Row(
        "Largest eigenvalue of 20 combined measures",
        cpu_seconds(lambda: len([largest_eigenvalue(*graphs) for _ in range(200)])),
        "The product matrix of only 10",
        cpu_seconds(lambda: len([largest_eigenvalue(graph_product(*graphs[:10]))]), repeats=1),
        note="The product of all 20 would have 2^40 entries.",
    )
