"""The boarding school in other packages, with the same priors."""

import time
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from benchmarks.fit_cases import BOYS, SCHOOL_CASES, SCHOOL_PRIORS
from epireach.fitting.sampling import diagnose

_WALKERS, _STEPS, _WARM_UP = 8, 1500, 100


def pysodm_seconds_a_draw() -> float:
    """For each effective draw. The walkers start at the answer, and neither that search nor the warm-up is charged."""
    import emcee
    from pySODM.models.base import ODE
    from pySODM.optimization.objective_functions import ll_poisson, log_posterior_probability

    class School(ODE):
        states, parameters = ["S", "I", "R"], list(SCHOOL_PRIORS)

        @staticmethod
        def integrate(t: float, S: Any, I: Any, R: Any, r0: float, infectious_days: float) -> Any:  # noqa: E741
            infections, recoveries = r0 / infectious_days * S * I / BOYS, I / infectious_days
            return -infections, infections - recoveries, recoveries

    model = School({"S": BOYS - 1, "I": 1}, {"r0": 3.5, "infectious_days": 2.1})
    counts = pd.read_csv(SCHOOL_CASES).rename(columns={"day": "time"}).set_index("time")["count"]
    bounds = list(SCHOOL_PRIORS.values())
    posterior = log_posterior_probability(model, list(SCHOOL_PRIORS), bounds, [counts], ["I"], [ll_poisson], [[]], 0)
    starts = np.random.default_rng(1).normal([3.55, 2.1], 0.02, (_WALKERS, 2))
    # Of emcee's moves, this needs the fewest evaluations here.
    sampler = emcee.EnsembleSampler(_WALKERS, 2, posterior, moves=emcee.moves.DEMove())
    state, began = sampler.run_mcmc(starts, _WARM_UP), time.process_time()
    sampler.run_mcmc(state, _STEPS)
    seconds = time.process_time() - began
    return seconds / diagnose(sampler.get_chain(discard=_WARM_UP).swapaxes(0, 1))[1].min()


class _Enough(Exception):
    pass


def epydemix_seconds(width: float, particles: int, most_seconds: float) -> tuple[float, float]:
    """Its ABC-SMC, until the 90% interval of R0 is as narrow as `width`. Returns the time, and the width by then."""
    from epydemix import EpiModel, simulate
    from epydemix.calibration import ABCSampler
    from epydemix.population import Population
    from epydemix.utils.abc_smc_utils import DefaultPerturbationContinuous

    population, model = Population(), EpiModel(compartments=["S", "I", "R"])
    population.add_population([BOYS], ["boys"])
    population.add_contact_matrix(np.ones((1, 1)))
    model.set_population(population)
    model.add_transition("S", "I", "mediated", ("beta", "I"))
    model.add_transition("I", "R", "spontaneous", "gamma")
    start = {name: np.array([people]) for name, people in zip("SIR", (BOYS - 1, 1, 0), strict=True)}
    widths = []

    def in_bed(given: dict[str, Any]) -> dict[str, Any]:
        rates = {"beta": given["r0"] / given["infectious_days"], "gamma": 1 / given["infectious_days"]}
        run = simulate(model, "1978-01-22", "1978-02-04", start, rng=given["rng"], **rates)
        return {"data": run.compartments["I_total"]}

    class Watching(DefaultPerturbationContinuous):
        """It is shown each generation."""

        def update(self, drawn: NDArray[np.float64], weights: NDArray[np.float64], names: list[str]) -> None:
            ends = np.quantile(drawn[:, 0], [0.05, 0.95], weights=weights, method="inverted_cdf")
            widths.append(float(ends[1] - ends[0]))
            if widths[-1] <= width or time.process_time() > began + most_seconds:
                raise _Enough
            super().update(drawn, weights, names)

    priors = {key: stats.uniform(low, high - low) for key, (low, high) in SCHOOL_PRIORS.items()}
    sampler, began = (
        ABCSampler(in_bed, priors, {}, pd.read_csv(SCHOOL_CASES)["count"].to_numpy(), rng=1),
        time.process_time(),
    )
    with suppress(_Enough):
        sampler.run_smc(particles, 100, perturbations={key: Watching(key) for key in priors}, verbose=False)
    return time.process_time() - began, widths[-1]
