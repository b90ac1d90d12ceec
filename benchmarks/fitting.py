"""How long a fit takes."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from benchmarks import fit_peers
from benchmarks.fit_cases import BOYS, italy, italy_totals, new_fit, one_place, school
from benchmarks.real_data import real_commuters
from benchmarks.timing import Row
from epireach.fitting.sampling import diagnose
from epireach.networks.network import Network
from epireach.scenarios.fit.steps import Fitted

_SEEDS = 3


def _timed(network: Network, scenario: dict[str, Any], seeds: int = _SEEDS) -> tuple[float, Fitted]:
    """The whole fit, from its tuning to its table of predictions, on the seed with the median time."""
    rng, runs = np.random.default_rng(1), []
    likelihood = new_fit(network, scenario).likelihood
    likelihood.evaluate(likelihood.draw_prior(rng, 1)[0], 2, rng)  # loads the kernels
    diagnose(rng.random((2, 10, 1)))  # and the library
    for seed in range(1, seeds + 1):
        began = time.process_time()
        fitted = new_fit(network, scenario, seed).run()
        runs.append((time.process_time() - began, fitted))
    return sorted(runs, key=lambda run: run[0])[seeds // 2]


def _note(fitted: Fitted) -> str:
    particles = f" of {fitted.particles:,} particles" * bool(fitted.particles)
    return (
        f"R-hat {fitted.diagnostics.r_hat.max():.3f} and {fitted.diagnostics.effective_draws.min():,.0f} effective "
        f"draws, from {fitted.evaluations:,} evaluations{particles}."
    )


def rows() -> Iterator[Row]:
    seconds, fitted = _timed(one_place(BOYS), school("deterministic", "poisson"))
    yield Row("Fit of the boarding school, deterministic", seconds, "The target", 5, 1, _note(fitted))
    theirs = None
    with suppress(ImportError):
        theirs = fit_peers.pysodm_seconds_a_draw()
    note = "The same model and Poisson noise. Our tuning is counted, but not its search or warm-up."
    ours = seconds / fitted.diagnostics.effective_draws.min()
    yield Row("The same, for each effective draw", ours, "pySODM with emcee", theirs, 20, note)

    seconds, fitted = _timed(one_place(BOYS), school("stochastic", "negative_binomial"))
    yield Row("Fit of the boarding school, particle filter", seconds, "The target", 30, 1, _note(fitted))
    low, high = fitted.posterior.value[fitted.posterior.parameter == "model.r0"].quantile([0.05, 0.95])
    theirs, note = None, f"Our 90% interval of R0 is {high - low:.2f} wide."
    with suppress(ImportError):
        particles = int(fitted.diagnostics.effective_draws.min())
        theirs, width = fit_peers.epydemix_seconds(high - low, particles, 20 * seconds)
        note += (
            f" Its own is {width:.2f} wide by then, with {particles} particles, in steps of a day and with no noise."
        )
    yield Row("The same, to an equally narrow posterior", seconds, "epydemix's ABC", theirs, 20, note)

    if network := real_commuters("italy-2020"):
        seconds, fitted = _timed(network, italy(network, italy_totals(), "2020-03-31"), seeds=1)
        note = f"{_note(fitted)} The target is for two cores, and this is one."
        yield Row("Fit of Italy's 107 provinces with commuters, deterministic", seconds, "The target", 300, 1, note)
