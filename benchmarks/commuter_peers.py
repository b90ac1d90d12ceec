"""A year of SEIR among commuters in NumPy and in other packages. Each prepares work that gives its number of runs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.numpy_baselines import nearly_binomial
from epireach.networks.network import Network
from epireach.theory.commuting import presence

TRANSMISSION, ONSET, RECOVERY, DAYS = 0.6, 1 / 2, 1 / 3, 365


def _force_matrix(network: Network) -> NDArray[np.float32]:
    shares = presence(network).toarray()
    return ((shares * -np.log1p(-TRANSMISSION / (network.population @ shares))) @ shares.T).astype(np.float32)


def numpy_sizes(network: Network, cases: NDArray[np.int64], runs: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Our model in steps of a day, with our approximation of large counts, and one BLAS product a step for all runs."""
    force, shape = _force_matrix(network), (len(network), runs)
    counts = [np.broadcast_to(start[:, None], shape).copy() for start in (network.population - cases, 0 * cases, cases)]
    susceptible, exposed, infectious = (values.reshape(-1) for values in counts)
    arrival = np.where(counts[2] > 0, 0, -1).reshape(-1)
    for day in range(1, DAYS + 1):
        chance = -np.expm1(-(force @ counts[2].astype(np.float32)).reshape(-1))
        new = nearly_binomial(rng, susceptible, chance, infectious >= 1000)
        for people, rate, following in ((infectious, RECOVERY, None), (exposed, ONSET, infectious)):
            some = np.flatnonzero(people > 0)
            moving = nearly_binomial(rng, people[some], rate, people[some] >= 1000)
            people[some] -= moving
            if following is not None:
                following[some] += moving
        susceptible -= new
        exposed += new
        arrival[(new > 0) & (arrival < 0)] = day
        if not (exposed.any() or infectious.any()):
            break
    return network.population.sum() - counts[0].sum(axis=0)


def gemlib(network: Network, cases: NDArray[np.int64]) -> Callable[[], int]:
    import jax
    from gemlib.distributions import DiscreteTimeStateTransitionModel

    force = jax.numpy.asarray(_force_matrix(network))
    model = DiscreteTimeStateTransitionModel(
        transition_rate_fn=(
            lambda day, state: force @ state[:, 2],
            lambda day, state: -np.log1p(-ONSET),
            lambda day, state: -np.log1p(-RECOVERY),
        ),
        incidence_matrix=np.array([[-1, 0, 0], [1, -1, 0], [0, 1, -1], [0, 0, 1]], np.float32),
        initial_state=np.array([network.population - cases, 0 * cases, cases, 0 * cases], np.float32).T,
        num_steps=DAYS,
    )
    infections = jax.jit(lambda key: model.sample(seed=key)[..., 0].sum())
    return lambda: _major(network, [infections(jax.random.key(seed)) for seed in range(3)])


def memilio(network: Network, cases: NDArray[np.int64]) -> Callable[[], int]:
    from memilio.simulation import AgeGroup, LogLevel, Region, oseir_metapop, set_log_level

    set_log_level(LogLevel.Off)
    model, everybody, states = oseir_metapop.Model(len(network), 1), AgeGroup(0), oseir_metapop.InfectionState
    for place, (people, first) in enumerate(zip(network.population, cases, strict=True)):
        model.populations[Region(place), everybody, states.Susceptible] = people - first
        model.populations[Region(place), everybody, states.Infected] = first
    parameters = model.parameters
    for place in map(Region, range(len(network))):
        parameters.TimeExposed[place, everybody], parameters.TimeInfected[place, everybody] = 1 / ONSET, 1 / RECOVERY
        parameters.TransmissionProbabilityOnContact[place, everybody] = TRANSMISSION
    parameters.ContactPatterns.cont_freq_mat[0].baseline = np.ones((1, 1))
    model.set_commuting_strengths(presence(network, 2).toarray())  # it applies them for half of the time

    def work() -> int:
        course = oseir_metapop.simulate(0, DAYS, 0.5, model)  # it must outlive the view of its last row
        return _major(network, [course.get_last_value().reshape(-1, 4)[:, 3].sum()])

    return work


def _major(network: Network, infections: Any) -> int:
    return int((np.asarray(infections) > network.population.sum() / 2).sum())
