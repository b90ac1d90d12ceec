"""SEIR with groups, two infectious stages, superspreaders, commuters, flows, seasons and imports, from the contract.

It shares no code with the product. One list of events gives Gillespie's method and the differential equations.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

# Rows of the state [realisation, row, group, place]. The last counts infections.
S, E, E_SUPER, I1, I1_SUPER, I2, I2_SUPER, R, INFECTIONS = range(9)


@dataclass
class World:
    people: np.ndarray  # [group, place]
    contacts: np.ndarray  # [setting, a, b]
    susceptibility: np.ndarray
    infectiousness: np.ndarray
    commute: np.ndarray  # for each group
    commuters: np.ndarray  # [home, work]
    flows: np.ndarray  # [from, to], a day
    r0: float
    latent_days: float
    infectious_days: np.ndarray  # for each group
    superspreaders: tuple  # share, cause
    amplitude: np.ndarray  # for each place
    peak_day: float
    immune: np.ndarray  # for each group
    stream: np.ndarray  # imports a day into each place
    closure: tuple  # from this day, setting 1 is scaled by this factor in place 0, for contacts with group 0

    def __post_init__(self):
        f = self.people.sum(axis=1) / self.people.sum()
        reciprocal = (f[:, None] * self.contacts + (f[:, None] * self.contacts).swapaxes(1, 2)) / (2 * f[:, None])
        self.pairs = self.susceptibility[:, None] * reciprocal / f * self.infectiousness
        generation = f[:, None] * self.pairs.sum(axis=0) * self.infectious_days
        self.q = self.r0 / np.abs(np.linalg.eigvals(generation)).max()
        away = self.commuters / 3 / self.people[self.commute].sum(axis=0)[:, None]
        moving = away + np.diag(1 - away.sum(axis=1))
        self.where = np.array([moving if commutes else np.eye(len(away)) for commutes in self.commute])
        self.changes = np.array([change for change, _ in self.events(np.ones((1, 9, *self.people.shape)), np.zeros(1))])

    def force(self, state, day):
        share, cause = self.superspreaders
        cases = (state[:, I1] + state[:, I2]) * (1 - cause) / (1 - share)
        cases = cases + (state[:, I1_SUPER] + state[:, I2_SUPER]) * cause / share
        present = np.einsum("gij,rgi->rj", self.where, state[:, :INFECTIONS].sum(axis=1))
        mixing = np.zeros((len(day), *self.pairs.shape, self.people.shape[1])) + self.pairs[..., None]
        touches = np.zeros(self.pairs.shape[1:], bool)
        touches[0] = touches[:, 0] = True
        mixing[:, 1, :, :, 0] *= np.where(touches & (day >= self.closure[0])[:, None, None], self.closure[1], 1)
        season = 1 + self.amplitude * np.cos(2 * np.pi * (day[:, None] - self.peak_day) / 365)
        there = np.einsum("rsabj,rbj->raj", mixing, np.einsum("gij,rgi->rgj", self.where, cases))
        return np.einsum("aij,raj->rai", self.where, there * (self.q * season / np.maximum(present, 1))[:, None])

    def events(self, state, day):
        """Each event's change of the state, and its rate in each realisation."""
        force, share = self.force(state, day), self.superspreaders[0]
        imported = self.stream * state[:, S] / np.maximum(state[:, S].sum(axis=1, keepdims=True), 1e-12)

        def move(source, target, group, place, to=None):
            change = np.zeros(state.shape[1:])
            change[source, group, place] -= 1
            change[target, group, place if to is None else to] += 1
            change[INFECTIONS, group, place] += source == S != target
            return change

        for at in np.ndindex(self.people.shape):
            own = state[:, :, *at].T
            for kind, part in enumerate((1 - share, share)):
                yield move(S, E + kind, *at), part * force[:, *at] * own[S]
                yield move(S, I1 + kind, *at), part * imported[:, *at]
                yield move(E + kind, I1 + kind, *at), own[E + kind] / self.latent_days
                yield move(I1 + kind, I2 + kind, *at), own[I1 + kind] * 2 / self.infectious_days[at[0]]
                yield move(I2 + kind, R, *at), own[I2 + kind] * 2 / self.infectious_days[at[0]]
            for to in self.flows[at[1]].nonzero()[0]:
                for row in range(INFECTIONS):
                    yield move(row, row, *at, to), own[row] * self.flows[at[1], to] / self.people[:, at[1]].sum()

    def rates(self, state, day):
        return np.array([rate for _, rate in self.events(state, day)]).T

    def start(self, runs):
        state = np.zeros((runs, 9, *self.people.shape))
        state[:, R] = self.people * self.immune[:, None]
        state[:, S] = self.people - state[:, R]
        return state

    def solve(self, days):
        """[day, row, group, place]."""
        shape = (1, 9, *self.people.shape)

        def slope(day, flat):
            return np.tensordot(self.rates(flat.reshape(shape), np.array([day]))[0], self.changes, 1).ravel()

        found = solve_ivp(slope, (0, days), self.start(1).ravel(), t_eval=np.arange(days + 1), rtol=1e-7, atol=1e-7)
        return found.y.T.reshape(-1, *shape[1:])

    def gillespie(self, runs, days, rng):
        """The last states. Rates are taken anew at least each quarter of a day, for the seasons and the closure."""
        state, day = self.start(runs), np.zeros(runs)
        while (own := np.flatnonzero(day < days)).size:
            rates, stop = self.rates(state[own], day[own]).cumsum(axis=1), np.floor(4 * day[own] + 1) / 4
            time = day[own] + rng.exponential(size=len(own)) / np.maximum(rates[:, -1], 1e-300)
            chosen = (rates < rng.random((len(own), 1)) * rates[:, -1:]).sum(axis=1)
            state[own[time < stop]] += self.changes[chosen[time < stop]]
            day[own] = np.minimum(time, stop)
        return state
