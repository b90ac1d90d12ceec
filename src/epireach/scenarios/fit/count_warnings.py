"""What a series' counts say against the way in which they were read."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from epireach.files.surveillance.case_tables import EVERY, CaseRows
from epireach.files.tables.given import Given, LeadingWarning
from epireach.scenarios.fit.intervals import CELL, LONG_GAP, by_cell, look_carried, unreported_zeros, warn_of
from epireach.scenarios.planning.plan import Plan

_MONDAY, _SUNDAY = 0, 6


def warn_of_cells(read: CaseRows, rows: pd.DataFrame, kind: str, given: Given) -> None:
    """Counts that are not fitted as they stand."""
    warn_of(
        read,
        rows[rows.high < 0],
        lambda row: f"the count is {row.high:,.15g}, which corrects earlier ones. It is taken to be unknown.",
    )
    warn_of(
        read,
        rows[rows.low.isna() & ~rows.is_blank],
        lambda _: (
            "a marker stands in place of the count, which is taken to be unknown. If it means a count below 5, write "
            f"{given.fix(suppressed=5)}."
        ),
    )
    warn_of(
        read,
        rows[rows.written % 1 > 0],
        lambda row: f"{row.written:g} is no whole count. If these are rates or averages, fit the counts themselves.",
    )
    if kind == "cumulative":
        warn_of(
            read,
            rows[rows.low < rows.high],
            lambda _: "the total is suppressed, so its cases are counted with those of the next total that is known.",
        )
        warn_of(
            read,
            rows[rows["count"] < 0],
            lambda row: (
                f"the total falls from {row.total_before:,.15g} to {row.written:,.15g}. That row's new cases are taken "
                "to be unknown, and the next are counted from the lower total."
            ),
        )


def warn_of_new_counts(read: CaseRows, rows: pd.DataFrame, given: Given) -> None:
    options, lengths = given.options, rows.day - rows.since.clip(lower=0)
    if not options.blanks and not options.line_list:
        is_long = (lengths > LONG_GAP * rows.usual) & by_cell(rows, rows.day).diff().notna()
        warn_of(
            read,
            rows[is_long],
            lambda row: (
                (
                    f"it is taken to count all {row.day - max(row.since, 0):g} days between its row and the next one"
                    if options.dated_by == "start"
                    else f"it is taken to count all {row.day - max(row.since, 0):g} days since the row before"
                )
                + f", though most rows are {row.usual:g} apart. If that is so, as after a weekend, write "
                f"{given.fix(blanks='carried')}. If counts are missing there, `blanks: missing`."
            ),
        )
        warn_of(
            read,
            rows[look_carried(rows, rows.is_blank)],
            lambda _: (
                "a blank count is taken to be missing, but the counts after blank rows are much the largest. If they "
                f"hold those days' cases too, write {given.fix(blanks='carried')}; if not, `blanks: missing`."
            ),
            is_doubt=True,
        )
    if options.blanks != "carried" and not options.line_list:
        warn_of(
            read,
            rows[unreported_zeros(rows)],
            lambda _: (
                "the count is 0 on this day of each week, and large on the next day with a report. If that holds these "
                f"days' cases too, write {given.fix(blanks='carried')}."
            ),
        )
    read.table.warnings.extend(_look_cumulative(read, rows, given))


def _look_cumulative(read: CaseRows, rows: pd.DataFrame, given: Given) -> Iterator[str]:
    file, steps = given.short_name, rows.groupby(CELL).written.diff().dropna()
    cells = by_cell(rows, steps)
    # New counts rise too while an outbreak grows, but not for long, and they seldom level off without a fall.
    is_telling = len(steps) >= 20 or (len(steps) >= 5 and (cells.last() < cells.max() / 2).all())
    is_telling |= any(re.search("cum", title, re.IGNORECASE) for title in read.used.get("count", ()))
    if is_telling and (steps >= 0).all() and (steps > 0).mean() > 0.5:
        yield (
            f"{file}: the counts never fall. If they are totals so far, give `kind: cumulative`. If they are the new "
            "counts of an outbreak that is still growing, change nothing."
        )


def question_starts(plan: Plan, read: CaseRows, rows: pd.DataFrame, kind: str, given: Given) -> Iterator[str]:
    """Rows of several days whose title, or place in the calendar, says that they are dated by their first."""
    if given.options.dated_by or read.unit not in ("dates", "days") or not (rows.usual > 1).any():
        return
    titles = " ".join(read.used.get("date") or read.used.get("day", ()))
    advice = (
        f"If they begin their weeks, write {given.fix(dated_by='start')} or give each week's last day; if not, "
        "`dated_by: end`."
    )
    start = f"{given.short_name}: each count is taken to end on its date, but"
    if re.search("start|begin|commenc", titles, re.IGNORECASE):
        yield LeadingWarning(f"{start} the dates are called {titles!r}. {advice}")
    elif read.is_dated:
        dates = (pd.Timestamp(str(plan.question.start_date)) + pd.to_timedelta(rows.written_day, "D")).dt
        if (dates.day_of_week == _MONDAY).all():
            yield f"{start} all are Mondays. {advice}"
        elif (dates.day == 1).all():
            yield LeadingWarning(f"{start} each is the first of a month. {advice.replace('week', 'month')}")
        elif (dates.day_of_week == _SUNDAY).all() and given.options.weeks == "mmwr":
            yield LeadingWarning(f"{start} all are Sundays, on which MMWR weeks begin. {advice}")
        elif kind == "new" and (rows.usual == 7).all() and (rows.written[rows.written_day == 0] > 0).any():
            yield f"{start} the first is `start_date`, so that week's count is fitted to one day. {advice}"


def unreachable_places(plan: Plan, rows: pd.DataFrame) -> Iterator[str]:
    """Fitted places to which no chain of flows or commuters leads from the first cases or the imports."""
    from scipy.sparse import csgraph, csr_array  # slow to import

    network, places = plan.network, np.unique(rows.place[rows.place != EVERY])
    seeded = [
        plan.places[name] for name in (*plan.question.initial_cases, *(own.place for own in plan.question.imports))
    ]
    if np.isin(places, seeded).all():
        return
    root, flows, commuters = len(network), network.travellers > 0, network.commuting
    origins = np.concatenate(
        [np.full(len(seeded), root), network.origin[flows], commuters.origin, commuters.destination]
    )
    ends = np.concatenate([seeded, network.destination[flows], commuters.destination, commuters.origin])
    graph = csr_array((np.ones(len(ends)), (origins, ends)), shape=(root + 1, root + 1))
    lost = np.setdiff1d(places, csgraph.breadth_first_order(graph, root, return_predecessors=False))
    if len(lost):
        names = ", ".join(network.label(int(place)) for place in lost[:5]) + ", …" * (len(lost) > 5)
        yield LeadingWarning(
            f"fit: {len(lost):,} fitted place(s) can never be infected, since no flows or commuters lead there from "
            f"the first cases or imports: {names}. Give them first cases, imports or links, or leave their counts out."
        )
