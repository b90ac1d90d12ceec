"""Which uncertain numbers matter most to an answer, from the realisations that there are.

The measure is the correlation ratio: the share of the answer's variance that knowing one number would remove. For
independent numbers it is Sobol's first-order index. It sees effects that are not monotonic, but no interaction.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from epireach.config.groups import ALL
from epireach.config.scenarios import BASELINE, Question
from epireach.scenarios.burden import FEWEST_RUNS, Figure, Rows, TookOff, counted_runs, leading_figures

MOST_RUNS = 10_000
_SHUFFLES = 199
_LEVEL = 0.95


def _shares(values: NDArray[np.float64], answers: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each column of standardised answers, Kelley's ε² over bins of the values, whose mean is 0 under chance."""
    runs = len(values)
    wanted = int(np.clip(np.sqrt(runs) / 2, 3, 25))
    # Equal values share a bin, so a whole number's few values are not split by their order.
    rank = np.searchsorted(np.sort(values), values)
    _, bins, counts = np.unique(rank * wanted // runs, return_inverse=True, return_counts=True)
    sums = sparse.csr_array((np.ones(runs), (bins, np.arange(runs)))) @ answers
    explained = (sums**2 / counts[:, None]).sum(axis=0) / runs
    return 1 - (1 - explained) * (runs - 1) / (runs - len(counts))


def influence(draws: pd.DataFrame, answer: NDArray[np.float64]) -> pd.DataFrame:
    """For `draws` with a row for each run and a column for each number: a row for each `parameter`, the largest first.

    `floor` is the `share` that, one time in 20, the largest of numbers with no effect passes: it comes from shuffling
    the answers. `at_low` and `at_high` are the mean answers in the lowest and the highest fifth of the number's draws.
    Empty where the runs are too few or agree.
    """
    columns = ["parameter", "share", "at_low", "at_high", "floor"]
    if len(answer) < FEWEST_RUNS or draws.empty or np.ptp(answer) <= 1e-9 * np.abs(answer).max():
        return pd.DataFrame(columns=columns)
    standard, random = (answer - answer.mean()) / answer.std(), np.random.default_rng(0)
    answers = np.column_stack([standard, *(random.permutation(standard) for _ in range(_SHUFFLES))])
    rows, by_chance = [], np.zeros(_SHUFFLES)
    for name in draws:
        values = draws[name].to_numpy(float)
        shares, (low, high) = _shares(values, answers), np.quantile(values, [0.2, 0.8])
        by_chance = np.maximum(by_chance, shares[1:])
        rows.append((name, max(shares[0], 0), answer[values <= low].mean(), answer[values >= high].mean()))
    floor = np.quantile(by_chance, _LEVEL, method="higher")
    table = pd.DataFrame([(*row, floor) for row in rows], columns=columns)
    return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)


class Influences(NamedTuple):
    figure: Figure | None  # None: whether a run takes off
    variant: str  # the baseline for the figure itself, and another for what that one averts of it
    is_over_all_runs: bool
    runs: int
    table: pd.DataFrame


def influences(question: Question, totals: Rows, took_off: TookOff, parameters: pd.DataFrame) -> Iterator[Influences]:
    """On the baseline's leading figures, on its take-off, and on what each variant averts of the first total.

    `parameters` holds the first realisations, or all of them.
    """
    draws = parameters.pivot(index="realisation", columns="parameter", values="value")

    def values(variant: str, figure: Figure) -> NDArray[np.float64]:
        runs = totals(variant=variant, quantity=figure.quantity, group=ALL).set_index("realisation")
        return runs[figure.statistic][draws.index].to_numpy(float)

    def on(figure: Figure | None, variant: str, answer: NDArray[np.float64], kept: NDArray[np.bool_]) -> Influences:
        # Another variant's numbers cannot matter, and would only raise the floor.
        names = [
            name
            for name in draws.columns
            if not name.startswith("variants.") or name.startswith(f"variants.{variant}.")
        ]
        table = influence(draws.loc[kept, names], answer[kept])
        return Influences(figure, variant, bool(kept.all()), int(kept.sum()), table)

    figures, every = leading_figures(question), np.ones(len(draws), bool)
    for figure in figures:
        yield on(figure, BASELINE, values(BASELINE, figure), counted_runs(took_off[BASELINE])[draws.index])
    yield on(None, BASELINE, took_off[BASELINE][draws.index].astype(float), every)
    total = next(figure for figure in figures if figure.statistic == "total")
    baseline = values(BASELINE, total)
    for variant in list(question.measures)[1:]:
        yield on(total, variant, baseline - values(variant, total), every)
