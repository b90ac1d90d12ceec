"""One place by age, in an ODE solver and in epydemix."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp

R0, LATENT_DAYS, INFECTIOUS_DAYS, DAYS = 1.8, 2, 3, 365
FIRST_CASES = 10_000  # so many that chance hardly moves the curve


def _features(days: Any, infectious: Any, recovered: float) -> NDArray[np.float64]:
    """The final size, the peak and the curve's mean day."""
    return np.array([recovered, np.max(infectious), np.average(days, weights=infectious)])


class Disease:
    def __init__(self, people: NDArray[np.int64], contacts: Any) -> None:
        meetings = people[:, None] * contacts
        self.people, self.contacts = people, (meetings + meetings.T) / (2 * people[:, None])
        self.transmission = R0 / INFECTIOUS_DAYS / np.linalg.eigvals(self.contacts).real.max()
        cases = np.rint(FIRST_CASES * people / people.sum()).astype(np.int64)
        self.start = np.array([people - cases, 0 * cases, cases, 0 * cases])

    @cached_property
    def _exact(self) -> NDArray[np.float64]:
        def slope(_: float, state: NDArray[np.float64]) -> NDArray[np.float64]:
            susceptible, exposed, infectious, _removed = state.reshape(4, -1)
            new = self.transmission * susceptible * (self.contacts @ (infectious / self.people))
            onsets, recoveries = exposed / LATENT_DAYS, infectious / INFECTIOUS_DAYS
            return np.concatenate([-new, new - onsets, onsets - recoveries, recoveries])

        days = np.arange(DAYS + 1)
        course = solve_ivp(slope, (0, DAYS), self.start.ravel(), t_eval=days, rtol=1e-9).y
        totals = course.reshape(4, -1, len(days)).sum(axis=1)
        return _features(days, totals[2], totals[3, -1])

    def error(self, days: ArrayLike, infectious: ArrayLike, recovered: float) -> float:
        """The largest relative error in those features."""
        return float(np.abs(_features(days, infectious, recovered) / self._exact - 1).max())


def _epydemix(disease: Disease, step: float) -> tuple[float, Callable[[], int]]:
    """Its error, and work. Its rates are corrected for the step, so that it has the right mean durations and R0."""
    from epydemix import EpiModel
    from epydemix.population import Population

    population, model = Population(), EpiModel(compartments=[*"SEIR"])
    population.add_population(disease.people, [*map(str, range(len(disease.people)))])
    population.add_contact_matrix(disease.contacts)
    model.set_population(population)
    model.add_transition("S", "E", "mediated", (disease.transmission, "I"))
    for source, target, days in (("E", "I", LATENT_DAYS), ("I", "R", INFECTIOUS_DAYS)):
        model.add_transition(source, target, "spontaneous", -np.log1p(-step / days) / step)
    first, start = pd.Timestamp("2020-01-01"), dict(zip("SEIR", disease.start, strict=True))

    def runs(count: int) -> list[Any]:
        return model.run_simulations(first, first + pd.Timedelta(days=DAYS), start, count, dt=step, rng=1).trajectories

    sample = runs(20)
    infectious, recovered = (np.mean([run.compartments[f"{name}_total"] for run in sample], axis=0) for name in "IR")
    # A row holds the counts at the end of its date.
    return disease.error(np.arange(len(infectious)) + 1, infectious, recovered[-1]), lambda: len(runs(5))


def steps_until_within(disease: Disease, accuracy: float) -> list[tuple[float, float, Callable[[], int]]]:
    """Each step that was tried, in days, with epydemix's error and work. The last is accurate enough."""
    tried = []
    for hours in (24, 12, 8, 6, 4, 3, 2, 1):
        tried.append((hours / 24, *_epydemix(disease, hours / 24)))
        if tried[-1][1] <= accuracy:
            break
    return tried
