"""Running a variant's realisations, in batches of bounded size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.config.groups import ALL
from epireach.engines.metapopulation.inputs import arrival_days
from epireach.engines.metapopulation.observation.observer import PEAK, PEAK_DAY, TOTAL
from epireach.engines.metapopulation.state import State
from epireach.files.ensembles import arrival_rows
from epireach.files.parquet import plain_table
from epireach.sampling.streams import stream_keys
from epireach.scenarios.dates import dates_of, with_dates
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import take_off_cases
from epireach.scenarios.simulation.draws import drawn_values, started_run
from epireach.scenarios.simulation.series import SeriesChunk, series_tables
from epireach.scenarios.simulation.simulator import Cell, Simulator, watched_days

CURVE_REALISATIONS = 1000  # only the first so many keep their curves
# The infections that happen in a place, and the two sides of its attack ratio.
PLACE_SUMS = ("infections", "ever_infected", "people")
_BATCH_CELLS, _WATCHED_CELLS = 4_000_000, 2_000_000


class Batch(NamedTuple):
    arrivals: pa.Table
    final_sizes: pd.DataFrame
    curves: pd.DataFrame
    place_sums: NDArray[np.float64]  # [one of PLACE_SUMS, place], over the realisations
    totals: pd.DataFrame | None


class _Part(NamedTuple):
    """What the tables need of an outcome, whatever its compartments. The first axis is the realisation."""

    arrival_step: NDArray[np.int32]
    places: NDArray[np.float64]  # [one of PLACE_SUMS, place]
    end_step: NDArray[np.float64]
    stopped_by: NDArray[np.object_]
    curves: NDArray[np.float64]  # [point, susceptible or infected now or infected so far]
    totals: NDArray[np.float64]


def _place_counts(plan: Plan, variant: str, state: State) -> NDArray[np.float64]:
    """[realisation, one of PLACE_SUMS, place]."""
    infections = state.infections
    if (ever_infected := plan.ever_infected(variant)) is None:
        return np.stack([infections, infections, np.broadcast_to(plan.network.population, infections.shape)], axis=1)
    counts = state.final_counts
    return np.stack([infections, counts[:, ever_infected].sum(axis=1), counts.sum(axis=1)], axis=1)


def _part(plan: Plan, variant: str, simulator: Simulator, numbers: range, state: State) -> _Part:
    kept, points, model = (
        len(range(numbers.start, min(numbers.stop, CURVE_REALISATIONS))),
        plan.curve_points[0],
        simulator.model,
    )
    curves = np.empty((kept, len(points), 3), state.history.dtype)
    if kept:
        history = state.history[:kept, points]
        curves[..., 0], curves[..., 2] = history[..., : model.group_count].sum(axis=2), history[..., -1]
        curves[..., 1] = history[..., np.flatnonzero(model.is_infected)].sum(axis=2)
    return _Part(
        state.arrival_step,
        _place_counts(simulator.plan, variant, state),  # drawn stages change the compartments
        state.end_step,
        state.stopped_by,
        curves,
        state.recorded.totals,
    )


def outcomes(
    plan: Plan,
    variant: str,
    numbers: range,
    seed: int,
    shared: Simulator,
    cells: list[Cell] | None,
    until_day: float = np.inf,
) -> Iterator[tuple[range, Simulator, State]]:
    """All at once, or one by one where each has its own numbers."""
    # The streams know neither the variant, so that variants are paired, nor the scenario's name.
    keys = stream_keys(seed, "scenario", numbers)
    if not plan.uncertain:
        yield numbers, shared, shared.advance(shared.start(keys, numbers.start < CURVE_REALISATIONS), until_day)
        return
    draws = plan.posterior.draws_of(numbers) if plan.posterior else numbers
    for run, values in enumerate(drawn_values(plan, seed, numbers)):
        simulator = Simulator(plan.with_values(values), variant, cells)
        state = started_run(simulator, keys[run], plan.posterior, draws[run], numbers[run] < CURVE_REALISATIONS)
        yield numbers[run : run + 1], simulator, simulator.advance(state, until_day)


def _totals(plan: Plan, variant: str, numbers: range, totals: NDArray[np.float64]) -> pd.DataFrame:
    quantities, groups = plan.quantities_of(variant), [ALL, *(plan.population.groups if plan.population else ())]
    totals = np.roll(totals, 1, axis=3)[..., : len(groups)].transpose(1, 0, 3, 2).reshape(3, -1)
    people = totals if plan.question.is_deterministic else totals.astype(np.int64)
    table = pd.DataFrame(
        {
            "variant": variant,
            "realisation": np.repeat(numbers, len(groups) * len(quantities)),
            "group": np.tile(np.repeat(groups, len(quantities)), len(numbers)),
            "quantity": np.tile(quantities, len(numbers) * len(groups)),
            "total": people[TOTAL],
            "peak": people[PEAK],
            "peak_day": totals[PEAK_DAY].round(9),
        }
    )
    return with_dates(plan.question, table, "peak_day")


def _batch(plan: Plan, variant: str, numbers: range, part: _Part, is_watched: bool) -> Batch:
    network, question, curve_days = plan.network, plan.question, plan.curve_points[1]
    days, infected = arrival_days(part.arrival_step, plan.tick_days), part.places[:, 0].sum(axis=1)
    final_sizes = pd.DataFrame(
        {
            "variant": variant,
            "realisation": numbers,
            "infected": infected,
            "attack_ratio": infected / network.population.sum(),
            "places_reached": np.isfinite(days).sum(axis=1),
            "end_day": np.round(part.end_step * plan.tick_days, 9),
            "stopped_by": part.stopped_by.astype(str),
        }
    )
    kept = np.array(numbers[: len(part.curves)], np.int64)
    curves = pd.DataFrame(
        {
            "variant": pd.Series([variant], dtype="str").repeat(len(kept) * len(curve_days)).array,
            "realisation": np.repeat(kept, len(curve_days)),
            "day": np.tile(curve_days, len(kept)),
            **dict(zip(("susceptible", "infected_now", "infected"), part.curves.reshape(-1, 3).T, strict=True)),
        }
    )
    arrivals = arrival_rows(days, numbers, network.ids, variant=variant)
    if question.start_date:
        arrivals = arrivals.append_column("date", pa.array(dates_of(question.start_date, days.ravel())))
    # Real numbers of many realisations are put on a grid, so that their sum is the same in any order.
    places = np.rint(part.places * 2**16) / 2**16 if plan.uncertain else part.places
    return Batch(
        arrivals,
        with_dates(question, final_sizes, "end_day"),
        curves,
        places.sum(axis=0).astype(float),
        _totals(plan, variant, numbers, part.totals) if is_watched else None,
    )


def batches(
    plan: Plan, variant: str, realisations: range, seed: int, series: SeriesChunk | None = None
) -> Iterator[Batch]:
    """With `series`, they are added to it, and have their totals."""
    cells = series.cells if series else None
    shared, threshold = Simulator(plan, variant, cells), take_off_cases(plan, variant) if series else 0
    each = (len(plan.network) + plan.curve_points[0][-1]) * (len(shared.model.compartments) + 2)
    size = int(np.clip(_BATCH_CELLS // each, 1, 5000))
    at_once = int(np.clip(_WATCHED_CELLS // (2 * watched_days(plan) * len(cells)), 1, size)) if cells else size
    for first in range(0, len(realisations), size):
        numbers, parts = realisations[first : first + size], []
        for start in range(0, len(numbers), at_once):
            for own, simulator, state in outcomes(plan, variant, numbers[start : start + at_once], seed, shared, cells):
                parts.append(_part(plan, variant, simulator, own, state))
                if series:
                    series.add(own, state.recorded, state.infections.sum(axis=1) >= threshold)
        yield _batch(plan, variant, numbers, _Part(*map(np.concatenate, zip(*parts, strict=True))), bool(series))


class HeldEnsemble:
    """Every variant's realisations, run at once and held in memory. Only those that are `watched` have quantities."""

    def __init__(self, plan: Plan, seed: int, watched: bool = False) -> None:
        self._plan, self._places, self.watched = plan, len(plan.network), watched
        self._batches, self._series = dict[str, list[Batch]](), dict[str, pa.Table]()
        for variant in plan.question.measures:
            series = SeriesChunk(plan, variant) if watched else None
            self._batches[variant] = list(batches(plan, variant, range(plan.question.runs), seed, series))
            self._series |= {variant: series.table()} if series else {}

    def arrivals(self) -> pd.DataFrame:
        return pa.concat_tables(
            plain_table(batch.arrivals) for own in self._batches.values() for batch in own
        ).to_pandas()

    def totals(self) -> pd.DataFrame:
        return pd.concat((batch.totals for own in self._batches.values() for batch in own), ignore_index=True)

    def series(self) -> pd.DataFrame:
        tables = (series_tables(self._plan, variant, [chunk]) for variant, chunk in self._series.items())
        return pd.concat((table for own in tables for table in own), ignore_index=True)

    def final_sizes(self, variant: str) -> pd.DataFrame:
        return pd.concat(batch.final_sizes for batch in self._batches[variant])

    def curves(self, variant: str) -> pd.DataFrame:
        return pd.concat(batch.curves for batch in self._batches[variant])

    def days(self, variant: str) -> list[NDArray[np.float64]]:
        days = np.concatenate([batch.arrivals["day"].to_numpy() for batch in self._batches[variant]])
        return [days.reshape(-1, self._places)]

    def place_sums(self, variant: str) -> NDArray[np.float64]:
        return np.sum([batch.place_sums for batch in self._batches[variant]], axis=0)
