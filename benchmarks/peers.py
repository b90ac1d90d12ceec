"""SIR on patches in other packages, each as near to our model as the package allows.

Each function prepares the model, untimed, and returns work that gives its number of major outbreaks. They start from
ten cases, since these packages take as long over an outbreak that dies out.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.networks.network import Network
from tests.reference.metapopulation import Travel

Work = Callable[[], int]


def _start(network: Network) -> NDArray[np.int64]:
    """S, I and R in each patch."""
    cases = 10 * (np.arange(len(network)) == 0)
    return np.array([network.population - cases, cases, 0 * cases])


def _major(network: Network, infections: Any) -> int:
    return int((np.asarray(infections) > network.population.sum() / 10).sum())


def _pysodm(network: Network, transmission: float, recovery: float, steps: int) -> Work:
    from pySODM.models.base import JumpProcess

    travel, rng = Travel(network), np.random.default_rng(1)

    class Patches(JumpProcess):
        states, parameters, dimensions = ["S", "I", "R"], ["beta"], ["patch"]

        @staticmethod
        def compute_rates(t: float, S: Any, I: Any, R: Any, beta: float) -> dict[str, list[Any]]:  # noqa: E741
            infection = beta * I / np.maximum(S + I + R, 1)
            return {"S": [travel.leaving, infection], "I": [travel.leaving, recovery + 0 * I], "R": [travel.leaving]}

        @staticmethod
        def apply_transitionings(t: float, tau: float, transitionings: Any, S: Any, I: Any, R: Any, beta: float) -> Any:  # noqa: E741
            net = {
                name: travel.arrivals(drawn[0].astype(int), rng) - drawn[0] for name, drawn in transitionings.items()
            }
            infected, recovered = transitionings["S"][1], transitionings["I"][1]
            return S + net["S"] - infected, I + net["I"] + infected - recovered, R + net["R"] + recovered

    start = dict(zip("SIR", _start(network), strict=True))
    model = Patches(start, {"beta": transmission}, coordinates={"patch": list(network.ids)})
    return lambda: _major(network, [model.sim(steps, tau=1)["R"].isel(time=-1).sum() for _ in range(5)])


def _gemlib(network: Network, transmission: float, recovery: float, steps: int) -> Work:
    import jax
    from gemlib.distributions import DiscreteTimeStateTransitionModel

    home = 1 - network.outflow / network.population

    def infection(day: float, state: Any) -> Any:
        share = state[:, 1] / network.population
        abroad = jax.ops.segment_sum(network.travel_rate * share[network.destination], network.origin, len(network))
        return transmission * (home * share + abroad)

    model = DiscreteTimeStateTransitionModel(
        transition_rate_fn=(infection, lambda day, state: recovery),
        incidence_matrix=np.array([[-1, 0], [1, -1], [0, 1]], np.float32),
        initial_state=_start(network).T.astype(np.float32),
        num_steps=steps,
    )
    infections = jax.jit(lambda key: model.sample(seed=key)[..., 0].sum())
    return lambda: _major(network, [infections(jax.random.key(seed)) for seed in range(5)])


def _epydemix(network: Network, transmission: float, recovery: float, steps: int) -> Work:
    from epydemix import EpiModel
    from epydemix.population import Population

    contacts = np.diag(1 - network.outflow / network.population)
    contacts[network.origin, network.destination] = network.travel_rate
    population, model = Population(), EpiModel(compartments=["S", "I", "R"])
    population.add_population(network.population, list(network.ids))
    population.add_contact_matrix(contacts)
    model.set_population(population)
    model.add_transition("S", "I", "mediated", (transmission, "I"))
    model.add_transition("I", "R", "spontaneous", recovery)
    first, start = pd.Timestamp("2020-01-01"), dict(zip("SIR", _start(network), strict=True))

    def work() -> int:
        runs = model.run_simulations(first, first + pd.Timedelta(days=steps), start, Nsim=2, rng=1).trajectories
        return _major(network, [run.compartments["R_total"][-1] for run in runs])

    return work


PEERS = {
    "pySODM": (_pysodm, "Travel competes with the transitions; our NumPy code spreads the travellers."),
    "gemlib": (_gemlib, "Nobody moves: patches are coupled in the force of infection. Compiled with JAX."),
    "epydemix": (_epydemix, "Nobody moves: patches are groups in a dense contact matrix. It keeps whole time series."),
}
