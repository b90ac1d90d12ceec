"""Expected counts, [compartment, place], taken through one step or, in continuous time, a part of one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.forecasting.setting import Setting, Spell

Counts = NDArray[np.float64]


class Step(NamedTuple):
    counts: Counts
    # For each place, over the step.
    imports: Counts  # the infected who arrive, and the residents whom cases from elsewhere infect
    travelling: Counts  # time spent infected and free to travel
    infectious: Counts  # time spent infectious, by its weight


class Dynamics:
    """In steps. `damping` scales the transmission of each place's cases."""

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
        """Of a new phase."""
        self._links, self._contact = self._setting.moves(spell).T.tocsr(), spell.contact
        self._staying = self._links.diagonal()
        self._links.setdiag(0)
        self._of_cases, self._of_susceptibles = self._setting.whereabouts(spell)
        self._each = spell.contact / np.maximum(self._of_susceptibles.T @ self._setting.network.population, 1.0)
        self._own = (
            self._of_susceptibles.multiply(self._of_cases) @ self._each,
            self._of_susceptibles.diagonal() * self._each,
        )

    def commuter_rates(self) -> Counts:
        """The infections by one infectious person along each link of commuters, then against it.

        Meetings in a third place are left out: this serves only to tell which places feed which.
        """
        links, people = self._setting.network.commuting, self._setting.network.population
        if not len(links.origin):
            return np.empty(0)
        home, work, away = links.origin, links.destination, self._of_cases[links.origin, links.destination]
        meeting = away * (self._each * self._of_cases.diagonal())[work]
        return np.concatenate([meeting * people[work], meeting * people[home]])

    def _moved(self, row: Counts) -> Counts:
        return self._staying * row + self._links @ row

    def _infections(self, cases: Counts, damping: Counts) -> tuple[Counts, Counts | float]:
        """Of each place's residents if all were susceptible, and those of them that come from elsewhere."""
        setting = self._setting
        if not setting.has_commuters:
            return self._contact * damping * (setting.stage_weights @ cases), 0.0
        moving, staying = (
            damping * ((setting.stage_weights * (setting.stage_travels == side)) @ cases) for side in (True, False)
        )
        force = self._of_susceptibles @ (self._each * (self._of_cases.T @ moving + staying))
        outside = np.maximum(force - self._own[0] * moving - self._own[1] * staying, 0)
        return setting.network.population * force, setting.network.population * outside

    def _step(self, counts: Counts, cases: Counts, outside: Counts | float, length: float) -> Step:
        travelling = length * cases[self._setting.stage_travels].sum(axis=0)
        return Step(
            counts,
            self._links @ travelling + length * outside,
            travelling,
            length * self._setting.stage_weights @ cases,
        )

    def limited(self, counts: Counts, damping: Counts, length: float) -> Step:
        people, (infections, outside) = (
            np.maximum(counts.sum(axis=0), 1.0),
            self._infections(counts[self.infected], damping),
        )
        force, outside = infections / people, outside * counts[0] / people
        new = counts[0] * (force / (1 + force) if self._setting.steady_growth else -np.expm1(-force))
        counts[0] -= new
        counts += self._changes @ counts
        counts[self._new] += new
        step = self._step(counts, counts[self.infected], outside, length)
        for compartment in self._mobile:
            counts[compartment] = self._moved(counts[compartment])
        return step

    def _branched(self, cases: Counts, damping: Counts, susceptible: Counts) -> tuple[Counts, Counts]:
        setting, (infections, outside) = self._setting, self._infections(cases, damping)
        following = setting.stage_changes.T @ cases
        following[setting.stage(setting.model.infected_into)] += infections * susceptible
        return following, outside * susceptible

    def unlimited(self, cases: Counts, damping: Counts, susceptible: Counts, length: float) -> Step:
        """Of the infected compartments alone, with a share of susceptibles that never runs short."""
        cases, outside = self._branched(cases, damping, susceptible)
        step = self._step(cases, cases, outside, length)
        for stage in np.flatnonzero(self._setting.stage_travels):
            cases[stage] = self._moved(cases[stage])
        return step


class ContinuousDynamics(Dynamics):
    """The setting's matrices are rates. A step is x + h f(x + h/2 f(x + h/3 f(x))), whose last x is the step's mean."""

    def limited(self, counts: Counts, damping: Counts, length: float) -> Step:
        following = counts
        for part in (3, 2, 1):
            mean, slope = following, self._changes @ following
            share, (infections, outside) = (
                mean[0] / np.maximum(mean.sum(axis=0), 1.0),
                self._infections(mean[self.infected], damping),
            )
            slope[0] -= share * infections
            slope[self._new] += share * infections
            for compartment in self._mobile:
                slope[compartment] += self._moved(mean[compartment])
            following = np.maximum(counts + length / part * slope, 0)
        return self._step(following, mean[self.infected], share * outside, length)

    def unlimited(self, cases: Counts, damping: Counts, susceptible: Counts, length: float) -> Step:
        following = cases
        for part in (3, 2, 1):
            mean, (slope, outside) = following, self._branched(following, damping, susceptible)
            for stage in np.flatnonzero(self._setting.stage_travels):
                slope[stage] += self._moved(mean[stage])
            following = np.maximum(cases + length / part * slope, 0)
        return self._step(following, mean, outside, length)
