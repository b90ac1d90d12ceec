"""The baseline's weekly forecast, as the FluSight hub takes it."""

import datetime
import math
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.dates import as_date
from epireach.config.fit import Hub
from epireach.config.groups import ALL
from epireach.config.scenarios import BASELINE, MAX_WATCHED_DAYS
from epireach.config.uncertain import Key, key_path
from epireach.errors import SettingError, about
from epireach.files.surveillance.case_tables import EVERY
from epireach.fitting.noise import draw_counts
from epireach.fitting.scores import LEVELS
from epireach.sampling.streams import generator
from epireach.scenarios.fit.expected import Expected, cells_of
from epireach.scenarios.fit.likelihood import dispersion_key, likelihood_rows
from epireach.scenarios.fit.observations import check_quantity
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.ensemble import outcomes
from epireach.scenarios.simulation.recording import recorded_places
from epireach.scenarios.simulation.simulator import Cell, Simulator

HORIZONS = range(4)
_MOST_NUMBERS, _WATCHED_AT_ONCE = 100_000_000, 2_000_000


def _reference_day(plan: Plan, hub: Hub) -> int:
    return (as_date(hub.reference_date) - as_date(plan.question.start_date)).days


def _weeks(plan: Plan, hub: Hub) -> pd.DataFrame:
    """A row for each target, horizon and location. A week ends as its Saturday does, at the time `day`."""
    places = [*[EVERY] * bool(hub.total), *recorded_places(plan)]
    weeks = pd.MultiIndex.from_product([hub.targets, HORIZONS, places], names=["target", "horizon", "place"])
    rows = weeks.to_frame(index=False)
    day = _reference_day(plan, hub) + 1 + 7 * rows.horizon
    since = np.where(day > 7, day - 7, -1)  # the first cases are events of `start_date`
    return rows.assign(quantity=rows.target.map(hub.targets), group=EVERY, day=day, written_day=day - 1, since=since)


def check_hub(plan: Plan, hub: Hub) -> None:
    question, key = plan.question, ("hub", "reference_date")
    if not question.start_date:
        raise SettingError(key, "a date needs the scenario's `start_date`. Add it.")
    if not question.runs:
        raise SettingError(("hub",), "its quantiles come from the realisations, and there are none. Raise them.")
    for target, quantity in hub.targets.items():
        with about("hub", "targets", target):
            check_quantity(plan, quantity)
    if hub.total in plan.network.ids:
        raise SettingError(
            ("hub", "total"),
            f"{hub.total!r} is a place already. If that row is the total of the others, leave it out of `places`, as "
            f"with `exclude: {{location: {hub.total}}}`. Otherwise remove this key, or give another name.",
        )
    if (weeks := _weeks(plan, hub)).empty:
        message = "has no location to forecast, since `record` names no place. Record one, or give the hub a `total`."
        raise SettingError(("hub",), message)
    if _reference_day(plan, hub) < 0:
        raise SettingError(key, f"{hub.reference_date} is before `start_date`, {question.start_date}. Change one.")
    if (last := weeks.day.max()) > min(question.days, MAX_WATCHED_DAYS):
        raise SettingError(key, f"the last horizon ends on day {last}, after `days`, {question.days:g}. Raise `days`.")
    if len(weeks) * question.runs > _MOST_NUMBERS:
        message = f"{len(weeks):,} forecasts from {question.runs:,} realisations are too many. Lower them, or `record`."
        raise SettingError(("hub",), message)


def check_no_later_counts(plan: Plan, hub: Hub, rows: pd.DataFrame, keys: Iterable[Key]) -> None:
    """A forecast must not have seen what it forecasts. `rows` are the observations of the series with these keys."""
    used, reference_day = likelihood_rows(rows), _reference_day(plan, hub)
    # A count that is dated by its start can begin before the reference date and end after it.
    late = used[(used.written_day > reference_day) | (used.day > reference_day + 1)]
    for key in keys:
        if len(own := late[late.series == key_path(key)]):
            days_earlier = max(reference_day + 1 - math.ceil(own.written_day.min()), 0)
            until_date = as_date(hub.reference_date) - datetime.timedelta(days=days_earlier)
            raise SettingError(
                key,
                f"{len(own):,} fitted count(s) end later than the hub's `reference_date`, {hub.reference_date}, from "
                f"{own.source[own.day.idxmin()]} on, so hub.csv would be no forecast. Write `until_date: "
                f"{until_date}` here to hold them out, or give a later `reference_date`.",
            )


def hub_warnings(plan: Plan, hub: Hub, table: pd.DataFrame) -> Iterator[str]:
    """About the result of `hub_table`."""
    if (days := _reference_day(plan, hub) + 1) < 7:
        yield (
            f"In hub.csv, horizon 0 holds only {days} of its week's 7 days, since the run begins on "
            f"{plan.question.start_date}. Make `start_date` earlier, or `reference_date` later."
        )
    is_point = table.groupby(["target", "location", "horizon"], sort=False).value.nunique() == 1
    if is_point.any():
        target, location, horizon = is_point.index[is_point][0]
        fix = "Raise `realisations`, or widen the priors, unless the count is truly certain."
        if not plan.question.is_random:
            fix = "A deterministic model with no prior has one solution: give a prior, or use the stochastic engine."
        yield (
            f"In hub.csv, {is_point.sum():,} of the {len(is_point):,} forecasts have {len(LEVELS)} equal quantiles, "
            f"and so claim certainty. The first is horizon {horizon} of {target!r} in {location}. {fix}"
        )


def _as_reported(
    plan: Plan, weeks: pd.DataFrame, counts: NDArray[np.float64], fit: pd.DataFrame, seed: int
) -> NDArray[np.float64]:
    """A hub scores against reported counts, so what is fitted gets the noise of its series. [realisation, week]."""
    assert plan.posterior
    draws, rng = plan.posterior.draws_of(range(len(counts))), generator(seed, "fit/hub")
    fit, noisy = fit[(fit.kind != "now") & (fit.group == ALL)], counts.copy()
    whole = 0 if len(plan.network) == 1 else EVERY
    fit = fit.assign(place=np.where(fit.place.isna(), whole, plan.network.ids.get_indexer(pd.Index(fit.place))))
    is_fitted = np.zeros(len(weeks), bool)
    for (name, quantity, place), rows in fit.groupby(["series", "quantity", "place"], sort=False):
        own = ((weeks.quantity == quantity) & (weeks.place == place)).to_numpy() & ~is_fitted
        dispersion = plan.posterior.values.get(dispersion_key(str(name)))
        if dispersion is not None:  # the noise of a week's rows partly cancels
            dispersion = dispersion[draws, None] * 7 / max(rows.days.median(), 1)
        noisy[:, own], is_fitted = draw_counts(rng, counts[:, own], dispersion), is_fitted | own
    for same_week in weeks.groupby(["target", "horizon"]).indices.values():
        if weeks.place[total := same_week[0]] == EVERY and not is_fitted[total]:
            noisy[:, total] = np.maximum(counts[:, total] + (noisy[:, same_week] - counts[:, same_week]).sum(axis=1), 0)
    return noisy


def hub_table(plan: Plan, hub: Hub, seed: int, fit: pd.DataFrame | None = None) -> pd.DataFrame:
    """Quantiles in whole people, over all the realisations, whether they take off or not."""
    weeks, runs = _weeks(plan, hub), range(plan.question.runs)
    cells: list[Cell] = list(dict.fromkeys(cells_of(weeks)))
    expected, at_once = Expected(weeks, cells), _WATCHED_AT_ONCE // (int(plan.question.days + 1) * len(cells)) + 1
    shared = Simulator(plan, BASELINE, cells)
    parts = [
        expected.of(state, simulator.plan)
        for first in runs[::at_once]
        for _, simulator, state in outcomes(
            plan, BASELINE, runs[first : first + at_once], seed, shared, cells, weeks.day.max()
        )
    ]
    counts = np.concatenate(parts)
    counts = counts if fit is None else _as_reported(plan, weeks, counts, fit, seed)
    quantiles = np.quantile(counts, LEVELS, axis=0, method="inverted_cdf").round().astype(np.int64)
    reference = as_date(hub.reference_date)
    table = pd.DataFrame(
        {
            "reference_date": hub.reference_date,
            "target": weeks.target,
            "horizon": weeks.horizon,
            "target_end_date": [str(reference + datetime.timedelta(weeks=horizon)) for horizon in weeks.horizon],
            "location": np.array([*plan.network.ids, hub.total or ""])[weeks.place],
            "output_type": "quantile",
        }
    )
    table = table.loc[table.index.repeat(len(LEVELS))].reset_index(drop=True)
    return table.assign(output_type_id=np.tile(LEVELS, len(weeks)), value=quantiles.T.ravel())
