"""Which uncertain numbers matter most to an answer, from the realisations that there are.

The answer is regressed on a broken line in each number, all at once. So a number is credited with its own effect, the
others being held fixed, and not with that of a number with which a posterior correlates it. Its share is Sobol's
first-order index, as if the numbers were drawn independently. It sees effects that are not monotonic, but no
interaction.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.groups import ALL
from epireach.config.measures import INFECTIONS
from epireach.config.scenarios import BASELINE, Question
from epireach.config.uncertain import key_path
from epireach.scenarios.summaries.burden import FEWEST_RUNS, Figure, Rows, TookOff, counted_runs, leading_figures

MOST_RUNS = 10_000
_MOST_COLUMNS = 400  # of the regression
_SHUFFLES = 199
_LEVEL = 0.95
_LEAST_FLOOR = 0.01  # the broken lines' own error is not noise, so shuffling misses it


def _basis(values: NDArray[np.float64], pieces: int) -> NDArray[np.float64]:
    """[run, column]: orthogonal broken lines of mean 0 and variance 1, with knots at the values' quantiles."""
    knots = np.unique(np.quantile(values, np.linspace(0, 1, pieces + 1), method="inverted_cdf"))
    hats = np.array([np.interp(values, knots, own) for own in np.eye(len(knots))]).T[:, 1:]
    return np.linalg.qr(hats - hats.mean(axis=0))[0] * np.sqrt(len(values))


def influence(draws: pd.DataFrame, answer: NDArray[np.float64]) -> pd.DataFrame:
    """For `draws` with a row for each run and a column for each number: a row for each `parameter`, the largest first.

    `floor` is the `share` above which an effect is real: one time in 20, some number with no effect passes its own. It
    comes from shuffling the residuals, and is higher for a number that is hard to tell from the others. `at_low` and
    `at_high` are the mean answers if that number alone is moved to the lowest and the highest fifth of its draws.
    Empty where the runs are too few or agree.
    """
    columns, runs = ["parameter", "share", "at_low", "at_high", "floor"], len(answer)
    if draws.empty or runs < max(FEWEST_RUNS, 2 * draws.shape[1]) or np.ptp(answer) <= 1e-9 * np.abs(answer).max():
        return pd.DataFrame(columns=columns)
    numbers = draws.to_numpy(float).T
    pieces = min(int(np.clip(np.sqrt(runs) / 4, 2, 20)), max(min(runs // 4, _MOST_COLUMNS) // len(numbers), 1))
    bases = [_basis(values, pieces) for values in numbers]
    design, centred = np.hstack(bases), answer - answer.mean()
    solver, random = np.linalg.pinv(design, rcond=1e-8), np.random.default_rng(0)
    residuals = (centred - design @ (solver @ centred)) * np.sqrt(runs / (runs - 1 - design.shape[1]))
    shuffled = (random.permutation(residuals) for _ in range(_SHUFFLES))
    slopes = np.split(solver @ np.column_stack([centred, *shuffled]), np.cumsum([own.shape[1] for own in bases])[:-1])
    variances = np.array([(own**2).sum(axis=0) for own in slopes])  # [number, the answer or a shuffle]
    noise = variances[:, 1:].mean(axis=1) + 1e-12 * answer.var()
    effects = np.maximum(variances[:, 0] - noise, 0)
    total = effects.sum() + residuals.var()
    critical = np.quantile((variances[:, 1:] / noise[:, None]).max(axis=0), _LEVEL, method="higher")
    ends = []
    for values, basis, own in zip(numbers, bases, slopes, strict=True):
        moved, (low, high) = answer.mean() + basis @ own[:, 0], np.quantile(values, [0.2, 0.8])
        ends.append(np.clip([moved[values <= low].mean(), moved[values >= high].mean()], answer.min(), answer.max()))
    floors = np.clip((critical - 1) * noise / total, _LEAST_FLOOR, 1)
    table = pd.DataFrame(dict(zip(columns, [draws.columns, effects / total, *np.transpose(ends), floors], strict=True)))
    return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)


def _inert(question: Question, variant: str, quantity: str) -> set[str]:
    """The numbers that cannot change a quantity in this variant or the baseline, whatever they are correlated with.

    They are those of other variants, and of other outcomes, which act on nothing unless a trigger watches them.
    """
    acting = {quantity, *(measure.when.quantity for measure in question.measures[variant] if measure.when)}
    return {
        key_path(key)
        for key in question.uncertain
        if (key[0] == "variants" and key[1] != variant) or (key[0] == "outcomes" and key[1] not in acting)
    }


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
        names = draws.columns.difference([*_inert(question, variant, figure.quantity if figure else INFECTIONS)])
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
