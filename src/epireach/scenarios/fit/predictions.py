"""The table `fit`: each row of data beside what the fitted model predicts for it."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.groups import ALL
from epireach.config.uncertain import Key
from epireach.files.surveillance.case_tables import EVERY
from epireach.fitting.noise import draw_counts
from epireach.fitting.sampling import Progress
from epireach.fitting.scores import LEVELS, weighted_interval_score
from epireach.sampling.streams import generator, stream_keys
from epireach.scenarios.dates import with_dates
from epireach.scenarios.fit.expected import Expected
from epireach.scenarios.fit.likelihood import Likelihood, dispersion_key, fitted_rows
from epireach.scenarios.fit.observations import CELL, group_names
from epireach.scenarios.fit.posterior import Posterior
from epireach.scenarios.simulation.draws import started_run

_DRAWS, NOISE_DRAWS, _ROWS_AT_ONCE = 500, 8, 500
_SHOWN = {"p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}
_SHOWN_TOTALS = [f"cumulative_{name}" for name in _SHOWN]


class Predictive(NamedTuple):
    """The posterior predictive distribution of the rows of data."""

    means: NDArray[np.float64]  # [draw, row]
    dispersions: dict[Key, NDArray[np.float64]]  # [draw], for each series with negative binomial noise

    def of(self, rows: pd.DataFrame, draws: int = _DRAWS) -> tuple[NDArray[np.float64], NDArray[np.float64] | None]:
        """Means as [draw, row] and dispersions as [draw, 1], for rows of one series that have kept their index."""
        dispersions = self.dispersions.get(dispersion_key(rows.series.iloc[0]))
        return self.means[:draws, rows.index], None if dispersions is None else dispersions[:draws, None]


def posterior_predictive(
    likelihood: Likelihood, posterior: Posterior, rows: pd.DataFrame, seed: int, progress: Progress
) -> Predictive:
    """From the baseline's first realisations."""
    expected, keys = Expected(rows, likelihood.watched), stream_keys(seed, "scenario", range(_DRAWS))
    means, last_day = np.empty((_DRAWS, len(rows))), math.ceil(rows.day.max())
    plan, draws = likelihood.plan.given(posterior), posterior.draws_of(range(_DRAWS))
    for run, draw in enumerate(draws):
        simulator = likelihood.simulator(posterior.at(draw), plan)
        state = simulator.advance(started_run(simulator, keys[run], posterior, draw), last_day)
        means[run] = expected.of(state, simulator.plan)[0]
        progress(f"predicting the rows from {run + 1} of {_DRAWS} draws")
    noise_keys = posterior.values.keys() - set(likelihood.model_keys)
    return Predictive(means, {key: posterior.values[key][draws] for key in noise_keys})


def increments(rows: pd.DataFrame) -> pd.Series:
    """What each row adds to its reported total, or NaN. For one series, in order of day.

    A cumulative count that falls has no `count` to fit, but it does lower the total.
    """
    if rows.kind.iloc[0] != "cumulative":
        return rows["count"]
    return rows["count"].fillna(rows[rows.written.notna()].groupby(CELL).written.diff())


def with_censored_counts(rows: pd.DataFrame, predictive: Predictive, rng: np.random.Generator) -> pd.DataFrame:
    """Each censored count as one predicted count within its range, or else as the bound nearest to the predictions.

    To check the other rows alone would keep only those that probability has lifted above the threshold.
    """
    counts = rows["count"].copy()
    for _, own in rows[rows.at_most.notna()].groupby("series"):
        drawn = rng.permuted(draw_counts(rng, *predictive.of(own)), axis=0)
        within = drawn.clip(own.at_least.to_numpy(), own.at_most.to_numpy())
        counts[own.index] = within[np.abs(drawn - within).argmin(axis=0), np.arange(len(own))]
    return rows.assign(count=counts)


def _running_totals(predictive: Predictive, rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The quantiles of each cumulative count, with noise. They begin from the total before the first row."""
    quantiles = np.full((len(rows), len(_SHOWN)), np.nan)
    for _, own in rows[rows.kind == "cumulative"].sort_values("day").groupby(["series", *CELL]):
        if (added := increments(own).dropna()).empty:
            continue
        before = own.written[added.index[0]] - added.iloc[0]
        totals = before + draw_counts(rng, *predictive.of(own.loc[added.index])).cumsum(axis=1)
        quantiles[added.index] = np.quantile(totals, [*_SHOWN.values()], axis=0, method="inverted_cdf").T
    return pd.DataFrame(quantiles, columns=_SHOWN_TOTALS)


def _baseline(rows: pd.DataFrame) -> pd.Series:
    """The last fitted count of each row's place and group, in proportion to the days that the row covers."""
    own, length = ["series", *CELL], (rows.day - rows.since.clip(lower=0)).fillna(1).replace(0, 1)
    last = fitted_rows(rows.assign(rate=rows["count"] / length)).sort_values("day").groupby(own).rate.last()
    return rows.join(last, on=own).rate * length


def predict(predictive: Predictive, rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The rows, which are numbered from 0, with the quantiles of their predicted counts and their scores."""
    rng, quantiles, counts = generator(seed, "fit/noise"), np.empty((len(LEVELS), len(rows))), rows["count"].to_numpy()
    for _, series in rows.groupby("series"):
        for own in np.array_split(series.index.to_numpy(), len(series) // _ROWS_AT_ONCE + 1):
            means, dispersions = predictive.of(rows.iloc[own])
            drawn = np.concatenate([draw_counts(rng, means, dispersions) for _ in range(NOISE_DRAWS)])
            quantiles[:, own] = np.quantile(drawn, LEVELS, axis=0, method="inverted_cdf")
    return rows.assign(
        **{name: quantiles[np.isclose(LEVELS, level)][0] for name, level in _SHOWN.items()},
        wis=np.where(rows.held_out, weighted_interval_score(counts, quantiles), np.nan),
        baseline_wis=(rows["count"] - _baseline(rows)).abs().where(rows.held_out),
    ).join(_running_totals(predictive, rows, rng))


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
    scored = ["held_out", *_SHOWN, "wis", "baseline_wis", "end_day", *_SHOWN_TOTALS * int(is_total.any())]
    bounds = ["at_least", "at_most"] * int(predicted.at_most.notna().any())
    return with_dates(plan.question, table[[*own, *scored, *bounds]], "day")
