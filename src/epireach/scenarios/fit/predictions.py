"""The table `fit`: each row of data beside what the fitted model predicts for it."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.groups import ALL
from epireach.files.case_tables import EVERY
from epireach.fitting.noise import draw_counts
from epireach.fitting.sampling import Progress
from epireach.fitting.scores import LEVELS, weighted_interval_score
from epireach.sampling.streams import generator, stream_keys
from epireach.scenarios.dates import with_dates
from epireach.scenarios.draws import started_run
from epireach.scenarios.fit.expected import Expected
from epireach.scenarios.fit.likelihood import Likelihood, dispersion_key, fitted_rows
from epireach.scenarios.fit.observations import CELL, group_names
from epireach.scenarios.fit.posterior import Posterior

_DRAWS, _NOISE_DRAWS, _ROWS_AT_ONCE = 500, 8, 500
_SHOWN = {"p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}


def _means(
    likelihood: Likelihood, posterior: Posterior, rows: pd.DataFrame, seed: int, progress: Progress
) -> NDArray[np.float64]:
    """[draw, row], from the baseline's first realisations."""
    expected, keys = Expected(rows, likelihood.watched), stream_keys(seed, "scenario", range(_DRAWS))
    means, last_day = np.empty((_DRAWS, len(rows))), math.ceil(rows.day.max())
    plan = likelihood.plan.given(posterior)
    for run, draw in enumerate(posterior.draws_of(range(_DRAWS))):
        course = likelihood.course(posterior.at(draw), plan)
        means[run] = expected.of(course.advance(started_run(course, keys[run], posterior, draw), last_day))[0]
        progress(f"predicting the rows from {run + 1} of {_DRAWS} draws")
    return means


def _baseline(rows: pd.DataFrame) -> pd.Series:
    """The last fitted count of each row's place and group, in proportion to the days that the row covers."""
    own, length = ["series", *CELL], (rows.day - rows.since.clip(lower=0)).fillna(1).replace(0, 1)
    last = fitted_rows(rows.assign(rate=rows["count"] / length)).sort_values("day").groupby(own).rate.last()
    return rows.join(last, on=own).rate * length


def predict(
    likelihood: Likelihood, posterior: Posterior, rows: pd.DataFrame, seed: int, progress: Progress
) -> pd.DataFrame:
    """The rows with their quantiles and scores, and `rank`: the share of predicted counts that lie below the count."""
    means, rng = _means(likelihood, posterior, rows, seed, progress), generator(seed, "fit/noise")
    quantiles, counts, rank = np.empty((len(LEVELS), len(rows))), rows["count"].to_numpy(), np.empty(len(rows))
    for name, positions in rows.groupby("series").indices.items():
        dispersions = posterior.values.get(dispersion_key(str(name)))
        if dispersions is not None:
            dispersions = np.tile(dispersions[posterior.draws_of(range(_DRAWS))], _NOISE_DRAWS)[:, None]
        for own in np.array_split(positions, len(positions) // _ROWS_AT_ONCE + 1):
            drawn = draw_counts(rng, np.tile(means[:, own], (_NOISE_DRAWS, 1)), dispersions)
            quantiles[:, own] = np.quantile(drawn, LEVELS, axis=0, method="inverted_cdf")
            rank[own] = (drawn < counts[own]).mean(axis=0) + rng.random(len(own)) * (drawn == counts[own]).mean(axis=0)
    return rows.assign(
        **{name: quantiles[np.isclose(LEVELS, level)][0] for name, level in _SHOWN.items()},
        wis=np.where(rows.held_out, weighted_interval_score(counts, quantiles), np.nan),
        baseline_wis=(rows["count"] - _baseline(rows)).abs().where(rows.held_out),
        rank=rank,
    )


def fit_table(likelihood: Likelihood, predicted: pd.DataFrame) -> pd.DataFrame:
    plan, is_total = likelihood.plan, predicted.kind == "cumulative"
    table = predicted.assign(
        place=pd.Series(plan.network.ids[predicted.place], dtype="str").where(predicted.place != EVERY),
        group=pd.Series(np.array([*group_names(plan), ALL])[predicted.group], dtype="str"),
        day=predicted.written_day,
        days=predicted.day - predicted.since.clip(lower=0),
        end_day=predicted.day,
        cumulative=predicted.written.where(is_total),
    )
    own = ["series", "quantity", "kind", *CELL, "day", "days", "count", *["cumulative"] * int(is_total.any())]
    return with_dates(plan.question, table[[*own, "held_out", *_SHOWN, "wis", "baseline_wis", "end_day"]], "day")
