"""Running a variant's realisations, in batches of bounded size."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.engines.metapopulation.continuous.engine import simulate_continuously
from epireach.engines.metapopulation.inputs import Outcome, arrival_days
from epireach.engines.metapopulation.reaction_diffusion import solve, solve_continuously
from epireach.engines.metapopulation.stochastic import simulate
from epireach.files.ensembles import arrival_rows
from epireach.files.parquet import plain_table
from epireach.sampling.streams import stream_keys
from epireach.scenarios.plan import Plan

CURVE_REALISATIONS = 1000  # only the first so many keep their curves
_BATCH_CELLS = 4_000_000


class Batch(NamedTuple):
    arrivals: pa.Table
    final_sizes: pd.DataFrame
    curves: pd.DataFrame
    infections: NDArray[np.float64]  # in each place, summed over the realisations


def _outcome(plan: Plan, variant: str, numbers: range, seed: int) -> Outcome:
    question, start = plan.question, (plan.model(variant), plan.network)
    if question.is_deterministic:
        cases, options = plan.first_cases.astype(float), dict[str, Any](stop_below=question.stop_below)
        if question.step_days:
            return solve(*start, cases, question.steps, question.step_days, phases=plan.phases(variant), **options)
        return solve_continuously(*start, cases, plan.clock, periods=plan.periods(variant), **options)
    # The streams know neither the variant, so that variants are paired, nor the scenario's name.
    runs = plan.first_cases, stream_keys(seed, "scenario", numbers)
    options = {"large_count": question.large_count, "record": numbers.start < CURVE_REALISATIONS}
    if question.step_days:
        return simulate(*start, *runs, question.steps, question.step_days, phases=plan.phases(variant), **options)
    return simulate_continuously(*start, *runs, plan.clock, periods=plan.periods(variant), **options)


def _curves(plan: Plan, variant: str, numbers: range, outcome: Outcome) -> pd.DataFrame:
    model, kept = plan.model(variant), np.array([n for n in numbers if n < CURVE_REALISATIONS], np.int64)
    steps, days = plan.curve_points
    history = outcome.history[: len(kept), steps if len(kept) else steps[:0]].reshape(-1, len(model.compartments) + 1)
    return pd.DataFrame(
        {
            "variant": pd.Series([variant] * len(history), dtype="str"),
            "realisation": np.repeat(kept, len(steps)),
            "day": np.tile(days, len(kept)),
            "susceptible": history[:, 0],
            "infected_now": history[:, [model.index(name) for name in model.infected]].sum(axis=1),
            "infected": history[:, -1],
        }
    )


def batches(plan: Plan, variant: str, realisations: range, seed: int) -> Iterator[Batch]:
    network, records = plan.network, plan.curve_points[0][-1]
    size = int(
        np.clip(_BATCH_CELLS // ((len(network) + records) * (len(plan.model(variant).compartments) + 2)), 1, 5000)
    )
    for first in range(0, len(realisations), size):
        numbers = realisations[first : first + size]
        outcome = _outcome(plan, variant, numbers, seed)
        days, infected = arrival_days(outcome.arrival_step, plan.tick_days), outcome.infections.sum(axis=1)
        final_sizes = pd.DataFrame(
            {
                "variant": variant,
                "realisation": numbers,
                "infected": infected,
                "attack_ratio": infected / network.population.sum(),
                "places_reached": np.isfinite(days).sum(axis=1),
                "end_day": np.round(outcome.end_step * plan.tick_days, 9),
                "stopped_by": outcome.stopped_by.astype(str),
            }
        )
        yield Batch(
            arrival_rows(days, numbers, network.ids, variant=variant),
            final_sizes,
            _curves(plan, variant, numbers, outcome),
            outcome.infections.sum(axis=0).astype(float),
        )


class HeldEnsemble:
    """Every variant's realisations, run at once and held in memory."""

    def __init__(self, plan: Plan, seed: int) -> None:
        numbers, self._places = range(plan.question.runs), len(plan.network)
        self._batches = {variant: list(batches(plan, variant, numbers, seed)) for variant in plan.question.measures}

    def arrivals(self) -> pd.DataFrame:
        return pa.concat_tables(
            plain_table(batch.arrivals) for own in self._batches.values() for batch in own
        ).to_pandas()

    def final_sizes(self, variant: str) -> pd.DataFrame:
        return pd.concat(batch.final_sizes for batch in self._batches[variant])

    def curves(self, variant: str) -> pd.DataFrame:
        return pd.concat(batch.curves for batch in self._batches[variant])

    def days(self, variant: str) -> list[NDArray[np.float64]]:
        days = np.concatenate([batch.arrivals["day"].to_numpy() for batch in self._batches[variant]])
        return [days.reshape(-1, self._places)]

    def infections(self, variant: str) -> NDArray[np.float64]:
        return np.sum([batch.infections for batch in self._batches[variant]], axis=0)
