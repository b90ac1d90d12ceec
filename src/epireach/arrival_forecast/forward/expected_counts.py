"""Expected counts, [compartment, place], taken through one step or, in continuous time, a part of one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import diags_array

from epireach.arrival_forecast.forward.kernels import Local, arrivals, arriving, flow
from epireach.arrival_forecast.intervals import Interval, compartment_rates
from epireach.arrival_forecast.setting import Setting

Counts = NDArray[np.float64]

_DENSE = 16  # compartments, up to which a dense product is faster


class Step(NamedTuple):
    counts: Counts
    # For each place, over the step.
    imports: Counts  # the infected who arrive, and the residents whom cases from elsewhere infect
    travelling: Counts  # time spent infected and free to travel
    infectious: Counts  # time spent infectious, by its weight


def _rows(are_chosen: NDArray[np.bool_]) -> slice | NDArray[np.int64]:
    """A slice if it can be, which copies nothing."""
    rows = np.flatnonzero(are_chosen)
    return slice(rows[0], rows[-1] + 1) if len(rows) and np.ptp(rows) < len(rows) else rows


class Dynamics:
    """In steps. `damping` scales the transmission of each place's cases."""

    def __init__(self, setting: Setting) -> None:
        model = setting.model
        self._setting, self._groups, self.infected = setting, model.group_count, _rows(model.is_infected)
        self._mobile, self._travels = _rows(model.is_mobile), _rows(setting.stage_travels)
        changes = compartment_rates(model) * setting.step_days
        self._changes = changes.toarray() if len(model.compartments) <= _DENSE else changes
        self._entering = setting.entering(model.infected_into)
        self._weights = setting.stage_weights * np.eye(self._groups)[:, model.group_of[self.infected]]  # [group, stage]

    def begin(self, interval: Interval) -> None:
        """Of a new phase."""
        self._interval, links = interval, self._setting.moves(interval).T.tocsr()
        self._staying = links.diagonal()
        links.setdiag(0)
        self._arriving = arriving(links)
        self._shares, self._present = self._setting.whereabouts(interval)
        self._at_home, self._visitors = self._shares.diagonal(), self._shares.T.tocsr()
        self._both_away = (self._shares - diags_array(self._at_home)).power(2)
        self.set_season(1.0)
        self.commuter_rates = self._commuter_rates()

    def set_season(self, factor: Counts | float) -> None:
        self._contact = self._interval.contact * factor
        self._each = self._contact / self._present
        self._each_away = self._both_away @ self._each

    def _commuter_rates(self) -> Counts:
        """The infections by one infectious person along each link of commuters, then against it.

        Meetings in a third place are left out: this serves only to tell which places feed which.
        """
        network, links = self._setting.network, self._setting.network.commuting
        if not len(links.origin):
            return np.empty(0)
        home, work, away = links.origin, links.destination, self._shares[links.origin, links.destination]
        commuting = network.may_commute / np.maximum(network.population, 1)
        meeting = away * commuting[home] * (self._each * self._at_home)[work]
        people = network.population * self._setting.openness
        return np.concatenate([meeting * people[work], meeting * people[home]])

    def _moved(self, rows: Counts) -> Counts:
        return self._staying * rows + arrivals(self._arriving, np.ascontiguousarray(rows))

    def _infections(self, cases: Counts, damping: Counts) -> tuple[Counts, Counts | float]:
        """[group, place]: of the residents if all were susceptible and in it, and those that come from elsewhere."""
        setting, interval = self._setting, self._interval
        if not setting.has_commuters:
            return self._contact * damping * setting.mixed(interval, self._weights @ cases), 0.0
        commutes, goes_out = setting.commutes[self.infected], setting.commutes[: self._groups, None]
        moving, staying = (damping * ((self._weights * (commutes == side)) @ cases) for side in (True, False))
        there = self._each * setting.mixed(interval, (self._visitors @ moving.T).T + staying)
        own = self._each * setting.mixed(interval, self._at_home * moving + staying)
        force = np.where(goes_out, (self._shares @ there.T).T, there)
        own = np.where(goes_out, self._at_home * own + self._each_away * setting.mixed(interval, moving), own)
        return force * setting.network.population, np.maximum(force - own, 0.0) * setting.network.population

    def _step(self, counts: Counts, cases: Counts, outside: Counts, length: float) -> Step:
        travelling = length * cases[self._travels].sum(axis=0)
        return Step(
            counts,
            arrivals(self._arriving, travelling[None])[0] + length * outside.sum(axis=0),
            travelling,
            length * self._setting.stage_weights @ cases,
        )

    def limited(self, counts: Counts, damping: Counts, length: float) -> Step:
        people, (infections, outside) = (
            np.maximum(counts.sum(axis=0), 1.0),
            self._infections(counts[self.infected], damping),
        )
        susceptible = counts[: self._groups]
        force, outside = infections / people, outside * susceptible / people
        new = susceptible * (force / (1 + force) if self._setting.steady_growth else -np.expm1(-force))
        susceptible -= new
        counts += self._changes @ counts
        counts[self.infected] += self._entering @ new
        step = self._step(counts, counts[self.infected], outside, length)
        counts[self._mobile] = self._moved(counts[self._mobile])
        return step

    def _branched(self, cases: Counts, damping: Counts, susceptible: Counts) -> tuple[Counts, Counts]:
        setting, (infections, outside) = self._setting, self._infections(cases, damping)
        return setting.stage_changes.T @ cases + self._entering @ (infections * susceptible), outside * susceptible

    def unlimited(self, cases: Counts, damping: Counts, susceptible: Counts, length: float) -> Step:
        """Of the infected compartments alone, with a share of susceptibles that never runs short."""
        cases, outside = self._branched(cases, damping, susceptible)
        step = self._step(cases, cases, outside, length)
        cases[self._travels] = self._moved(cases[self._travels])
        return step


class ContinuousDynamics(Dynamics):
    """The setting's matrices are rates. A step is x + h f(x + h/2 f(x + h/3 f(x))), whose last x is the step's mean."""

    def limited(self, counts: Counts, damping: Counts, length: float) -> Step:
        following = counts
        for part in (3, 2, 1):
            mean, slope = following, self._changes @ following
            share, (infections, outside) = (
                mean[: self._groups] / np.maximum(mean.sum(axis=0), 1.0),
                self._infections(mean[self.infected], damping),
            )
            slope[: self._groups] -= share * infections
            slope[self.infected] += self._entering @ (share * infections)
            slope[self._mobile] += self._moved(mean[self._mobile])
            following = np.maximum(counts + length / part * slope, 0)
        return self._step(following, mean[self.infected], share * outside, length)

    def unlimited(self, cases: Counts, damping: Counts, susceptible: Counts, length: float) -> Step:
        following = cases
        for part in (3, 2, 1):
            mean, (slope, outside) = following, self._branched(following, damping, susceptible)
            slope[self._travels] += self._moved(mean[self._travels])
            following = np.maximum(cases + length / part * slope, 0)
        return self._step(following, mean, outside, length)


class SimpleDynamics(ContinuousDynamics):
    """The same in one kernel, for one group with no commuters."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        model, is_infected = setting.model, setting.model.is_infected
        weights, entering = np.zeros((2, len(is_infected)))
        weights[is_infected], entering[is_infected], entering[0] = setting.stage_weights, self._entering[:, 0], -1
        changes = compartment_rates(model).toarray() * setting.step_days
        self._of_all = Local(changes, weights, entering, np.flatnonzero(model.is_mobile), is_infected & model.is_mobile)
        self._of_cases = Local(
            np.ascontiguousarray(setting.stage_changes.T),
            *(weights[is_infected], entering[is_infected]),
            *(np.flatnonzero(setting.stage_travels), setting.stage_travels),
        )

    def limited(self, counts: Counts, damping: Counts, length: float) -> Step:
        return Step(*flow(self._of_all, self._arriving, self._staying, self._contact * damping, True, counts, length))

    def unlimited(self, cases: Counts, damping: Counts, susceptible: Counts, length: float) -> Step:
        contact = self._contact * damping * susceptible[0]
        return Step(*flow(self._of_cases, self._arriving, self._staying, contact, False, cases, length))


def dynamics_of(setting: Setting) -> Dynamics:
    if setting.model_step_days:
        return Dynamics(setting)
    is_simple = setting.model.group_count == 1 and len(setting.model.compartments) <= _DENSE
    return (SimpleDynamics if is_simple and not setting.has_commuters else ContinuousDynamics)(setting)
