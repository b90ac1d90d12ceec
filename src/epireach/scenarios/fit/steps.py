"""A fit's three steps: tune, run each chain, and finish. The workflow makes a job of each."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pandas as pd

from epireach.config.fit import Sampler
from epireach.config.uncertain import key_path
from epireach.errors import InputError
from epireach.fitting.chains import Chain
from epireach.fitting.sampling import Draws, converge, first_chain
from epireach.fitting.target import CHAINS, NoLikelihoodError, TooNoisyError
from epireach.fitting.tuning import Tuning, tune
from epireach.sampling.streams import generator
from epireach.scenarios.fit import warnings as cautions
from epireach.scenarios.fit.likelihood import Likelihood, likelihood_rows
from epireach.scenarios.fit.misfit import misfits
from epireach.scenarios.fit.posterior import Posterior
from epireach.scenarios.fit.predictions import fit_table, posterior_predictive, predict
from epireach.scenarios.planning.plan import Plan

progress_log = logging.getLogger("epireach.progress")

_PROGRESS_SECONDS = 10
_EFFECTIVE_DRAWS = {"deterministic": 1000, "reaction_diffusion": 1000, "stochastic": 400}


class Fitted(NamedTuple):
    draws: Posterior
    posterior: pd.DataFrame
    diagnostics: pd.DataFrame
    fit: pd.DataFrame
    warnings: list[str]
    evaluations: int
    particles: int


class Fit:
    def __init__(self, plan: Plan, rows: pd.DataFrame, sampler: Sampler, seed: int) -> None:
        self.likelihood, self._seed = Likelihood(plan, rows, sampler.evaluations), seed
        self._rows = rows.reset_index(drop=True)
        self._wanted = sampler.effective_draws or _EFFECTIVE_DRAWS[plan.question.engine]
        self._told = time.monotonic()

    def _progress(self, words: str) -> None:
        if time.monotonic() > self._told + _PROGRESS_SECONDS:
            self._told = time.monotonic()
            progress_log.warning("Fitting: %s.", words)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        other = "Write `engine: deterministic`, which fits any number of series"
        try:
            yield
        except NoLikelihoodError as error:
            _, source, count = self.likelihood.blocker
            raise InputError(
                f"{source}: no draw of the prior can produce the data. In {error.tried:,} draws, the model had nobody "
                f"for this count of {count:,.15g}, or for an earlier one. Check the first cases, their "
                "place and day, the links, the `quantity` and the priors."
                + f" Or the particle filter has lost its way. {other}."
                * (not self.likelihood.is_exact)
            ) from None
        except TooNoisyError:
            raise InputError(
                f"fit: the data defeat the particle filter: too few of its {self.likelihood.most_particles:,} runs "
                f"come near all the counts. {other}. Or fit fewer series, with `noise: negative_binomial`."
            ) from None

    def tune(self) -> Tuning:
        with self._explained():
            return tune(self.likelihood, generator(self._seed, "fit/tuning"), self._progress)

    def chain(self, tuning: Tuning, number: int) -> Chain:
        with self._explained():
            return first_chain(self.likelihood, tuning, self._wanted, self._seed, number, self._progress)

    def converge(self, tuning: Tuning, chains: Sequence[Chain]) -> Draws:
        return converge(self.likelihood, tuning, chains, self._wanted, self._seed, self._progress)

    def _posterior(self, draws: Draws) -> Posterior:
        likelihood, drawn = self.likelihood, [*map(self.likelihood.values, draws.points)]
        return Posterior(
            {key: np.array([values[key] for values in drawn]) for key in likelihood.numbers},
            [] if likelihood.is_exact else [stretch.until_day for stretch in likelihood.stretches],
            draws.keys,
            sorted({cell.place for cell in likelihood.watched if cell.place is not None}),
            float(likelihood_rows(self._rows).day.max()),
        )

    def finish(self, tuning: Tuning, chains: Sequence[Chain]) -> Fitted:
        likelihood, draws = self.likelihood, self.converge(tuning, chains)
        posterior, names = self._posterior(draws), [*map(key_path, likelihood.numbers)]
        predictive = posterior_predictive(likelihood, posterior, self._rows, self._seed, self._progress)
        predicted = predict(predictive, self._rows, self._seed)
        table = {
            "draw": np.repeat(np.arange(len(draws.points)), len(names)),
            "parameter": names * len(draws.points),
            "value": np.column_stack([*posterior.values.values()]).ravel().astype(float),
        }
        own_numbers = {key: likelihood.numbers[key] for key in likelihood.model_keys}
        warnings = [
            *cautions.convergence(names, draws, self._wanted, likelihood.is_exact),
            *misfits(likelihood.plan, predicted, predictive, self._seed),
            *cautions.edges(own_numbers, likelihood.levels(draws.points)),
            *cautions.early_allocations(likelihood.plan.given(posterior)),
        ]
        diagnostics = pd.DataFrame({"parameter": names, "r_hat": draws.r_hat, "effective_draws": draws.effective})
        fit = fit_table(likelihood, predicted)
        return Fitted(posterior, pd.DataFrame(table), diagnostics, fit, warnings, draws.evaluations, tuning.particles)

    def run(self) -> Fitted:
        tuning = self.tune()
        return self.finish(tuning, [self.chain(tuning, number) for number in range(CHAINS)])
