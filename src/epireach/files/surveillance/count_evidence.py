"""What the unused columns of a table of counts say against the way in which it was read."""

import re

import numpy as np
import pandas as pd

from epireach.errors import InputError
from epireach.files.surveillance.count_columns import AREA, TIMES, Columns, shown
from epireach.files.surveillance.count_labels import is_total
from epireach.files.surveillance.counts import is_count
from epireach.files.tables.advice import Fix, FixableError
from epireach.files.tables.reader import Table

_NEAR_TOTAL = 0.05  # by which a published total may miss the sum of its parts
_KIND_OF_AREA = re.compile(r"type|level|who")
_WHOLE_AREA = re.compile(r"nation(al|wide)?|usa?|united states|world|global", re.I)
_AGE = re.compile(r"^(cl)?age|^alter|^edad|^eta$|fascia|(?<![a-z]{2})age(group|band|class)")
_ALL_AGES = re.compile(r"0+|0+ ?(-|–|to) ?(9\d|1\d\d)\+?")


def question_single_labels(columns: Columns) -> None:
    """All rows are of one area or one age, which the scenario does not have, and are fitted to everybody."""
    wanted = columns.wanted
    unset = {role for role in ("place", "group") if getattr(wanted, role) is None} - {
        *columns.roles,
        columns.spread_role,
    }
    for column in columns.free:
        word, labels = columns.word(column), columns.labels(column)
        if len(labels) != 1 or not columns.values(column) or is_total(label := labels[0]):
            continue
        start = f"the column {columns.title(column)!r} names {label[:60]!r} alone, which is none of the scenario's"
        if "place" in unset and len(wanted.network) > 1 and AREA.search(word) and not _KIND_OF_AREA.search(word):
            if label != wanted.total and not _WHOLE_AREA.fullmatch(label):
                unset.remove("place")
                columns.doubt(
                    f"{start} places, so the counts are fitted to the whole network. If they are of one place, give "
                    "the series its `place`. If not, `place: all`."
                )
        elif "group" in unset and _AGE.search(word) and re.search(r"\d", label) and not _ALL_AGES.fullmatch(label):
            unset.remove("group")
            columns.doubt(
                f"{start} groups, so the counts are fitted to everybody. If they are of one group, list it in `groups` "
                "and give the series its `group`. If not, `group: all`."
            )


def question_other_counts(columns: Columns) -> None:
    """A column that is called as the quantity is, beside the one that was taken for its usual title."""
    if "count" in columns.named or "count" not in columns.roles:
        return
    (used,) = columns.roles["count"]
    alike = [columns.title(i) for i in columns.free if columns.is_like_quantity(i) and columns.holds(i, is_count)]
    if alike and not columns.is_like_quantity(used):
        fix = columns.given.fix(columns={"count": alike[0] if len(alike) == 1 else "COLUMN"})
        columns.doubt(
            f"the column {columns.title(used)!r} is fitted to {columns.wanted.quantity}, and not {shown(alike)}. Say "
            f"which is meant, as in {fix}."
        )


def question_releases(columns: Columns) -> None:
    """In a line list, such a column may as well say when each case was last edited."""
    for column in (column for column in columns.releases() if len(columns.values(column)) > 1):
        title = columns.title(column)
        columns.doubt(
            f"the cases of every date in {title!r} are counted. If each is a release of the whole list, write "
            f"{columns.given.fix(columns={'as_of': title})}."
        )


def _are_weeks_of_a_year(weeks: np.ndarray) -> bool:
    """Whether they begin late in a year, or run from its autumn into the next."""
    return bool(weeks[-1] <= 53 and (weeks[0] > 26 or (weeks[0] == 1 and weeks[-1] >= 52 and np.diff(weeks).max() > 4)))


def question_other_times(columns: Columns, days: pd.Series) -> None:
    """Dates beside the days, weeks or dates that were taken for their usual title."""
    if columns.named & {*TIMES} or columns.spread_role == "date":
        return
    role = next(role for role in ("date", "day", "week") if role in columns.roles)
    used, own = " and ".join(repr(columns.title(i)) for i in columns.roles[role]), columns.roles[role][0]
    if role == "week" and _are_weeks_of_a_year(np.unique(days / 7)):
        columns.doubt(
            f"{used} is read as weeks from the start, so that week k ends on day 7k, but looks like weeks of the year. "
            "If it is, add a column `year`. If not, name it under `columns` as `week`."
        )
    if role == "day" and columns.has_month() and days.between(1, 31).all():
        columns.doubt(
            f"{used} is read as days from the start, but looks like days of the month. If it is, add a column `year`. "
            "If not, name it under `columns` as `day`."
        )
    for column in columns.free:
        title, word, is_dated = columns.title(column), columns.word(column), columns.has_dates(column)
        if len(columns.values(column)) < 2 or not (is_dated or columns.has_year_weeks(column)):
            continue
        fix = columns.given.fix(columns={"date": title})
        unused = (
            f"the rows are timed by {used}, and the dates in {title!r} are not used. For those, write {fix}. "
            f"Otherwise name {used} under `columns` as `{role}`."
        )
        if role != "date" and word != "date":  # which a scenario with no `start_date` cannot use
            columns.doubt(unused)
        elif role != "date" or not is_dated or columns.cells(column).equals(columns.cells(own)):
            continue
        elif "end" in word and not columns.options.dated_by and len(columns.roles[role]) == 1:
            columns.doubt(f"each count is taken to end on {used}. If it ends on {title!r}, write {fix}.")
        elif not re.search("start|begin|commenc|end", word):
            columns.table.warnings.append(f"{columns.given.short_name}: {unused}")


def _dividing(columns: Columns, rows: pd.DataFrame, cell: np.ndarray) -> list[int]:
    """The unused columns of labels that differ among the rows of one cell. `cell` numbers each row's."""
    found = []
    for column in columns.free:
        if column in columns.count_candidates and len(columns.values(column)) > 5:
            continue
        labels = pd.factorize(columns.cells(column))[0][rows.row.to_numpy() % len(columns.table)]
        if len(np.unique(cell * (labels.max() + 1) + labels)) > cell.max() + 1:
            found.append(column)
    is_numbers = {i: columns.holds(i, lambda cell: re.fullmatch(r"-?[\d.,]+", cell)) for i in found}
    return [i for i in found if not is_numbers[i] or columns.has_dates(i)] or found


def _total_label(columns: Columns, column: int, rows: pd.DataFrame, cell: np.ndarray) -> str | None:
    """The column's label whose rows are the total of the others: by its name, or in nearly every cell by its counts."""
    if len(columns.values(column)) > 1 and (called := [*filter(is_total, columns.values(column))]):
        return called[0]
    labels = columns.cells(column).to_numpy(object)[rows.row.to_numpy() % len(columns.table)]
    counts = rows.low.fillna(0).to_numpy()
    sums = pd.Series(counts).groupby(labels).sum()
    whole, largest = (np.bincount(cell, own) for own in (counts, counts * (labels == sums.idxmax())))
    is_half = (np.abs(2 * largest - whole) <= _NEAR_TOTAL * largest)[whole > 0]
    return str(sums.idxmax()) if len(sums) > 2 and len(is_half) > 2 and is_half.mean() > 0.9 else None


def question_sums(columns: Columns, rows: pd.DataFrame, cell: np.ndarray) -> None:
    """Under `repeats: sum`."""
    for column in _dividing(columns, rows, cell):
        title = columns.title(column)
        if label := _total_label(columns, column, rows, cell):
            fix = columns.given.fix(where={**columns.options.where, title: label})
            columns.doubt(f"the rows whose {title} is {label!r} seem to be totals, so cases count twice. Write {fix}.")
        elif columns.has_dates(column) and re.search("as.?of|publi|releas|version|issue|updat", columns.word(column)):
            fix = columns.given.fix(columns={"as_of": title})
            columns.doubt(f"the rows of every date in {title!r} are added up. If those are releases, write {fix}.")


def repeats_error(columns: Columns, table: Table, rows: pd.DataFrame, cell: np.ndarray, when: str) -> InputError:
    """`when` words the time of the first row that repeats another."""
    repeated = rows.row[pd.Series(cell).duplicated().to_numpy()]
    others = f" ({len(repeated) - 1:,} more like it follow.)" * (len(repeated) > 1)
    complaint = f"{table.where(int(repeated.iloc[0]))}: there is a count for {when} above it already.{others}"
    if fixes := table.block_fixes("place", "group"):
        return FixableError(complaint, *fixes)
    # The sum would otherwise take in the places and groups that were found by their values.
    found = {role: columns.title(columns.roles[role][0]) for role in ("place", "group") if role in columns.roles}
    found = {role: title for role, title in found.items() if role not in columns.named and title != role}
    add = Fix("To add them up", {**({"columns": found} if found else {}), "repeats": "sum"})
    if not (dividing := _dividing(columns, rows, cell)):
        return FixableError(f"{complaint} If it is a copy, remove it.", add, is_open=True)
    for column in dividing:
        title = columns.title(column)
        if label := _total_label(columns, column, rows, cell):
            where = {**columns.options.where, title: label}
            return FixableError(complaint, Fix(f"To read only the rows of {label!r}", {"where": where}))
    if len(dated := [i for i in dividing if columns.has_dates(i)]) == 1 and "as_of" not in columns.roles:
        title = columns.title(dated[0])
        releases = Fix(f"If {title!r} dates releases that replace one another", {"columns": {"as_of": title}})
        return FixableError(complaint, releases, add._replace(condition="If the rows are parts of a count"))
    listing = "; ".join(f"{columns.title(i)!r} ({shown(columns.labels(i), 6)})" for i in dividing[:6])
    where = {**columns.options.where, columns.title(dividing[0]) if len(dividing) == 1 else "COLUMN": "VALUE"}
    return FixableError(
        f"{complaint} The rows differ in {listing}. Choose some with {columns.given.fix(where=where)}, or name a "
        "column of places or groups under `columns`.",
        add,
        is_open=True,
    )
