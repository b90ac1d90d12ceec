"""The rules that find where a table starts, and which of its columns are wanted."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

_COMMENT = re.compile(r"%|#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #N/A or #REF!
_FIGURES = re.compile(r"[-+−]?[.,]?\d[-+\d.,:/'’ eET]*%?")

SPARE = "\3"  # begins the name of a column that is read as evidence, so that a fault in it is no error

Head = list[list[str]]  # a table's first rows that are not empty


class Header(NamedTuple):
    names: list[str | None]  # for each position; None for a column that is not wanted
    is_data: bool = False  # the file has no header, and this row is its first
    roles: Mapping[str, list[int]] = {}  # where a role may have several columns, or share one


# The header, and its position in the head.
HeaderRule = Callable[[Head], tuple[int, Header] | None]


def clean_text(text: str) -> str:
    """Text as the reader gives it, so that an id from the config can be matched with a table's."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " ")).strip()


def folded(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", name.lstrip("#% ")).casefold()


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(cells[0]))


def is_figures(cell: str) -> bool:
    """Whether it looks like a number or a date."""
    return bool(_FIGURES.fullmatch(cell.strip()))


def usual_width(head: Head) -> int:
    rows = [cells for cells in head if not is_comment(cells)]
    widths = Counter(len(trimmed(cells)) for cells in [row for row in rows if any(map(is_figures, row))] or rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def first_full_row(head: Head) -> int | None:
    """The first that is no title and no comment."""
    width = usual_width(head)
    for position, cells in enumerate(head):
        figures, filled = sum(map(is_figures, cells)), sum(map(bool, cells))
        fits = len(trimmed(cells)) <= width <= len(cells) and (filled > 1 or figures)
        if not is_comment(cells) and (fits or 2 * figures > filled):
            return position
    return None


def header_by_shape(head: Head) -> int | None:
    """Where no name shows which row is the header: the first full one, or a part of one just above the numbers."""
    first = first_full_row(head)
    if first and any(map(is_figures, head[first])) and len(head[first - 1]) >= usual_width(head):
        return first - 1
    return first


def find_columns(spec: str, titles: list[str], is_number: bool = False) -> list[int]:
    """By name, or else by position or pattern."""
    spec = clean_text(spec)
    if found := [i for i, title in enumerate(titles) if title == spec]:
        return found
    if found := [i for i, title in enumerate(titles) if title and folded(title) == folded(spec)]:
        return found
    if spec.isdecimal():
        return [int(spec) - 1] if 1 <= int(spec) <= len(titles) else []
    if not is_number or "*" not in spec:
        return []
    pattern = re.sub(r"[\s_.]", "_", spec.casefold()).replace("[", "[[]")
    return [
        i for i, title in enumerate(titles) if title and fnmatchcase(re.sub(r"[\s_.]", "_", title.casefold()), pattern)
    ]


def name_columns(cells: list[str], columns: Mapping[str, Sequence[str]]) -> list[str | None]:
    """`columns` gives each one's aliases, which count where its own name is absent."""
    plain, names = [*map(folded, cells)], list[str | None]([None] * len(cells))
    for column, spellings in (*((column, [column]) for column in columns), *columns.items()):
        accepted = set() if column in names else {*map(folded, spellings)}
        names = [name or (column if cell in accepted else None) for name, cell in zip(names, plain, strict=True)]
    return names


def named(columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> HeaderRule:
    """A header that names the required columns in any order and case."""

    def rule(head: Head) -> tuple[int, Header] | None:
        for position, cells in enumerate(head):
            if set(required) <= set(names := name_columns(trimmed(cells), columns)):
                return position, Header(names)
        return None

    return rule


def positional(*layouts: Sequence[str]) -> HeaderRule:
    """No header: the columns are those of the layout that is as wide as the first row."""

    def rule(head: Head) -> tuple[int, Header] | None:
        for position, cells in enumerate(head):
            if not is_comment(cells):
                fitting = [layout for layout in layouts if len(layout) == len(trimmed(cells))]
                return (position, Header([*fitting[0]], is_data=True)) if fitting else None
        return None

    return rule
