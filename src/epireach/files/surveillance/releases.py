"""Tables that hold each release of the counts, with its date in the column `as_of`."""

import datetime
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.tables.dates import dates
from epireach.files.tables.given import LeadingWarning
from epireach.files.tables.reader import Table

_WHOLE = 0.8


def _release_dates(table: Table) -> pd.Series:
    """`date_format` is that of the rows' own dates, which the releases need not share."""
    options = replace(table.options, dated_by=None)
    try:
        return dates(replace(table, options=replace(options, date_format=())), "as_of")
    except InputError:
        return dates(replace(table, options=options), "as_of")


def seen_release(
    table: Table, days: NDArray[np.float64], reference: datetime.date | None
) -> tuple[NDArray[np.bool_], str]:
    """The rows of the last release on or before the reference date, and which that is, in words.

    Some agencies list only the counts that a release changed. Then each count is taken from its own last release.
    """
    released, file = _release_dates(table), PurePath(table.name).name
    is_seen = (released <= pd.Timestamp(reference or released.max())).to_numpy()
    count, which = released.nunique(), f" on or before the hub's `reference_date`, {reference}" * bool(reference)
    if not is_seen.any():
        late = f"its first release, of {released.min():%Y-%m-%d}, is after the hub's `reference_date`, {reference}"
        if count > 1:
            raise InputError(f"{table.name}: {late}. Give a later date, or a file with earlier releases.")
        table.warnings.append(LeadingWarning(f"{file}: {late}, so the fit sees revisions that were not known then."))
        is_seen, which = ~is_seen, ""
    last = released[is_seen].max()
    words = f"{last:%Y-%m-%d}, the last{which}, of {count:,} in the file"
    labels = [table.cells[role] for role in ("place", "group") if role in table]
    by_cell = released.where(is_seen).groupby([*labels, pd.Series(days)])
    is_newest, is_last = (by_cell.transform("max") == released).to_numpy(), (released == last).to_numpy()
    if not (is_older := is_newest & ~is_last).any():
        return is_last, words
    # The counts that were known at each release. Whole releases repeat nearly all of them.
    first_known = by_cell.min().dropna().value_counts().reindex(np.unique(released[is_seen]), fill_value=0)
    if is_seen.sum() < _WHOLE * first_known.cumsum().sum() or is_newest.sum() == is_seen.sum():
        return is_newest, f"{words}. It has only some of the counts, so {is_older.sum():,} are from earlier releases"
    table.warn(is_older, lambda _: f"the release of {last:%Y-%m-%d} no longer has this count, so it is left out.")
    return is_last, words
