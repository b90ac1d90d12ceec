"""The backward equation of the branching process (Jamieson-Lane and Blasius, 2020), solved for a block of targets.

It is exact for the integer engine as long as susceptibles do not run short. One pass serves every origin.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epireach.engines.metapopulation.inputs import each_place, entrance
from epireach.engines.metapopulation.lanes import aligned_zeros
from epireach.forecasting.backward_kernels import Contacts, Meetings, Moves, Stages, Watched, flow_back, step_back
from epireach.forecasting.blocks import BLOCK
from epireach.forecasting.curves import on_steps
from epireach.forecasting.setting import ContinuousSetting, Setting
from epireach.forecasting.spells import Spell

Target = NDArray[np.int64]  # the positions of its places
Trace = tuple[NDArray[np.float64], NDArray[np.float32]]  # ages in steps, and [age, case, target] chances of arrival

# A chance has settled once it grows by less than these shares.
_SETTLED_IN_A_STEP, _SETTLED_IN_AN_E_FOLD = 1e-4, 1e-3
_SHORT_LEAPS = 8  # of a quarter of the length, while the equation is still far from smooth
_STILL_TO_COME = 1e-4  # of a chance that is taken to be final while things still change


def _sparse(rows: csr_array, blocks: NDArray[np.int64]) -> Moves:
    return Moves(rows.indptr.astype(np.uint64), blocks[rows.indices].astype(np.uint32), rows.data.astype(np.float32))


def _joined(traces: Sequence[Trace]) -> Trace:
    return np.concatenate([ages for ages, _ in traces]), np.concatenate([chances for _, chances in traces])


class BackwardEquation:
    """The equation of one setting. Threads may share it."""

    _CHECK_EVERY = 10

    def __init__(self, setting: Setting) -> None:
        model, count = setting.model, len(setting.model.infected)
        self.setting = setting
        new = entrance(model, model.infected_into)
        self._stages = Stages(
            _sparse(csr_array(setting.stage_changes), np.arange(count)),
            setting.stage_weights.astype(np.float32),
            setting.stage_travels,
            setting.commutes[model.is_infected],
            model.group_of[model.is_infected],
            np.ascontiguousarray((model.is_infected.cumsum() - 1)[new.row.T]),
            np.ascontiguousarray(new.share.T, np.float32),
            setting.steady_growth,
        )
        self._entering = setting.entering(model.first_cases_in)
        # In the order of their degrees, the processor foresees the length of each place's loop.
        self._order = np.argsort(np.bincount(setting.network.origin, minlength=len(setting.network)), kind="stable")
        self._block = np.argsort(self._order) * count  # each place's first
        self._phases: dict[int, tuple[Moves, Meetings, Contacts]] = {}  # by id
        for spell in setting.spells:
            if id(spell.phase) not in self._phases:
                self._phases[id(spell.phase)] = self._of_phase(spell)

    def _of_phase(self, spell: Spell) -> tuple[Moves, Meetings, Contacts]:
        """With everybody susceptible."""
        setting, order, groups = self.setting, self._order, self.setting.model.group_count
        (shares, present), mixing = setting.whereabouts(spell), setting.mixing(spell)
        workplaces, residents = (_sparse(matrix[order], np.argsort(order)) for matrix in (shares, shares.T.tocsr()))
        commute = setting.commutes[:groups], setting.network.residents.commute
        meetings = Meetings(workplaces, residents, *(own[: groups * setting.has_commuters].copy() for own in commute))
        people = setting.network.population if setting.has_commuters else np.ones(len(order))
        numbers = (
            (spell.contact / present if setting.has_commuters else spell.contact)[order],
            each_place(setting.network, setting.conditions.amplitude)[order],
            people[order, None],
            mixing.T[None] if mixing.ndim == 2 else mixing.T[order],
        )
        contacts = Contacts(*(np.ascontiguousarray(own, np.float32) for own in numbers))
        return _sparse(setting.moves(spell)[order], self._block), meetings, contacts

    def _blank(self) -> NDArray[np.float32]:
        return aligned_zeros(len(self._stages.weights) * len(self.setting.network) * BLOCK, np.float32)

    def _leaps(self, longest: float, horizon: float, steps: float) -> NDArray[np.float64]:
        short = min(max(_SHORT_LEAPS * longest / 4 - horizon, 0), steps)
        counts = math.ceil(4 * short / longest), math.ceil((steps - short) / longest)
        return np.repeat(np.array([short, steps - short]) / np.maximum(counts, 1), counts)

    def _watched(self, spell: Spell, first: NDArray[np.int64], imported: NDArray[np.int64]) -> Watched:
        """First cases fall on the groups by their people, and imported ones by their susceptibles."""
        susceptible = spell.susceptible[:, imported]
        groups = [self.setting.group_shares[:, first], susceptible / np.maximum(susceptible.sum(axis=0), 1e-300)]
        shares = np.ascontiguousarray((self._entering @ np.hstack(groups)).T, np.float32)
        return Watched(self._block[np.concatenate([first, imported])], shares)

    def _seen(self, state: NDArray[np.float32], watched: Watched) -> NDArray[np.float32]:
        blocks = state.reshape(-1, BLOCK)[watched.first[:, None] + np.arange(len(self._entering))]
        return np.einsum("cs,cst->ct", watched.shares, blocks)

    def _start(self, targets: Sequence[Target]) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
        """The cells of the targets, and the chances at a horizon of 0."""
        firsts = np.concatenate([self._block[places] * BLOCK + lane for lane, places in enumerate(targets)])
        cells, reach = (firsts[:, None] + BLOCK * np.arange(len(self._entering))).ravel(), self._blank()
        reach[cells] = 1
        return cells, reach

    def _advance(
        self,
        spell: Spell,
        cells: NDArray[np.int64],
        reach: NDArray[np.float32],
        horizon: float,
        steps: float,
        watched: Watched,
    ) -> Trace:
        """Lengthen the `horizon` of `reach` by the first `steps` of a spell, from the last of them back."""
        setting, (moves, meetings, contacts) = self.setting, self._phases[id(spell.phase)]
        susceptible = np.ascontiguousarray(contacts.susceptible * spell.susceptible.T[self._order], np.float32)
        is_continuous = isinstance(setting, ContinuousSetting)
        lengths = (
            self._leaps(setting.leap, horizon, steps) if isinstance(setting, ContinuousSetting) else np.ones(int(steps))
        )
        passed, record = lengths.cumsum(), np.empty((lengths.size, watched.first.size, BLOCK), np.float32)
        seasons = setting.season(spell.start + steps - passed + is_continuous * lengths / 2).astype(np.float32)
        equation = self._stages, moves, meetings, contacts._replace(susceptible=susceptible), seasons, cells, reach
        if is_continuous:
            flow_back(*equation, self._blank(), self._blank(), lengths, watched, record.ravel())
        else:
            step_back(*equation, self._blank(), watched, record.ravel())
        return np.round(horizon + passed, 9), record

    def _steady(
        self,
        cells: NDArray[np.int64],
        reach: NDArray[np.float32],
        watched: Watched,
        targets: int,
        steps: int,
        leap: int,
    ) -> Iterator[tuple[float, Trace, bool]]:
        """Take `reach` through the last spell. After each leap: the horizon, the way there, and if it has settled."""
        last = self.setting.spells[-1]
        # Where growth is the same everywhere, a chance that has settled cannot rise again.
        is_uniform = not last.start and last.phase.mixing is None
        is_uniform &= not np.ptp(last.contact * last.susceptible, axis=1).any()
        settled = min(_SETTLED_IN_A_STEP, _SETTLED_IN_AN_E_FOLD * self.setting.slowest_rate)
        for done in np.arange(last.start, steps, leap):
            before, length = reach.copy(), min(leap, steps - done)
            trace, after = self._advance(last, cells, reach, done - last.start, length, watched), reach
            if is_uniform and (seen := self._seen(before, watched))[:, :targets].all():
                before, after = seen, self._seen(reach, watched)
            yield round(done + length, 9), trace, bool((after * np.float32(1 - settled * length) <= before).all())

    def _unchanging(self, targets: Sequence[Target], watched: Watched, steps: int) -> Trace:
        cells, reach = self._start(targets)
        traces = [(np.zeros(1), self._seen(reach, watched)[None])]
        for _, trace, has_settled in self._steady(cells, reach, watched, len(targets), steps, self._CHECK_EVERY):
            traces.append(trace)
            if has_settled:
                break
        ages, chances = _joined(traces)
        return ages, chances[:, :, : len(targets)]

    def solve(self, targets: Sequence[Target], watched: NDArray[np.int64], steps: int) -> Trace:
        """Horizons in steps, and [horizon, watched place, target] the chance of arrival by then from one case.

        It takes up to BLOCK targets, and stops before `steps` once the chances have settled. Nothing may change.
        """
        assert not self.setting.steady_from
        return self._unchanging(targets, self._watched(self.setting.spells[0], watched, watched[:0]), steps)

    def _changing_horizons(self, steps: int, stride: int) -> list[float]:
        """Every `stride`th step before things stay as they are, each change of measures, and a few imports."""
        spells, until = self.setting.spells, min(self.setting.steady_from, steps)
        changes = {spell.start for before, spell in pairwise(spells) if spell.phase is not before.phase}
        imports = {time for time in self.setting.outside.time.tolist() if time < until}
        imports = imports if len(imports) * stride <= until else {min(imports, default=0)}
        return sorted({*range(stride, math.ceil(until), stride), *changes, *imports, until} - {0})

    def hazards(
        self, targets: Sequence[Target], first_cases: NDArray[np.int64], steps: int, stride: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Horizons, and [horizon, target] −ln(the chance that no case has come to it through the network).

        Where things change, each horizon needs a pass of its own back to the start, so only every `stride`th is solved.
        """
        setting, outside, origins = self.setting, self.setting.outside, np.flatnonzero(first_cases)
        imported, case = np.unique(outside.place, return_inverse=True)
        events, first = outside._replace(place=case), self._watched(setting.spells[0], origins, origins[:0])
        is_elsewhere = ~np.array([np.isin(imported, places) for places in targets]).T

        def of_first(chances: NDArray[np.float32]) -> NDArray[np.float64]:
            each = -np.log1p(-np.minimum(chances[..., : len(targets)].astype(float), 1 - 1e-15))
            return (each * first_cases[origins, None]).sum(axis=-2)

        def of_imports(
            horizons: NDArray[np.float64], ages: NDArray[np.float64], chances: NDArray[np.float32]
        ) -> NDArray[np.float64]:
            own = chances[..., : len(targets)] * is_elsewhere
            return events.hazards(horizons, ages, own, bool(setting.model_step_days))

        if not setting.steady_from:
            ages, chances = self._unchanging(targets, self._watched(setting.spells[0], origins, imported), steps)
            hazards = of_first(chances[:, : len(origins)])
            if not len(imported):
                return ages, hazards
            horizons = np.arange(min(math.ceil(ages[-1] + outside.last), steps) + 1.0)
            hazards, later = on_steps(ages, hazards), on_steps(ages, chances[:, len(origins) :].astype(float))
            hazards = hazards[np.minimum(np.arange(len(horizons)), len(hazards) - 1)]
            return horizons, hazards + of_imports(
                horizons, np.arange(len(later), dtype=float), later.astype(np.float32)
            )

        cells, reach = self._start(targets)
        watches = [self._watched(spell, origins[:0], imported) for spell in setting.spells]
        steady = [(np.zeros(1), self._seen(reach, watches[-1])[None])]

        def back_to_start(horizon: float, until: float, end: NDArray[np.float32] | float) -> NDArray[np.float64]:
            """From the chances `end` at step `until`."""
            state = self._blank()
            state[:] = end
            traces = [*steady] if until < horizon else [(np.zeros(1), self._seen(state, watches[0])[None])]
            for (spell, length), watched in reversed([*zip(setting.spells_until(until), watches, strict=False)]):
                traces.append(self._advance(spell, cells, state, horizon - spell.start - length, length, watched))
            hazard = of_first(self._seen(state, first))
            return hazard + of_imports(np.array([horizon]), *_joined(traces))[0] if len(imported) else hazard

        def is_final() -> bool:
            """Whether hardly an outbreak is still going on that has not reached the target."""
            horizon, reached, before = horizons_done[-1], -np.expm1(-found[-1]), -np.expm1(-found[-2])
            if setting.is_plain or len(found) % 3 or (reached - before > 10 * _STILL_TO_COME * reached).any():
                return False
            most = -np.expm1(-back_to_start(horizon, horizon, 1.0)) if horizon >= outside.last else 1.0
            return bool((most - reached <= _STILL_TO_COME * reached).all())

        horizons_done, found = [0.0], [of_first(self._seen(reach, first))]
        for horizon in self._changing_horizons(steps, stride):
            horizons_done.append(horizon)
            found.append(back_to_start(horizon, horizon, reach))
            if is_final():
                return np.array(horizons_done), np.array(found)
        start, stop = min(setting.steady_from, steps), math.inf
        leaps = self._steady(cells, reach, watches[-1], len(targets), steps, stride) if start < steps else ()
        for horizon, trace, has_settled in leaps:
            steady += [trace] * bool(len(imported))
            horizons_done.append(horizon)
            found.append(back_to_start(horizon, start, reach))
            stop = min(stop, horizon + max(outside.last - start, 0)) if has_settled else stop
            if horizon >= stop or is_final():
                break
        return np.array(horizons_done), np.array(found)
