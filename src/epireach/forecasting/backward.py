"""The backward equation of the branching process (Jamieson-Lane and Blasius, 2020), solved for a block of targets.

It is exact for the integer engine as long as susceptibles do not run short. One pass serves every origin.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from epireach.engines.metapopulation.lanes import aligned_zeros
from epireach.forecasting.backward_kernels import Meetings, Moves, Stages, flow_back, step_back
from epireach.forecasting.blocks import BLOCK
from epireach.forecasting.setting import ContinuousSetting, Setting, Spell

Target = NDArray[np.int64]  # the positions of its places

# A chance has settled once it grows by less than these shares.
_SETTLED_IN_A_STEP, _SETTLED_IN_AN_E_FOLD = 1e-4, 1e-3
_SHORT_LEAPS = 8  # of a quarter of the length, while the equation is still far from smooth


class BackwardEquation:
    """The equation of one setting. Threads may share it."""

    _CHECK_EVERY = 10

    def __init__(self, setting: Setting) -> None:
        model, count = setting.model, len(setting.model.infected)
        self.setting = setting
        self._stages = Stages(
            setting.stage_changes.astype(np.float32),
            setting.stage_weights.astype(np.float32),
            setting.stage_travels,
            setting.stage(model.infected_into),
            setting.steady_growth,
        )
        # In the order of their degrees, the processor foresees the length of each place's loop.
        self._order = np.argsort(np.bincount(setting.network.origin, minlength=len(setting.network)), kind="stable")
        self._block = np.argsort(self._order) * count  # each place's first
        self._moves: dict[int, Moves] = {}  # by the id of a phase
        self._meetings: dict[int, Meetings] = {}
        for spell in setting.spells:
            if id(spell.phase) not in self._moves:
                self._moves[id(spell.phase)] = self._in_order(setting.moves(spell), self._block)
                self._meetings[id(spell.phase)] = self._among_commuters(spell)

    def _in_order(self, matrix: csr_array, blocks: NDArray[np.int64]) -> Moves:
        rows = matrix[self._order]
        return Moves(
            rows.indptr.astype(np.uint64), blocks[rows.indices].astype(np.uint32), rows.data.astype(np.float32)
        )

    def _among_commuters(self, spell: Spell) -> Meetings:
        """With everybody susceptible."""
        (of_cases, of_susceptibles), people = self.setting.whereabouts(spell), self.setting.network.population
        shares = (self._in_order(matrix, np.argsort(self._order)) for matrix in (of_cases, of_susceptibles.T.tocsr()))
        contact = spell.contact / np.maximum(of_susceptibles.T @ people, 1.0)
        order = self._order if self.setting.has_commuters else self._order[:0]
        return Meetings(next(shares), next(shares), people[order].astype(np.float32), contact[order].astype(np.float32))

    def _blank(self) -> NDArray[np.float32]:
        return aligned_zeros(len(self._stages.weights) * len(self.setting.network) * BLOCK, np.float32)

    def _leaps(self, longest: float, horizon: float, steps: float) -> NDArray[np.float64]:
        short = min(max(_SHORT_LEAPS * longest / 4 - horizon, 0), steps)
        counts = math.ceil(4 * short / longest), math.ceil((steps - short) / longest)
        return np.repeat(np.array([short, steps - short]) / np.maximum(counts, 1), counts)

    def _advance(
        self,
        spell: Spell,
        cells: NDArray[np.int64],
        reach: NDArray[np.float32],
        horizon: float,
        steps: float,
        blocks: NDArray[np.int64],
    ) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
        """Lengthen the `horizon` of `reach`. Returns the horizons on the way, and the `blocks` at each."""
        setting, contact = self.setting, (spell.contact * spell.susceptible).astype(np.float32)[self._order]
        meetings = self._meetings[id(spell.phase)]
        if meetings.susceptible.size:
            meetings = meetings._replace(
                susceptible=meetings.susceptible * spell.susceptible[self._order].astype(np.float32)
            )
        equation = self._stages, self._moves[id(spell.phase)], meetings, contact, cells
        is_continuous = isinstance(setting, ContinuousSetting)
        lengths = (
            self._leaps(setting.leap, horizon, steps) if isinstance(setting, ContinuousSetting) else np.ones(int(steps))
        )
        record = np.empty(lengths.size * blocks.size * BLOCK, np.float32)
        if is_continuous:
            flow_back(*equation, reach, self._blank(), self._blank(), lengths, blocks, record)
        else:
            step_back(*equation, reach, self._blank(), lengths.size, blocks, record)
        return np.round(horizon + lengths.cumsum(), 9), record.reshape(lengths.size, blocks.size, BLOCK)

    def solve(
        self, targets: Sequence[Target], watched: NDArray[np.int64], steps: int, stride: int = 1
    ) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
        """Horizons in steps, and [horizon, watched place, target] the chance of arrival by then from one case.

        It takes up to BLOCK targets, and stops before `steps` once the chances have settled. Where measures
        change, each horizon needs a pass of its own back through the changes, so only every `stride`th is solved.
        """
        firsts = np.concatenate([self._block[places] * BLOCK + lane for lane, places in enumerate(targets)])
        cells = (firsts[:, None] + BLOCK * np.arange(len(self._stages.weights))).ravel()
        reach = self._blank()
        reach[cells] = 1
        blocks = self._block[watched] + self.setting.stage(self.setting.model.first_cases_in)

        def seen(state: NDArray[np.float32]) -> NDArray[np.float32]:
            return state.reshape(-1, BLOCK)[blocks]

        spells, last = self.setting.spells, self.setting.spells[-1]
        horizons, chances = [np.zeros(1)], [seen(reach)[None]]

        def back_to_start(horizon: float) -> None:
            state = self._blank()
            state[:] = reach
            for spell, length in reversed(list(self.setting.spells_until(min(horizon, last.start)))):
                self._advance(spell, cells, state, horizon - spell.start - length, length, blocks[:0])
            horizons.append(np.array([horizon]))
            chances.append(seen(state)[None])

        changes = {spell.start for before, spell in pairwise(spells) if spell.phase is not before.phase} | {last.start}
        for horizon in sorted({*range(stride, math.ceil(last.start), stride), *changes} - {0}):
            back_to_start(horizon)
        # Where growth is the same everywhere, a chance that has settled cannot rise again.
        is_uniform = not last.start and not np.ptp(last.contact * last.susceptible)
        leap = stride if last.start else self._CHECK_EVERY
        settled = min(_SETTLED_IN_A_STEP, _SETTLED_IN_AN_E_FOLD * self.setting.slowest_rate)
        for done in np.arange(last.start, steps, leap):
            before, length = reach.copy(), min(leap, steps - done)
            passed, record = self._advance(last, cells, reach, done - last.start, length, blocks)
            if last.start:
                back_to_start(round(done + length, 9))
            else:
                horizons.append(passed)
                chances.append(record)
            after = reach
            if is_uniform and seen(before)[:, : len(targets)].all():
                before, after = seen(before), seen(reach)
            if (after * np.float32(1 - settled * length) <= before).all():
                break
        return np.concatenate(horizons), np.concatenate(chances)[:, :, : len(targets)]
