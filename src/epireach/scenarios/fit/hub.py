"""The baseline's weekly forecast, as the FluSight hub takes it."""

import datetime

import numpy as np
import pandas as pd

from epireach.config.dates import as_date
from epireach.config.fit import Hub
from epireach.config.scenarios import BASELINE, MAX_WATCHED_DAYS
from epireach.errors import SettingError, about
from epireach.files.case_tables import EVERY
from epireach.fitting.scores import LEVELS
from epireach.scenarios.course import Cell, Course
from epireach.scenarios.ensemble import outcomes
from epireach.scenarios.fit.expected import Expected, cells_of
from epireach.scenarios.fit.observations import check_quantity
from epireach.scenarios.plan import Plan
from epireach.scenarios.recording import recorded_places

HORIZONS = range(4)
_MOST_NUMBERS, _WATCHED_AT_ONCE = 100_000_000, 2_000_000


def _weeks(plan: Plan, hub: Hub) -> pd.DataFrame:
    """A row for each target, horizon and location."""
    first = (as_date(hub.reference_date) - as_date(plan.question.start_date)).days
    places = [*[EVERY] * bool(hub.total), *recorded_places(plan)]
    weeks = pd.MultiIndex.from_product([hub.targets, HORIZONS, places], names=["target", "horizon", "place"])
    rows = weeks.to_frame(index=False)
    day = first + 7 * rows.horizon
    return rows.assign(quantity=rows.target.map(hub.targets), group=EVERY, day=day, since=np.maximum(day - 7, -1))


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
            ("hub", "total"), f"{hub.total!r} is a place already. Remove this key, or give another name."
        )
    weeks = _weeks(plan, hub)
    if weeks.day.min() < 0:
        raise SettingError(key, f"{hub.reference_date} is before `start_date`, {question.start_date}. Change one.")
    if (last := weeks.day.max()) > min(question.days, MAX_WATCHED_DAYS):
        raise SettingError(key, f"the last horizon ends on day {last}, after `days`, {question.days:g}. Raise `days`.")
    if len(weeks) * question.runs > _MOST_NUMBERS:
        message = f"{len(weeks):,} forecasts from {question.runs:,} realisations are too many. Lower them, or `record`."
        raise SettingError(("hub",), message)


def hub_table(plan: Plan, hub: Hub, seed: int) -> pd.DataFrame:
    """Over all the realisations, whether they take off or not. They are the same ones as in the other tables."""
    weeks, runs = _weeks(plan, hub), range(plan.question.runs)
    cells: list[Cell] = list(dict.fromkeys(cells_of(weeks)))
    expected, at_once = Expected(weeks, cells), _WATCHED_AT_ONCE // (int(plan.question.days + 1) * len(cells)) + 1
    shared = Course(plan, BASELINE, cells)
    counts = [
        expected.of(outcome)
        for first in runs[::at_once]
        for _, _, outcome in outcomes(
            plan, BASELINE, runs[first : first + at_once], seed, shared, cells, weeks.day.max()
        )
    ]
    method = "linear" if plan.question.is_deterministic else "inverted_cdf"
    quantiles = np.quantile(np.concatenate(counts), LEVELS, axis=0, method=method)  # type: ignore[call-overload]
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
