"""A model and a period's measures as arrays. Inside the kernels, time is counted in steps."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.inputs import Entrance, Period, entrance
from epireach.engines.metapopulation.memo import remembered
from epireach.engines.metapopulation.movement.routes import Departures, Routes, build_routes, departures
from epireach.networks.network import Network


class Rates(NamedTuple):
    """A channel moves people from one compartment to another. The first are infections, as in `into`."""

    source: NDArray[np.uint64]  # of each channel
    target: NDArray[np.uint64]
    rate: NDArray[np.float64]  # [channel, place], for each person; for an infection, a share of the force
    into: Entrance
    # Of each compartment.
    infectiousness: NDArray[np.float64]
    exit: NDArray[np.float64]  # the sum of its transitions' rates
    is_infected: NDArray[np.bool_]
    is_mobile: NDArray[np.bool_]
    # Positions.
    infected: NDArray[np.uint64]
    mobile: NDArray[np.uint64]
    progressions: NDArray[np.uint64]  # the channels from infected compartments


def _depths(model: Model) -> dict[str, int]:
    """Of the user's compartments: an order in which every move leads onwards, but for those that close a circle."""
    order: list[str] = []
    recorded, parent = set(), dict(zip(model.compartments, model.layout.parents, strict=True))
    ends = ((parent[source], parent[target]) for source, target, _ in model.transitions)
    moves = dict.fromkeys([(parent[model.susceptible], model.infected_into), *ends])

    def visit(name: str) -> None:
        if name not in recorded:
            recorded.add(name)
            for source, target in moves:
                if source == name:
                    visit(target)
            order.append(name)

    for name in model.layout.parents:
        visit(name)
    return {name: depth for depth, name in enumerate(reversed(order))}


def step_rates(model: Model, network: Network, step_days: float) -> Rates:
    """Channels follow the course of the disease, so that a leap can take people through several."""
    depth, names, groups, into = (
        _depths(model),
        model.compartments,
        model.group_count,
        entrance(model, model.infected_into),
    )
    moves = [(model.index(source), model.index(target), rate) for source, target, rate in model.transitions]
    channels: list[tuple[Any, ...]] = [
        *((number % groups, row, into.share.flat[number]) for number, row in enumerate(into.row.flat)),
        *((a, b, step_days * rate) for a, b, rate in sorted(moves, key=lambda m: depth[model.layout.parents[m[0]]])),
    ]
    source, target = (np.array([channel[end] for channel in channels], np.uint64) for end in (0, 1))
    is_infected, is_mobile, rates = model.is_infected, model.is_mobile, np.empty((len(channels), len(network)))
    for row, channel in zip(rates, channels, strict=True):
        row[:] = channel[2]
    return Rates(
        source,
        target,
        rates,
        into,
        model.weights,
        step_days * np.array([model.exit_rate(name) for name in names], float),
        is_infected,
        is_mobile,
        *(np.flatnonzero(chosen).astype(np.uint64) for chosen in (is_infected, is_mobile, is_infected[source])),
    )


class Journeys(NamedTuple):
    rates: Routes  # `probability` and `leaving` are rates, for each step
    first: Departures  # with the probability that a person leaves in the step,
    second: Departures  # and the probability that one who has arrived leaves again


def step_journeys(network: Network, period: Period, step_days: float) -> Journeys:
    return remembered(network, "journeys", (period.travel, step_days), lambda: _journeys(network, period, step_days))


def _journeys(network: Network, period: Period, step_days: float) -> Journeys:
    """The two probabilities are right to second order, and keep a population with balanced flows exactly as it is."""
    routes = build_routes(network, network.travel_rate * step_days * period.travel, None)
    leaving, flow = routes.leaving, routes.probability * network.population[routes.origin]
    inflow, weighted = (
        np.bincount(routes.destination, flow * weight, len(network)) for weight in (1, leaving[routes.origin])
    )
    of_sources = np.where(inflow > 0, weighted / np.maximum(inflow, 1e-300), leaving)
    probabilities = leaving * (1 - leaving / 2), leaving / (2 - of_sources)
    return Journeys(
        routes, *(departures(probability, routes.departures.table.size > 0) for probability in probabilities)
    )
