"""What to say of a table whose columns were not found. A guess is only ever offered, never used."""

import re
from os.path import commonprefix

from epireach.errors import InputError, suggestion
from epireach.files.tables.advice import Fix, FixableError
from epireach.files.tables.filters import WHERE
from epireach.files.tables.given import Given
from epireach.files.tables.headers import (
    Head,
    find_columns,
    first_full_row,
    header_by_shape,
    is_figures,
    trimmed,
    usual_width,
)
from epireach.files.tables.reader import NoHeaderError
from epireach.files.tables.roles import Roles, layout

_TELLING = {
    "id": r"(^|[^a-z])(id|code|cod|key)([^a-z]|$)|(cd|code|id)\d*$|fips|nuts|zone",
    "population": r"^(total|all ages)$|pop|einwohner|resid|habit",
    "origin": r"home|resid|from|^ori|orig|start|^o_|_o$|^h_",
    "destination": r"work|dest|(^|[^a-z])(to|end)([^a-z]|$)|^d_|_d$|^w_",
    "travellers": r"flow|commut|trip|count$|workers|people|persons|passeng|total|^n$|value|amount",
    "date": r"date|day|case",
    "t": r"time|second",
}
_AGE = re.compile(r"^\d\d?$|^(age|alter|y)\D{0,3}\d|\d+\s*(-|–|_|to)\s*\d+|\d\s*(\+|years)", re.IGNORECASE)
_SHOWN = 40
_CALENDAR = re.compile(r"year|month|week|day|jahr|monat|woche", re.IGNORECASE)


class NoIdError(FixableError):
    """No column has a usual title for ids. Whoever has the links can tell which of the `candidates` they use."""

    start: str  # the message without its advice
    candidates: list[dict[str, object]]  # each a value for `columns`


def _may_be_amounts(title: str, cells: list[str]) -> bool:
    """Not a part of a date, and not the rows' numbers."""
    are_counted = len(cells) > 3 and any(cells == [*map(str, range(first, first + len(cells)))] for first in (0, 1))
    return all(map(is_figures, cells)) and not are_counted and not _CALENDAR.fullmatch(title)


def _age_columns(titles: list[str], candidates: list[int]) -> str | list[str] | None:
    ages = [i for i in candidates if _AGE.search(titles[i])]
    if len(ages) < 2 or len(ages) < len(candidates):
        return None
    pattern = re.sub(r"\d+$", "", commonprefix([titles[i] for i in ages])) + "*"  # noqa: RUF071 (not paths)
    return pattern if find_columns(pattern, titles, True) == ages else [titles[i] for i in ages]


def _guesses(titles: list[str], body: Head, roles: Roles, missing: list[str], used: set[int]) -> dict[str, object]:
    columns = [[cells[i] for cells in body if i < len(cells) and cells[i]] for i in range(len(titles))]
    guesses: dict[str, object] = {}

    def guess(role: str, by_title: bool) -> None:
        free = [i for i, cells in enumerate(columns) if cells and i not in used]
        if role in roles.numbers:
            free = [i for i in free if _may_be_amounts(titles[i], columns[i])]
            if role == "population" and (ages := _age_columns(titles, free)):
                guesses[role] = ages
                used.update(free)
                return
        elif role == "id" and not by_title:
            free = [i for i in free if len({*columns[i]}) == len(columns[i]) or len(free) == 1]
        if by_title:
            free = [i for i in free if re.search(_TELLING.get(role, role), titles[i], re.IGNORECASE)]
        if len(free) == 1:
            guesses[role] = titles[free[0]] or free[0] + 1
            used.add(free[0])

    # Ids may be numbers too, so a round by titles comes first, and one more follows for what that has freed.
    for by_title in (True, False, False):
        for role in sorted(missing, key=lambda role: by_title and role not in roles.numbers):
            if role not in guesses:
                guess(role, by_title)
    if "id" in missing and "id" not in guesses:
        words = [i for i, cells in enumerate(columns) if i not in used and not all(map(is_figures, cells))]
        others = [i for i in range(len(titles)) if i not in used and i not in words and not _AGE.search(titles[i])]
        if len(words) == 1 and len(others) + len(guesses) <= 1 and not (others and guesses):
            guesses["id"] = titles[words[0]] or words[0] + 1
            used.add(words[0])
            guesses |= _guesses(titles, body, roles, [role for role in missing if role not in guesses], used)
    return guesses


def explain_columns(error: NoHeaderError, given: Given, roles: Roles) -> InputError:
    head, options = error.head, given.options
    position = header_by_shape(head) if options.header else first_full_row(head)
    if position is None or not given.role:
        return error
    start, width = f"{given.name}: found no header with {error.expected}.", usual_width(head)
    numbered = {role: number for number, role in enumerate(roles.required, 1)}
    row = trimmed(head[position])
    if not options.header:
        return InputError(
            f"{given.name} has {width} column(s) and no header, so `columns` must give the positions, from 1 to "
            f"{width}, of {', '.join(roles.required)}. If they come first, write {given.fix(columns=numbered)}."
        )
    if width == 1 and "id" in roles.required and "id" not in roles.chosen(options):
        keys: dict[str, object] = {"header": False} if is_figures(row[0]) else {"columns": {"population": 1}}
        return InputError(
            f"{start} It has one column. If that is the populations, and the places are known by their rows, write "
            f"{given.fix(**keys, ids='rows_from_0')}."
        )
    titles, body = [*row, *[""] * (width - len(row))], head[position + 1 :]
    body = [cells for cells in body if any(map(is_figures, cells))]
    found, chosen = layout(titles, body, roles, options).roles, roles.chosen(options)
    is_named = any(not spec.isdecimal() for role in found.keys() - {"date"} for spec in chosen.get(role, [role]))
    if body and not is_named and [*map(is_figures, row)] == [*map(is_figures, trimmed(body[0]))]:
        keys = {} if width == len(numbered) or chosen else {"columns": numbered}
        return InputError(
            f"{start} Its first row, {', '.join(row)[:200]!r}, looks like data. If so, write "
            f"{given.fix(header=False, **keys)}{', with the right positions' * bool(keys)}."
        )
    shown = [repr(title[:40]) if title else f"{i + 1} (no name)" for i, title in enumerate(titles[:_SHOWN])]
    start += f" Its columns are {', '.join(shown)}{', …' * (len(titles) > _SHOWN)}."
    for role, specs in chosen.items():
        for spec in (spec for spec in specs if not find_columns(spec, titles, role in roles.numbers)):
            key = "columns" if not role.startswith(WHERE) else "where" if spec in options.where else "exclude"
            return InputError(f"{start} None is {spec!r}, which `{key}` names.{suggestion(spec, titles)}")
    missing = [role for role in roles.required if role not in found]
    used = {i for columns in found.values() for i in columns}
    guesses = _guesses(titles, body, roles, missing, used)
    if "id" in missing and "id" not in guesses and "name" in found:
        guesses["id"] = titles[found["name"][0]]
    columns = {role: guesses.get(role, "COLUMN") for role in missing}
    kind = NoIdError if "id" in missing else FixableError
    explained = kind(start, Fix("If these are the right ones", {"columns": columns}))
    if len(guesses) < len(missing):
        explained = kind(
            f"{start} Say which to read, as in {given.fix(columns=columns)}. A list of columns is joined for an id "
            "and added for a number, and `where: {COLUMN: VALUE}` keeps only some rows."
        )
    if isinstance(explained, NoIdError):
        taken = {i for own in found.values() for i in own} - {*found.get("name", ())}
        ids = [title or i + 1 for i, title in enumerate(titles[:_SHOWN]) if i not in taken]
        explained.start, explained.candidates = start, [columns | {"id": title} for title in ids]
    return explained
