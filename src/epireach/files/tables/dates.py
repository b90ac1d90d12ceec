"""Dates and year-weeks from a table's text. What is ambiguous is refused, not guessed."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import epiweeks
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.files.tables.advice import Fix
from epireach.files.tables.given import LeadingWarning, listed
from epireach.files.tables.reader import Table

_TIME = r"(?:T|,? +|:)\d\d?:\d\d.*$"
_SEPARATORS = r"[-/., ]+"
_WEEKDAY = r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +"
_NAMED_MONTHS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d", "%d%b%Y")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR = r"(?:1[89]|2[01])\d\d"
_COMPACT = rf"{_YEAR}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_DATE = re.compile(
    rf"(?:[a-z]{{3,9}},? )?(?:X?\d{{1,4}}[-/.] ?\d\d?[-/.] ?\d{{1,4}}\.?|{_COMPACT}|{_YEAR}-?W\d\d-[1-7]"
    rf"|\d\d?(?:st|nd|rd|th)?[-/. ]*{_MONTH}[-/., ]*\d{{2,4}}|{_MONTH}[-/. ]+\d\d?(?:st|nd|rd|th)?[-/., ]+\d{{4}}"
    rf"|{_YEAR}[-/. ]{_MONTH}[-/. ]\d\d?)(?:{_TIME})?",
    re.IGNORECASE,
)
_INTERVAL = r"\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d"  # of ISO 8601, as pandas writes a week
_WEEK_MARK = r"(?P<mark>w|wk|week|kw|ew|s|se)"
_WEEKS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<year>{_YEAR})[-/_, ]*{_WEEK_MARK}[-. ]?(?P<week>\d\d?)",
        rf"{_WEEK_MARK}?[. ]?(?P<week>\d\d?)[-/_, ]+(?P<year>{_YEAR})",
        rf"(?P<year>{_YEAR})(?:\.0)?(?P<mark>)[-/_ ](?P<week>\d\d?)(?:\.0)?",
        rf"(?P<year>{_YEAR})(?P<mark>)\.?(?P<week>[0-5]\d)(?:\.0)?",
    )
]
# A spreadsheet's numbers for 1970 to 2099. Lower ones are more likely R's or Stata's, which count from other days.
_SERIALS, _SERIAL_ZERO = (25_569, 73_050), pd.Timestamp("1899-12-30")
_LONGEST_RUN = 36_525  # days, so that a higher number is no day of the model
_SYSTEMS = {"iso": "iso", "mmwr": "cdc"}
_WEEK_FIXES = {
    "iso": Fix("If they are ISO weeks, from Monday to Sunday, as in Europe", {"weeks": "iso"}),
    "mmwr": Fix("If they are MMWR weeks, from Sunday to Saturday, as at CDC", {"weeks": "mmwr"}),
}
_REWRITE = "Write dates as year-month-day, such as 2020-04-03, or give their `date_format`."


class Periods(NamedTuple):
    """The first and last day that each cell names. They are the same for a date."""

    first: pd.Series
    last: pd.Series
    unit: str  # "dates", "ISO weeks", "MMWR weeks", "months" or "periods"


def is_date(cell: str) -> bool:
    """Whether it has the form of one. A spreadsheet's serial number has not: only its column's title tells."""
    return bool(_DATE.fullmatch(cell) or re.fullmatch(_INTERVAL, cell))


def is_serial(cell: str) -> bool:
    return bool(re.fullmatch(r"\d{5}([.,]\d+)?", cell)) and _SERIALS[0] <= int(cell[:5]) <= _SERIALS[1]


def year_week(cell: str) -> tuple[int, int, str] | None:
    """The year, the week, and the letters that mark it as one, in lower case."""
    found = next(filter(None, (pattern.fullmatch(cell) for pattern in _WEEKS)), None)
    return found and (int(found["year"]), int(found["week"]), (found["mark"] or "").lower())


def has_dates(table: Table, role: str) -> bool:
    """Whether a column for the numbers of days or weeks holds dates or year-weeks instead."""
    sample = table.cells[role].unique()[:200].tolist()
    if sample and all(is_serial(cell) and int(cell[:5]) > _LONGEST_RUN for cell in sample):
        return True
    # 2020.10 may be a day, and 202010 is too late for one.
    return any(is_date(cell) or (year_week(cell) and "." not in cell) for cell in sample)


class _Column:
    """Each distinct cell is read once."""

    def __init__(self, table: Table, role: str) -> None:
        self.table, self.role = table, role
        self._codes, distinct = pd.factorize(table.ids(role))
        self.written = pd.Series(distinct, dtype="str")

    def _about(self, complaint: str) -> Callable[[int], str]:
        return lambda row: f"`{self.role}` is {self.table.cells[self.role].iloc[row][:60]!r}, {complaint}"

    def refuse(self, wrong: pd.Series | NDArray[np.bool_], complaint: str, *fixes: Fix) -> None:
        self.table.refuse(np.asarray(wrong, bool)[self._codes], self._about(complaint), *fixes)

    def warn(self, doubtful: pd.Series, complaint: str) -> None:
        self.table.warn(np.asarray(doubtful, bool)[self._codes], self._about(complaint), LeadingWarning)

    def periods(self, first: pd.Series, last: pd.Series, unit: str) -> Periods:
        by_row = (days.iloc[self._codes].set_axis(self.table.cells.index) for days in (first, last))
        return Periods(next(by_row), next(by_row), unit)


def _parsed(text: pd.Series, *formats: str) -> pd.Series:
    days = pd.Series(pd.NaT, index=text.index, dtype="datetime64[s]")
    for form in formats:
        days = days.fillna(pd.to_datetime(text, format=form, errors="coerce"))
    return days


def _plain(written: pd.Series) -> pd.Series:
    """With spaces between the day, the month and the year, and nothing else."""
    text = written.str.replace(_TIME, "", regex=True).str.replace(_WEEKDAY, "", regex=True)
    text = text.str.replace(r"^X(\d)", r"\1", regex=True).str.replace(r"(\d)(?:st|nd|rd|th)\b", r"\1", regex=True)
    text = text.str.replace(r"^(\d{8})\.0+$", r"\1", regex=True).str.replace("Sept ", "Sep ", regex=False)
    return text.str.replace(_SEPARATORS, " ", regex=True).str.strip()


def _first_day(week: tuple[int, int, str], system: str) -> datetime.date | None:
    with suppress(ValueError):
        return epiweeks.Week(week[0], week[1], _SYSTEMS[system]).startdate()
    return None


def _weeks(column: _Column, weeks: list[tuple[int, int, str]]) -> Periods:
    system, title = column.table.options.weeks, " ".join(column.table.titles_of(column.role)).casefold()
    if not system and "month" in title:
        return _formatted(column, ["%Y-%m", "%Y%m"])
    if not system and "mmwr" in title:
        system = "mmwr"
    elif not system and ("iso" in title or all(mark in ("w", "kw") for _, _, mark in weeks)):
        system = "iso"
    elif not system:
        fixes = [*_WEEK_FIXES.values()]
        if all(week <= 12 and not mark for _, week, mark in weeks) and not re.search("week|woche", title):
            fixes.append(Fix("If they are months", {"date_format": "%Y-%m"}))
        column.refuse(np.ones(len(weeks), bool), "which needs a key to say how the year is divided.", *fixes)
    first = pd.to_datetime(pd.Series([_first_day(week, str(system)) for week in weeks]))
    other = [fix for name, fix in _WEEK_FIXES.items() if first.hasnans and all(_first_day(own, name) for own in weeks)]
    column.refuse(first.isna(), f"but that year has no such {str(system).upper()} week. Correct it.", *other)
    return column.periods(first, first + pd.Timedelta(days=6), f"{str(system).upper()} weeks")


def _formatted(column: _Column, formats: list[str]) -> Periods:
    days = pd.Series(pd.NaT, index=column.written.index, dtype="datetime64[s]")
    for form in formats:
        day_form = re.sub(r"[T, ]*%[HI].*", "", form)
        exact = _parsed(column.written.str.replace(_TIME, "", regex=True), day_form)
        days = days.fillna(exact).fillna(_parsed(_plain(column.written), re.sub(_SEPARATORS, " ", day_form).strip()))
    if days.isna().all():  # a workbook or a DataFrame holds true dates, however it shows them
        days = _parsed(_plain(column.written), "%Y %m %d")
        column.refuse(days.isna(), f"which does not fit the `date_format`, {' or '.join(formats)}. Correct one.")
        return column.periods(days, days, "dates")
    column.refuse(days.isna(), f"which does not fit the `date_format`, {' or '.join(formats)}. Correct one.")
    if any(re.search("%[djuwaAx]", form) for form in formats):
        return column.periods(days, days, "dates")
    return column.periods(days, days + pd.offsets.MonthEnd(0), "months")


def _unambiguous(written: pd.Series, text: pd.Series) -> pd.Series:
    days = _parsed(text, "%Y %m %d", *_NAMED_MONTHS)
    days = days.fillna(_parsed(text.where(text.str.fullmatch(_COMPACT)), "%Y%m%d"))
    days = days.fillna(_parsed(text.where(text.str.fullmatch(r"\d{4} W\d\d \d")), "%G W%V %u"))
    serials = pd.to_numeric(written.str[:5].where(written.map(is_serial).astype(bool)))
    return days.fillna(_SERIAL_ZERO + pd.to_timedelta(serials, unit="D"))


def _question_mixture(column: _Column, text: pd.Series, certain: pd.Series, days: pd.Series, form: str) -> None:
    """A spreadsheet of another country swaps day and month in each date that it can, and leaves the rest as text."""
    is_converted = certain.notna() & ~text.str.contains("[A-Za-z]")
    if not is_converted.any():
        return
    swapped = days.mask(is_converted, _parsed(certain.dt.strftime("%Y %m %d"), "%Y %d %m"))
    mixed = "but other dates of the column have the year first."
    if swapped.notna().all() and swapped.max() - swapped.min() < days.max() - days.min():
        column.refuse(
            certain.isna(),
            f"{mixed} A spreadsheet may have swapped their day and month, so go back to the original file.",
            Fix("To swap them back", {"date_format": ["%Y-%d-%m", form]}),
            Fix("If they are right as they are", {"date_format": ["%Y-%m-%d", form]}),
        )
    column.warn(certain.isna(), f"{mixed} Check that no spreadsheet has swapped their day and month.")


def _days(column: _Column) -> pd.Series:
    """Day and month in either order are read only if some row shows which is first."""
    text = _plain(column.written)
    certain = _unambiguous(column.written, text)
    if certain.notna().all():
        return certain
    day_first, month_first = _parsed(text, "%d %m %Y", "%d %m %y"), _parsed(text, "%m %d %Y", "%m %d %y")
    column.refuse(certain.isna() & day_first.isna() & month_first.isna(), f"which is not a date. {_REWRITE}")
    example = column.written[certain.isna()].iloc[0]
    mark = next(iter(re.findall("[-/.]", example)), " ")
    year = "%Y" if re.search(r"\d{4}", text[certain.isna()].iloc[0]) else "%y"
    forms = {"day": mark.join(["%d", "%m", year]), "month": mark.join(["%m", "%d", year])}
    for first, order, other in (("day", day_first, month_first), ("month", month_first, day_first)):
        is_proven = (order.notna() & other.isna()).any() or order.equals(other)
        if is_proven and (days := certain.fillna(order)).notna().all():
            _question_mixture(column, text, certain, days, forms[first])
            return days
    column.refuse(
        certain.isna() & (day_first != month_first),
        "and the dates are ambiguous: the column does not show whether the day or the month comes first. Write them "
        "as year-month-day, such as 2020-04-03.",
        *(Fix(f"If the {first} is first", {"date_format": form}) for first, form in forms.items()),
    )
    raise AssertionError("unreachable")


def periods(table: Table, role: str) -> Periods:
    """A column of dates, weeks or months, under the table's keys `weeks` and `date_format`."""
    column = _Column(table, role)
    if len(column.written) and column.written.str.fullmatch(_INTERVAL).all():
        first, last = (_parsed(own, "%Y-%m-%d") for own in (column.written.str[:10], column.written.str[11:]))
        column.refuse(~(first <= last), "which is not a first and a last day. Correct it.")
        return column.periods(first, last, "periods")
    weeks = [year_week(cell) for cell in column.written]
    if table.options.date_format and not (table.options.weeks and all(weeks)):
        return _formatted(column, listed(table.options.date_format))
    if 2 * sum(map(bool, weeks)) > len(weeks):
        column.refuse(np.array([not week for week in weeks]), "but the others are a year and a week. Correct it.")
        return _weeks(column, [week for week in weeks if week])
    days = _days(column)
    return column.periods(days, days, "dates")


def dates(table: Table, role: str) -> pd.Series:
    """A day for each row. A week or a month is dated by its last day, unless `dated_by` is `start`."""
    found = periods(table, role)
    return found.first if table.options.dated_by == "start" else found.last
