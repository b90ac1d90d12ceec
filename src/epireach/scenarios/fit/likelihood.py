"""The likelihood of the data under the baseline: exact if deterministic, and otherwise by a particle filter.

A particle's past is fixed by the random key that it had in each stretch between two days with data. So the filter hands
back a run that agrees with the data as those keys alone, and `draws.started_run` plays it again.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.scenarios import BASELINE
from epireach.config.uncertain import Key
from epireach.errors import InputError
from epireach.fitting.noise import Censored, log_likelihood
from epireach.fitting.target import Evaluation
from epireach.scenarios.fit.expected import Expected, cells_of
from epireach.scenarios.fit.priors import DISPERSION, Priors, fitted_numbers
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.simulator import Cell, Simulator

# The budget is counted in evaluations, so that results do not depend on the machine. These rough costs set it.
_BUDGET_SECONDS, _LEAST_BUDGET, _MOST_BUDGET = 1200, 10_000, 100_000
_CALL_SECONDS, _REAL_CELL_SECONDS, _WHOLE_CELL_SECONDS = 2e-4, 1e-8, 2e-7
_FILTER_SECONDS, _FILTER_BYTES, _LEAST_PARTICLES = 0.2, 2e8, 200


class _Stretch(NamedTuple):
    until_day: int
    rows: pd.DataFrame  # in order of series, with the censored ones last
    expected: Expected
    series: list[tuple[Key, slice, NDArray[np.float64]]]  # the key of its dispersion, its rows, and their counts
    censored: list[tuple[Key, slice, Censored]]


def dispersion_key(series: str) -> Key:
    return (series, "dispersion")


def fitted_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Those whose count is known exactly."""
    return rows[~rows.held_out & rows["count"].notna()]


def likelihood_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The fitted rows, with those whose count is censored."""
    return rows[~rows.held_out & (rows["count"].notna() | rows.at_most.notna())]


def _stretch(rows: pd.DataFrame, watched: list[Cell]) -> _Stretch:
    rows = rows.assign(is_censored=rows.at_most.notna())
    rows = rows.sort_values(["is_censored", "series"], kind="stable").reset_index(drop=True)
    series, censored = [], []
    for (is_censored, name), own in rows.groupby(["is_censored", "series"]):
        key, positions = dispersion_key(str(name)), slice(own.index[0], own.index[-1] + 1)
        if is_censored:
            censored.append((key, positions, Censored(own.at_least.to_numpy(), own.at_most.to_numpy())))
        else:
            series.append((key, positions, own["count"].to_numpy()))
    return _Stretch(math.ceil(rows.day.max()), rows, Expected(rows, watched), series, censored)


def _resampled(weights: NDArray[np.float64], count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Indices of the particles that survive systematic resampling."""
    edges = np.cumsum(weights)
    return np.searchsorted(edges, (np.arange(count) + rng.random()) * (edges[-1] / count * (1 - 1e-15)), side="right")


def _new_keys(rng: np.random.Generator, count: int) -> NDArray[np.uint64]:
    return rng.bit_generator.random_raw(count)


class Likelihood(Priors):
    """A `fitting.target.Target`."""

    def __init__(self, plan: Plan, rows: pd.DataFrame, evaluations: int | None = None) -> None:
        self.plan, self._evaluations, self.is_exact = plan, evaluations, plan.question.is_deterministic
        rough = {dispersion_key(name): DISPERSION for name in rows.series[rows.noise != "poisson"].unique()}
        self.model_keys = list(fitted_numbers(plan.question))
        super().__init__(fitted_numbers(plan.question) | rough, not self.is_exact)
        self.watched = list(dict.fromkeys(cells_of(rows)))
        fitted = likelihood_rows(rows)
        parts = [fitted] if self.is_exact else [own for _, own in fitted.groupby(np.ceil(fitted.day))]
        self.stretches = [_stretch(part, self.watched) for part in parts]
        self.blocker: tuple[float, str, float] = (
            -1.0,
            "",
            0.0,
        )  # the latest day, source and count that had no probability
        self._impossible_point = Evaluation(-math.inf, np.zeros(0 if self.is_exact else len(self.stretches), np.uint64))
        self.most_particles = 0 if self.is_exact else self._most_particles()

    @property
    def _run_seconds(self) -> float:
        plan = self.plan
        steps = self.stretches[-1].until_day / (plan.question.step_days or plan.clock.step_days)
        links = len(plan.network.origin) * len(plan.disease.compartments) + len(plan.network.commuting.origin)
        cells = len(plan.network) * len(plan.disease.compartments)
        return steps * (
            (5 * cells + links) * _REAL_CELL_SECONDS
            if self.is_exact
            else (3 * cells + links / 20) * _WHOLE_CELL_SECONDS
        )

    def _most_particles(self) -> int:
        one = Simulator(self.plan, BASELINE, self.watched).start(np.zeros(1, np.uint64))
        size = sum(array.nbytes for array in (*one.arrays, *one.recorded))
        return int(max(min(_FILTER_SECONDS / (self._run_seconds + 1e-5), _FILTER_BYTES / size), _LEAST_PARTICLES))

    def budget(self, particles: int) -> int:
        seconds = _CALL_SECONDS * (4 + len(self.stretches)) + max(particles, 1) * self._run_seconds
        return self._evaluations or int(np.clip(_BUDGET_SECONDS / seconds, _LEAST_BUDGET, _MOST_BUDGET))

    def simulator(self, values: Mapping[Key, float], plan: Plan | None = None) -> Simulator:
        """The baseline with these parameters. To go past the fitted days, give the plan that has the posterior."""
        plan = (plan or self.plan).with_values({key: values[key] for key in self.model_keys})
        return Simulator(plan, BASELINE, self.watched)

    def _log_likelihoods(
        self, stretch: _Stretch, means: NDArray[np.float64], values: Mapping[Key, float]
    ) -> NDArray[np.float64]:
        logs = sum(log_likelihood(counts, means[:, own], values.get(key)) for key, own, counts in stretch.series)
        ranges = sum(bounds.log_likelihood(means[:, own], values.get(key)) for key, own, bounds in stretch.censored)
        return np.asarray(logs + ranges)

    def _impossible(self, stretch: _Stretch, means: NDArray[np.float64]) -> Evaluation:
        if stretch.until_day > self.blocker[0]:
            rows = stretch.rows.fillna({"count": stretch.rows.at_least})
            counts = rows["count"].to_numpy()
            runs_without = ((means <= 0) & (counts > 0)).sum(axis=0)
            row = rows[runs_without == runs_without.max()].sort_values("day", kind="stable").iloc[0]
            self.blocker = max(self.blocker, (float(row.day), row.source, row["count"]))
        return self._impossible_point

    def evaluate(self, point: NDArray[np.float64], particles: int, rng: np.random.Generator) -> Evaluation:
        values = self.values(point)
        try:
            return self._solve(values) if self.is_exact else self.filter(values, particles, rng)
        except InputError:  # a prior's tail, beyond what the plan has checked, such as more cases than people
            return self._impossible_point

    def _solve(self, values: Mapping[Key, float]) -> Evaluation:
        simulator, (stretch,) = self.simulator(values), self.stretches
        state = simulator.advance(simulator.start(np.zeros(1, np.uint64)), stretch.until_day)
        means = stretch.expected.of(state, simulator.plan)
        log = float(self._log_likelihoods(stretch, means, values)[0])
        return Evaluation(log) if log > -math.inf else self._impossible(stretch, means)

    def filter(self, values: Mapping[Key, float], particles: int, rng: np.random.Generator) -> Evaluation:
        """The bootstrap filter. It resamples once under half of the particles are effective."""
        simulator, total, logs = self.simulator(values), 0.0, np.zeros(particles)
        state, pasts = simulator.start(_new_keys(rng, particles)), np.empty((particles, len(self.stretches)), np.uint64)
        for number, stretch in enumerate(self.stretches):
            pasts[:, number] = state.keys
            means = stretch.expected.of(simulator.advance(state, stretch.until_day), simulator.plan)
            logs += self._log_likelihoods(stretch, means, values)
            if not (top := logs.max()) > -math.inf:
                return self._impossible(stretch, means)
            weights = np.exp(logs - top)
            weight, is_last = weights.sum(), stretch is self.stretches[-1]
            if is_last or weight**2 < (weights**2).sum() * particles / 2:
                total, logs[:] = total + top + math.log(weight / particles), 0.0
                pasts = pasts[chosen := _resampled(weights, 1 if is_last else particles, rng)]
                if not is_last:
                    state = state.take(chosen)
                    state.keys = _new_keys(rng, particles)
        return Evaluation(float(total), pasts[0])
