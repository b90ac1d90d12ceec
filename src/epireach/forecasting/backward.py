"""The backward equation of the branching process (Jamieson-Lane and Blasius, 2020), in our discrete steps.

r[c, i] is the chance that one person in stage c and place i, or anybody infected through them, reaches a target
within t steps. With v = r averaged over where the person travels, one more step gives

    1 − r[c, i] = exp(−β_c τ v[new, i]) × (1 − Σ_d P(c → d) v[d, i]),   and r = 1 in the target.

This is exact for the integer engine as long as susceptibles do not run short. One pass serves every origin.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, kernel
from epireach.engines.metapopulation.lanes import aligned_zeros
from epireach.forecasting.blocks import BLOCK, Block, filled, lesser, load, square_root, store, where_below
from epireach.forecasting.setting import Setting, Spell

Target = NDArray[np.int64]  # the positions of its places

_NEGLIGIBLE = 1e-25  # products of smaller chances are subnormal numbers, which are very slow
_SETTLED = 1e-4  # relative growth in a step


class _Stages(NamedTuple):
    changes: NDArray[np.float32]
    weights: NDArray[np.float32]
    travels: NDArray[np.bool_]
    new: int
    steady_growth: bool


class _Moves(NamedTuple):
    starts: NDArray[np.uint64]
    block: NDArray[np.uint32]  # the first of the destination
    probability: NDArray[np.float32]


@inline
def _one_minus_exp(x: Block) -> Block:
    """1 − e^−x, in a form that keeps its precision for tiny x."""
    y = lesser(x, filled(16)) * (1 / 16)
    e = y * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120)))))
    for _ in range(4):
        e = e * (2 - e)
    return e


@inline
def _minus_log(v: Block) -> Block:
    """−ln(1 − v), likewise."""
    for _ in range(4):
        v = v / (1 + square_root(1 - lesser(v, filled(1))))
    return 16 * v * (1 + v * (1 / 2 + v * (1 / 3 + v * (1 / 4))))


@kernel
def _step_back(
    stages: _Stages,
    moves: _Moves,
    contact: NDArray[np.float32],
    targets: NDArray[np.int64],
    reach: NDArray[np.float32],
    spare: NDArray[np.float32],
    steps: int,
    watched: NDArray[np.int64],
    record: NDArray[np.float32],
) -> None:
    """Lengthen the horizon of `reach`, a block for each place and stage, by `steps`.

    `targets` are the cells that stay at 1. After each step, `record` takes the `watched` blocks.
    """
    count = stages.weights.size
    moved, now, then = np.empty(count * BLOCK, np.float32), reach, spare
    for step in range(steps):
        for place in range(contact.size):
            links = range(moves.starts[place], moves.starts[place + 1])
            for stage in range(0, count - 1, 2):  # two stages share one pass over the links
                total, second = filled(0), filled(0)
                for link in links:
                    total = total + moves.probability[link] * load(now, moves.block[link] + stage)
                    second = second + moves.probability[link] * load(now, moves.block[link] + stage + 1)
                store(moved, stage, total)
                store(moved, stage + 1, second)
            if count % 2:
                total = filled(0)
                for link in links:
                    total = total + moves.probability[link] * load(now, moves.block[link] + count - 1)
                store(moved, count - 1, total)
            for stage in range(count):
                if not stages.travels[stage]:
                    store(moved, stage, load(now, place * count + stage))
            new = load(moved, stages.new)
            if stages.steady_growth:  # one person becomes 1 + βτ people: 1 − r = (1 − v)^(1 + βτ)
                new = _minus_log(new)
            for stage in range(count):
                own = filled(0)
                for following in range(count):
                    own = own + stages.changes[stage, following] * load(moved, following)
                if stages.weights[stage]:
                    own = own + (1 - own) * _one_minus_exp(stages.weights[stage] * contact[place] * new)
                own = where_below(own, filled(_NEGLIGIBLE), filled(0), lesser(own, filled(1)))
                store(then, place * count + stage, own)
        for cell in targets:
            then[cell] = 1
        for k in range(watched.size):
            store(record, step * watched.size + k, load(then, watched[k]))
        now, then = then, now
    for cell in range(reach.size if steps % 2 else 0):
        reach[cell] = spare[cell]


class BackwardEquation:
    """The equation of one setting. Threads may share it."""

    _CHECK_EVERY = 10

    def __init__(self, setting: Setting) -> None:
        model, count = setting.model, len(setting.model.infected)
        self.setting = setting
        self._stages = _Stages(
            setting.stage_changes.astype(np.float32),
            setting.stage_weights.astype(np.float32),
            setting.stage_travels,
            setting.stage(model.infected_into),
            setting.steady_growth,
        )
        # In the order of their degrees, the processor foresees the length of each place's loop.
        self._order = np.argsort(np.bincount(setting.network.origin, minlength=len(setting.network)), kind="stable")
        self._block = np.argsort(self._order) * count  # each place's first
        self._moves: dict[int, _Moves] = {}  # by phase
        for spell in setting.spells:
            if spell.phase.start not in self._moves:
                moves = setting.moves(spell)[self._order]
                self._moves[spell.phase.start] = _Moves(
                    moves.indptr.astype(np.uint64),
                    self._block[moves.indices].astype(np.uint32),
                    moves.data.astype(np.float32),
                )

    def _blank(self) -> NDArray[np.float32]:
        return aligned_zeros(len(self._stages.weights) * len(self.setting.network) * BLOCK, np.float32)

    def _advance(
        self, spell: Spell, cells: NDArray[np.int64], reach: NDArray[np.float32], steps: int, blocks: NDArray[np.int64]
    ) -> NDArray[np.float32]:
        record = np.empty(steps * blocks.size * BLOCK, np.float32)
        contact = (spell.contact * spell.susceptible).astype(np.float32)[self._order]
        moves = self._moves[spell.phase.start]
        _step_back(self._stages, moves, contact, cells, reach, self._blank(), steps, blocks, record)
        return record.reshape(steps, blocks.size, BLOCK)

    def solve(
        self, targets: Sequence[Target], watched: NDArray[np.int64], steps: int, stride: int = 1
    ) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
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

        last = self.setting.spells[-1]
        horizons, chances = [np.zeros(1, np.int64)], [seen(reach)[None]]

        def back_to_start(horizon: int) -> None:
            state = self._blank()
            state[:] = reach
            for spell, length in reversed(list(self.setting.spells_until(min(horizon, last.start)))):
                self._advance(spell, cells, state, length, blocks[:0])
            horizons.append(np.array([horizon]))
            chances.append(seen(state)[None])

        changes = {spell.phase.start for spell in self.setting.spells} | {last.start}
        for horizon in sorted({*range(stride, last.start, stride), *changes} - {0}):
            back_to_start(horizon)
        # Where growth is the same everywhere, a chance that has settled cannot rise again.
        is_uniform = not last.start and not np.ptp(last.contact * last.susceptible)
        leap = stride if last.start else self._CHECK_EVERY
        for done in range(last.start, steps, leap):
            before, length = reach.copy(), min(leap, steps - done)
            record = self._advance(last, cells, reach, length, blocks)
            if last.start:
                back_to_start(done + length)
            else:
                horizons.append(done + 1 + np.arange(length))
                chances.append(record)
            after = reach
            if is_uniform and seen(before)[:, : len(targets)].all():
                before, after = seen(before), seen(reach)
            if (after * (1 - _SETTLED * length) <= before).all():
                break
        return np.concatenate(horizons), np.concatenate(chances)[:, :, : len(targets)]
