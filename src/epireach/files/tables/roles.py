"""A table's columns by their roles, under the keys of every table: `columns`, `header`, and those of filters.py.

table = read_roles(given, [Roles({"id": ["code"], "count": []}, ["id", "count"], numbers=["count"])])
ids, counts = table.ids("id"), summed(table, "count")  # see cells.py
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import zip_longest
from operator import add

import numpy as np
import pandas as pd

from epireach.errors import InputError
from epireach.files.tables.dates import dates, is_date, periods, year_week
from epireach.files.tables.filters import WHERE, chosen_rows
from epireach.files.tables.given import Given, LeadingWarning, MissingKeyError, Options, listed
from epireach.files.tables.headers import (
    Head,
    Header,
    HeaderRule,
    find_columns,
    first_full_row,
    folded,
    header_by_shape,
    is_figures,
    name_columns,
    trimmed,
    usual_width,
)
from epireach.files.tables.json_tables import FEATURE_ID
from epireach.files.tables.reader import Table, read_table
from epireach.files.tables.workbooks import UNCALCULATED

_DATE_TITLE = re.compile(
    r"dat[ae]|datum|fecha|day|week|month|year|time|period|ds|dt|datetime|timestamp|\w+date|date\w+"
)
_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([T ].*)?")
_HXL_TAG = re.compile(r"#[a-z_]{3,}[\w +]*")  # the Humanitarian Data Exchange has a row of them under the header
_COUNT_TITLE = re.compile(r"(new)?cases|counts?|anzahlfall|fallzahl|imports|travell?ers|flows?|passengers|trips")
_ROW_NAMES = {"", "index", "unnamed:0", "indexlevel0", "rownames", "rowname"}


@dataclass(frozen=True)
class Roles:
    aliases: Mapping[str, Sequence[str]]
    required: Sequence[str]  # in their order in a file with no header
    numbers: Sequence[str] = ()  # whose columns are added, rather than joined
    may_have_dates: bool = False  # then the role `date` falls to the columns that look like them

    def chosen(self, options: Options) -> dict[str, list[str]]:
        """The user's names, positions or patterns for each role, and for each column of `where` and `exclude`."""
        known = [*self.aliases, *["date"] * self.may_have_dates]
        chosen = {role: listed(spec) for role, spec in options.columns.items() if spec and role in known}
        return chosen | {WHERE + name: [name] for name in options.filtered_by}

    def without_numbers(self) -> "Roles":
        aliases = {role: names for role, names in self.aliases.items() if role not in self.numbers}
        return Roles(aliases, [role for role in self.required if role in aliases], (), self.may_have_dates)

    def words(self, options: Options) -> str:
        chosen = self.chosen(options)
        wanted = [name for role in dict.fromkeys([*self.required, *chosen]) for name in chosen.get(role, [role])]
        return f"the columns {', '.join(wanted)}"


def date_columns(titles: list[str], body: Head) -> list[int]:
    def are_dates(i: int) -> bool:
        cells = [row[i] for row in body[:3] if i < len(row)]
        if any(cell == UNCALCULATED or cell.startswith(("[", "{")) for cell in cells):  # reading them would fail
            return False
        return bool(_DATE_TITLE.fullmatch(folded(titles[i])) or (cells and all(map(_DATE.fullmatch, cells))))

    return [*filter(are_dates, range(len(titles)))]


def _row_names(titles: list[str], names: list[str | None], body: Head) -> int | None:
    """The column of labels that R, pandas or GeoJSON adds, unless it only counts rows beside some other column."""
    column = titles.index(FEATURE_ID) if FEATURE_ID in titles else 0
    if names[column] or not (titles[column] == FEATURE_ID or folded(titles[column]) in _ROW_NAMES):
        return None
    has_others = any(title and not names[i] for i, title in enumerate(titles) if i != column)
    return None if (has_others or "name" in names) and all(cells[column].isdecimal() for cells in body[:1]) else column


def layout(titles: list[str], body: Head, roles: Roles, options: Options) -> Header:
    """Whichever of the roles this header has."""
    found: dict[str, list[int]] = {}
    names: list[str | None] = [None] * len(titles)
    for role, specs in (chosen := roles.chosen(options)).items():
        columns = [find_columns(spec, titles, role in roles.numbers) for spec in specs]
        if all(columns):
            found[role] = list(dict.fromkeys(reduce(add, columns)))
        for spec, twins in zip(specs, columns, strict=True):
            if len(twins) > 1 and "*" not in spec:  # one name for both makes the reader refuse them
                names = [WHERE + spec if i in twins else name for i, name in enumerate(names)]
    taken = {i for role, columns in found.items() if not role.startswith(WHERE) for i in columns}
    free = ["" if i in taken else title for i, title in enumerate(titles)]
    usual = name_columns(free, {role: aliases for role, aliases in roles.aliases.items() if role not in chosen})
    found |= {role: [i] for i, role in enumerate(usual) if role}
    names = [
        role or name or (f"{WHERE}{i}" if i in taken else None)
        for i, (role, name) in enumerate(zip(usual, names, strict=True))
    ]
    if (
        "id" in roles.required
        and "id" not in found | chosen
        and (column := _row_names(titles, names, body)) is not None
    ):
        found["id"] = [column]
    if (
        roles.may_have_dates
        and "date" not in chosen
        and (dated := [i for i in date_columns(titles, body) if not names[i]])
    ):
        found["date"] = dated
    used = {i for columns in found.values() for i in columns}
    names = [name or (f"{WHERE}{i}" if i in used else None) for i, name in enumerate(names)]
    return Header(names[: max(len(trimmed(titles)), max(used, default=-1) + 1)], roles=found)


def _has_all(header: Header, roles: Roles, options: Options) -> bool:
    return {*roles.required, *roles.chosen(options)} <= header.roles.keys()


def _by_position(roles: Roles, options: Options, head: Head) -> tuple[int, Header] | None:
    if (first := first_full_row(head)) is None:
        return None
    width = max(
        usual_width(head), *(len(trimmed(cells)) for cells in head[first:] if any(map(is_figures, cells[1:]))), 0
    )
    if usual_width(head) == len(roles.required):
        usual = {role: str(position) for position, role in enumerate(roles.required, 1)}
        if not any(options.columns.get(role) for role in roles.required):
            options, width = replace(options, columns={**options.columns, **usual}), len(usual)
    header = layout([""] * width, head[first:], roles, options)
    names = [*header.names, *[None] * (width - len(header.names))]
    return (first, Header(names, True, header.roles)) if _has_all(header, roles, options) else None


def _by_header(roles: Roles, options: Options, head: Head) -> tuple[int, Header] | None:
    chosen = roles.chosen(options)
    has_no_name = all(spec.isdecimal() for role in roles.required for spec in chosen.get(role, [role]))
    width = usual_width(head)
    for position, cells in enumerate(head):
        if has_no_name and position != header_by_shape(head):
            continue
        titles = [*cells, *[""] * (width - len(cells))]
        if _has_all(header := layout(titles, head[position + 1 :], roles, options), roles, options):
            counts = [(titles[i], chosen.get(role, [])) for role in roles.numbers for i in header.roles.get(role, [])]
            # A row of data must not be lost as a header, but a year is a common title.
            if not any(
                is_figures(title) and title not in specs and not _is_year(title) for title, specs in counts
            ) or any("*" in spec or len(specs) > 1 for _, specs in counts for spec in specs):
                return position, header
    return None


def _is_year(title: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", title))


@contextmanager
def fixes_offered(given: Given) -> Iterator[None]:
    try:
        yield
    except MissingKeyError as error:
        fix = f"Write, for one, {given.fix(**error.keys)}." if given.role else "Save that table in a file of its own."
        raise InputError(f"{error} {fix}") from None


def by_role(table: Table, number_roles: Sequence[str]) -> Table:
    """With a column for each of the header's roles, and no others."""
    cells, stored, parts = {}, {}, {}
    for role, positions in table.header.roles.items():
        sources = [str(table.header.names[i]) for i in positions]
        if role.startswith(WHERE):
            continue
        if len(sources) > 1 and role not in number_roles:
            columns = [table.cells[source] for source in sources]
            if role in ("date", "as_of"):
                columns = [columns[0], *(" " + column for column in columns[1:])]
            # An id that lacks a part is missing.
            cells[role] = reduce(add, columns).mask(np.any([column == "" for column in columns], axis=0), "")
            continue
        titles = [role]
        if len(sources) > 1:
            titles = [table.titles[i] if i < len(table.titles) else "" for i in positions]
            if not all(titles) or len({*titles} - table.header.roles.keys()) < len(titles):
                titles = [f"column {i + 1}" for i in positions]
            parts[role] = titles
        for title, source in zip(titles, sources, strict=True):
            cells[title] = table.cells[source]
            if source in table.stored_numbers:
                stored[title] = table.stored_numbers[source]
    return replace(table, cells=pd.DataFrame(cells), stored_numbers=stored, parts=parts)


def role_rule(roles: Roles, options: Options) -> HeaderRule:
    return partial(_by_header if options.header else _by_position, roles, options)


def _from_row(table: Table, first: int) -> Table:
    """Without rows that belong to the header, which the places' row numbers do not count."""
    kept = table.keeping(np.arange(len(table)) >= first)
    return replace(
        kept, is_kept=None if table.is_kept is None else np.delete(table.is_kept, np.flatnonzero(table.is_kept)[:first])
    )


def _without_second_header(table: Table, number_roles: Sequence[str]) -> Table:
    """A row with only a year or a unit above the numbers, and no label."""
    numbers = [column for role in number_roles for column in table.parts.get(role, [role]) if column in table]
    if len(table) < 2 or not table.titles or not numbers or (table.cells.drop(columns=numbers).iloc[0] != "").any():
        return table
    above = [cell for cell in table.cells[numbers].iloc[0] if cell]
    if (
        len(numbers) == table.cells.shape[1]
        or not above
        or any(is_figures(cell) and not _is_year(cell) for cell in above)
    ):
        return table
    table.warn(np.arange(len(table)) == 0, lambda _: f"{above[0][:60]!r} has no label, and is taken for a title.")
    return _from_row(table, 1)


def _question_line_list(table: Table, given: Given) -> None:
    """A column of counts says that a row is more than one case, unless it is known to hold only ones."""
    for title, name in zip_longest(table.titles, table.header.names[: len(table.titles)]):
        if _COUNT_TITLE.fullmatch(folded(title)) and not (name and (table.cells[name] == "1").all()):
            table.warnings.append(
                LeadingWarning(
                    f"{given.short_name}: each row counts as 1, and the column {title!r} is not read. If it holds each "
                    "row's number, remove `line_list`."
                )
            )


def read_rows(given: Given, rules: Sequence[HeaderRule], expected: str) -> Table:
    """The rows that the keys leave, with the columns under the names that the rule gave them."""
    options = given.options
    with fixes_offered(given):
        table = read_table(
            given.source,
            rules,
            expected,
            encoding=options.encoding,
            decimal=options.decimal,
            sheet=options.sheet,
            member=options.member,
        )
    if (
        len(table) > 1
        and len(tags := [cell for cell in table.cells.iloc[0] if cell]) > 1
        and all(map(_HXL_TAG.fullmatch, tags))
    ):
        table = _from_row(table, 1)
    if options.line_list:
        _question_line_list(table, given)
    return chosen_rows(replace(table, options=options))


def read_roles(given: Given, rules: Sequence[Roles | HeaderRule], expected: str) -> Table:
    """Read by the first that fits. Where that is no `Roles`, the columns keep the names that the rule gave them.

    In a line list the numbers need no column: each row counts as 1.
    """
    options = given.options
    number_roles = [role for rule in rules if isinstance(rule, Roles) for role in rule.numbers]
    if options.line_list:
        rules = [rule.without_numbers() for rule in rules if isinstance(rule, Roles)]
    table = read_rows(given, [role_rule(own, options) if isinstance(own, Roles) else own for own in rules], expected)
    if all(role.startswith(WHERE) for role in table.header.roles):
        return replace(table, cells=table.cells[[name for name in table.cells if not name.startswith(WHERE)]])
    table = _without_second_header(by_role(table, number_roles), number_roles)
    return replace(table, cells=table.cells.assign(**dict.fromkeys(number_roles, "1"))) if options.line_list else table


def count_dates(table: Table) -> int:
    """How many there are. Times of one day count as one, so that their rows are added."""
    if "date" not in table:
        return 0
    if table.options.weeks or table.options.date_format:
        return dates(table, "date").nunique()
    return pd.Series(table.cells["date"].unique()).str.replace(r"[T ]\d\d?:\d\d\S*", "", regex=True).nunique()


def dates_to_average(table: Table, given: Given) -> int:
    """What the sums of repeated rows are divided by."""
    if given.options.repeats != "mean" or not len(table):
        return 1
    if "date" not in table:
        raise InputError(
            f"{table.name}: `repeats: mean` averages over the table's dates, but no column looks like dates. Name it, "
            f"as in {given.fix(columns={'date': 'COLUMN'})}."
        )
    written = table.ids("date").unique()[:200].tolist()
    if given.options.line_list and all(is_date(cell) or year_week(cell) for cell in written):
        first, last, unit = periods(table, "date")
        if unit.endswith("weeks") or (unit == "dates" and given.options.period == "day"):
            # A date with no journey has no row.
            return int((last.max() - first.min()).days + 1) // (1 if unit == "dates" else 7)
    return count_dates(table)


def dated_period(table: Table) -> str | None:
    """`week` or `month`, if that is what each of the table's dates seems to stand for."""
    written = table.cells["date"].unique()[:1000].tolist()
    days = pd.to_datetime(pd.Series(written).str[:10], format="%Y-%m-%d", errors="coerce")
    if days.notna().all():
        gaps = days.drop_duplicates().sort_values().diff().dt.days[1:]
        if len(gaps) < 2:
            return None
        return "week" if not (gaps % 7).any() and gaps.min() == 7 else "month" if gaps.between(28, 31).all() else None
    titles = folded(" ".join(table.titles_of("date")))
    if any(map(is_date, written)) or "day" in titles:
        return None
    is_weekly = table.options.weeks or "week" in titles or all((own := year_week(cell)) and own[2] for cell in written)
    return "week" if is_weekly else "month" if "month" in titles else None
