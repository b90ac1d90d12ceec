"""Expected counts, [compartment, place], taken through one step or, in continuous time, a part of one."""

import numpy as np
from numpy.typing import NDArray

from epireach.forecasting.setting import Setting, Spell

Counts = NDArray[np.float64]


class Dynamics:
    """Each method returns the new counts, and each place's infected who were free to travel, times the length."""

    def __init__(self, setting: Setting) -> None:
        model = setting.model
        self._setting, self._new = setting, model.index(model.infected_into)
        self.infected = [model.index(name) for name in model.infected]
        self._mobile = [model.index(name) for name in model.compartments if name not in model.immobile]
        self._changes = np.zeros((len(model.compartments),) * 2)  # [to, from]
        for source, target, rate in model.transitions:
            ends = [model.index(source), model.index(target)]
            self._changes[ends, ends[0]] += np.array([-1, 1]) * rate * setting.step_days

    def begin(self, spell: Spell) -> None:
        self.links = self._setting.moves(spell).T.tocsr()
        self._staying = self.links.diagonal()
        self.links.setdiag(0)

    def _moved(self, row: Counts) -> Counts:
        return self._staying * row + self.links @ row

    def _force(self, counts: Counts, contact: Counts) -> Counts:
        return contact * (self._setting.stage_weights @ counts[self.infected]) / np.maximum(counts.sum(axis=0), 1.0)

    def limited(self, counts: Counts, contact: Counts, length: float) -> tuple[Counts, Counts]:
        force = self._force(counts, contact)
        new = counts[0] * (force / (1 + force) if self._setting.steady_growth else -np.expm1(-force))
        counts[0] -= new
        counts += self._changes @ counts
        counts[self._new] += new
        travelling = counts[self.infected][self._setting.stage_travels].sum(axis=0)
        for compartment in self._mobile:
            counts[compartment] = self._moved(counts[compartment])
        return counts, travelling

    def _branched(self, cases: Counts, contact: Counts) -> Counts:
        setting = self._setting
        following = setting.stage_changes.T @ cases
        following[setting.stage(setting.model.infected_into)] += contact * (setting.stage_weights @ cases)
        return following

    def unlimited(self, cases: Counts, contact: Counts, length: float) -> tuple[Counts, Counts]:
        """Of the infected compartments alone, with susceptibles that never run short."""
        cases, travels = self._branched(cases, contact), self._setting.stage_travels
        travelling = cases[travels].sum(axis=0)
        for stage in np.flatnonzero(travels):
            cases[stage] = self._moved(cases[stage])
        return cases, travelling


class ContinuousDynamics(Dynamics):
    """The setting's matrices are rates. A step is x + h f(x + h/2 f(x + h/3 f(x))), whose last x is the step's mean."""

    def limited(self, counts: Counts, contact: Counts, length: float) -> tuple[Counts, Counts]:
        mean = following = counts
        for part in (3, 2, 1):
            mean, slope = following, self._changes @ following
            new = mean[0] * self._force(mean, contact)
            slope[0] -= new
            slope[self._new] += new
            for compartment in self._mobile:
                slope[compartment] += self._moved(mean[compartment])
            following = np.maximum(counts + length / part * slope, 0)
        return following, length * mean[self.infected][self._setting.stage_travels].sum(axis=0)

    def unlimited(self, cases: Counts, contact: Counts, length: float) -> tuple[Counts, Counts]:
        mean, following, travels = cases, cases, self._setting.stage_travels
        for part in (3, 2, 1):
            mean, slope = following, self._branched(following, contact)
            for stage in np.flatnonzero(travels):
                slope[stage] += self._moved(mean[stage])
            following = np.maximum(cases + length / part * slope, 0)
        return following, length * mean[travels].sum(axis=0)
