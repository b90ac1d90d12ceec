"""The daily series of each quantity, summarised as the realisations are made.

Means are over all runs that take off, or over all where `is_over_all_runs`, from sums that are exact in any order.
Quantiles are over the first of those runs, as many as fit. Neither depends on how the runs were divided into chunks.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.config.groups import ALL
from epireach.engines.metapopulation.observation.observer import NEW, NEXT_DAY, NOW, Recorded
from epireach.scenarios.dates import with_dates
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import is_over_all_runs
from epireach.scenarios.simulation.packing import narrowed, packed, unpacked
from epireach.scenarios.simulation.recording import recorded_cells
from epireach.scenarios.simulation.simulator import Cell, watched_days

LEVELS = {"p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}
_SAMPLE_NUMBERS, _BLOCK_NUMBERS, _BLOCK_ROWS = 100_000_000, 10_000_000, 1_000_000
_FEWEST_RUNS, _MOST_RUNS = 20, 10_000
_LOOKED_AT = 4  # times the sample's size: later realisations are not kept for it, so that the chunks stay small
_FRACTION = 2.0**30  # parts of a person, in the sums of real numbers
_SCHEMA = pa.schema(
    {
        "took_off": pa.bool_(),
        "block": pa.int64(),
        "summed": pa.int64(),
        "realisations": pa.list_(pa.int64()),
        "lengths": pa.list_(pa.int64()),
        "data": pa.binary(),
    }
)


class _Layout:
    def __init__(self, plan: Plan, variant: str) -> None:
        self.cells, self.days = recorded_cells(plan, variant), watched_days(plan)
        self.limbs = 1 + plan.question.is_deterministic
        self.is_over_all_runs, numbers = is_over_all_runs(plan), 2 * self.days
        self.blocks, self.samples = list[slice](), list[int]()  # of cells, and how many runs each keeps
        # The whole network comes first. Its sample is its own, so that recording more places does not shrink it.
        whole_network = sum(cell.place is None for cell in self.cells)
        for start, stop in ((0, whole_network), (whole_network, len(self.cells))):
            sample = int(np.clip(_SAMPLE_NUMBERS // (numbers * stop), _FEWEST_RUNS, _MOST_RUNS))
            width = max(min(_BLOCK_NUMBERS // sample, _BLOCK_ROWS) // numbers, 1)
            for first in range(start, stop, width):
                self.blocks.append(slice(first, min(first + width, stop)))
                self.samples.append(sample)

    def more_kept(self, block: int, realisations: list[int], kept: int) -> int:
        """How many of these, which rise, join a block's sample that has so many."""
        early = bisect_left(realisations, _LOOKED_AT * self.samples[block])
        return max(min(early, self.samples[block] - kept), min(len(realisations), _FEWEST_RUNS - kept), 0)


class _Sample:
    """The kept runs of one block of cells."""

    def __init__(self) -> None:
        self.lengths: list[int] = []
        self._pieces: list[tuple[bytes, int, int]] = []

    def add(self, data: bytes, lengths: list[int], count: int) -> None:
        """The first so many of the runs that are packed together."""
        if count:
            self._pieces.append((data, sum(lengths), sum(lengths[:count])))
            self.lengths += lengths[:count]

    def quantiles(self, days: int, width: int, runs: int) -> NDArray[np.float64]:
        """[level, day, kind, cell], of so many runs. From the last day on which any run changes, they stand still."""
        pieces = [unpacked(data, width, 2, held)[..., :used] for data, held, used in self._pieces]
        values = np.concatenate([*pieces, np.zeros((width, 2, 1), np.int32)], axis=2)
        lengths, longest = np.array(self.lengths), min(max(self.lengths) + 1, days)
        starts, day = lengths.cumsum() - lengths, np.arange(longest)[:, None]
        # [day, run]. A run that is over keeps its last numbers, and has the final 0 as its entries.
        positions = {NOW: starts + np.minimum(day, lengths - 1), NEW: np.where(day < lengths, starts + day, -1)}
        levels, kept = np.array([*LEVELS.values()]), len(lengths)
        # On average the k-th smallest of n has k / (n + 1) of the other runs below it, so a sample's band is wider.
        position = levels * (kept - 1) if kept == runs else np.clip(levels * (kept + 1) - 1, 0, kept - 1)
        below, share = np.divmod(position, 1)
        ranks = np.minimum(below.astype(int) + np.arange(2)[:, None], len(lengths) - 1)
        found = np.empty((2, len(LEVELS), longest, 2, width))
        for cell, kind in np.ndindex(width, 2):
            own = values[cell, kind].take(positions[kind])
            own.sort()
            found[..., kind, cell] = own.T[ranks]
        low, high = found
        return (low + (high - low) * share[:, None, None, None])[:, np.minimum(np.arange(days), longest - 1)]


class SeriesChunk:
    """Of realisations that follow one another. Those that do not take off count only until one does."""

    def __init__(self, plan: Plan, variant: str) -> None:
        self._layout = _Layout(plan, variant)
        self._begin(took_off=False)

    @property
    def cells(self) -> list[Cell]:
        return self._layout.cells

    def _begin(self, took_off: bool) -> None:
        layout, self._took_off, self._runs, self._kept = self._layout, took_off, 0, [0] * len(self._layout.blocks)
        self._rows: list[tuple[Any, ...]] = []
        self._sums = np.zeros((layout.limbs, layout.days, 2, len(layout.cells)))
        self._from_then_on = np.zeros((layout.limbs, layout.days + 1, len(layout.cells)))  # of runs that are over

    def add(self, numbers: range, recorded: Recorded, took_off: NDArray[np.bool_]) -> None:
        if self._layout.is_over_all_runs:
            self._took_off |= bool(took_off.any())
        elif took_off.any() and not self._took_off:
            self._begin(took_off=True)
        runs = np.flatnonzero((took_off == self._took_off) | self._layout.is_over_all_runs)
        for run in runs:
            days = int(recorded.marks[run, NEXT_DAY])
            limbs = [daily := recorded.daily[run, :days]]
            if self._layout.limbs > 1:
                limbs = [np.floor(daily), np.rint(daily % 1 * _FRACTION)]
            for limb, sums, later in zip(limbs, self._sums, self._from_then_on, strict=True):
                sums[:days] += limb
                later[days] += limb[-1, NOW]
        self._runs += len(runs)
        realisations = [numbers[run] for run in runs]
        self._keep(realisations, [recorded.daily[run, : recorded.marks[run, NEXT_DAY]] for run in runs])

    def _keep(self, realisations: list[int], runs: list[NDArray[np.float64]]) -> None:
        """Add the first of these runs to each block's sample, as far as it has room."""
        counts = [self._layout.more_kept(block, realisations, kept) for block, kept in enumerate(self._kept)]
        if not max(counts):
            return
        values = np.concatenate([narrowed(run).T for run in runs[: max(counts)]], axis=2)
        for block, (cells, count) in enumerate(zip(self._layout.blocks, counts, strict=True)):
            if count:
                self._kept[block] += count
                lengths = [len(run) for run in runs[:count]]
                data = packed(values[cells, :, : sum(lengths)])
                self._rows.append((self._took_off, block, 0, realisations[:count], lengths, data))

    def table(self) -> pa.Table:
        """A row for each block of cells: its sums over the `summed` runs, or [cell, kind, day] of kept runs in turn."""
        sums = self._sums.copy()
        sums[:, :, NOW] += self._from_then_on[:, :-1].cumsum(axis=1)
        blocks = enumerate(self._layout.blocks)
        rows: list[tuple[Any, ...]] = [
            (self._took_off, block, self._runs, [], [], packed(sums[..., cells])) for block, cells in blocks
        ]
        return pa.table([list(column) for column in zip(*rows, *self._rows, strict=True)], schema=_SCHEMA)


def series_tables(plan: Plan, variant: str, chunks: Iterable[pa.Table]) -> Iterator[pd.DataFrame]:
    """From the chunks' tables, in order. It is over all runs if none takes off."""
    layout, took_off = _Layout(plan, variant), None
    for row in (row for chunk in chunks for batch in chunk.to_batches(64) for row in batch.to_pylist()):
        if took_off is None or (row["took_off"] > took_off and not layout.is_over_all_runs):
            took_off, runs = row["took_off"], 0
            sums = np.zeros((layout.limbs, layout.days, 2, len(layout.cells)))
            samples = [_Sample() for _ in layout.blocks]
        took_off |= row["took_off"]
        if row["took_off"] != took_off and not layout.is_over_all_runs:
            continue
        own, sample = sums[..., layout.blocks[row["block"]]], samples[row["block"]]
        if row["realisations"]:
            count = layout.more_kept(row["block"], row["realisations"], len(sample.lengths))
            sample.add(row["data"], row["lengths"], count)
        else:
            own += unpacked(row["data"], *own.shape)
            runs += row["summed"] * (row["block"] == 0)
    groups, ids, days = plan.disease.layout.groups, plan.network.ids, layout.days
    for block, sample in zip(layout.blocks, samples, strict=True):
        cells, quantiles = layout.cells[block], sample.quantiles(days, len(layout.cells[block]), runs)
        mean = (
            quantiles[0] if runs == 1 else (sums[0, ..., block] + sums[1:, ..., block].sum(axis=0) / _FRACTION) / runs
        )

        def each_row(labels: list[str | None], repeats: int = 2 * days) -> Any:
            return pd.array(labels, "str").repeat(repeats)

        table = pd.DataFrame(
            {
                "variant": variant,
                "place": each_row([None if cell.place is None else ids[cell.place] for cell in cells]),
                "group": each_row([ALL if cell.group is None else groups[cell.group] for cell in cells]),
                "day": np.tile(np.arange(days), 2 * len(cells)),
                "quantity": each_row([cell.quantity for cell in cells]),
                "kind": each_row(["now", "new"] * len(cells), days),
                **{name: values.T.ravel() for name, values in zip(("mean", *LEVELS), (mean, *quantiles), strict=True)},
                "took_off": took_off,
                "realisations": runs,
                "sampled": len(sample.lengths),
            }
        )
        yield with_dates(plan.question, table, "day")
