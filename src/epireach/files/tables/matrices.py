"""Matrices, with labels or without, as lists of cells. They serve any pair of labels, not places alone."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.tables.cells import MISSING
from epireach.files.tables.filters import WHERE
from epireach.files.tables.headers import Head, Header, HeaderRule, find_columns, is_comment, is_figures, trimmed
from epireach.files.tables.reader import Table

ROW_LABEL = "\0"  # the name of a matrix's column of labels, which no id can have
_CORNER = re.compile(r"|from|to|origin|destination|source|target|id|code|place|name", re.IGNORECASE)
Knows = Callable[[list[str]], NDArray[np.bool_]]  # which of these are labels


class Cells(NamedTuple):
    table: Table  # with the one column `value`, which holds the matrix's columns one after another
    row_labels: pd.Index
    column_labels: pd.Index


def _header(cells: list[str], where: Sequence[str], knows: Knows) -> Header | None:
    names: list[str | None] = [*cells]
    roles = {WHERE + name: find_columns(name, cells)[:1] for name in where}
    if not all(roles.values()):
        return None
    free = [i for i in range(len(cells)) if [i] not in roles.values()]
    if len(free) > 2 and not cells[free[0]] and _CORNER.fullmatch(cells[free[1]]) and not knows([cells[free[1]]])[0]:
        names[free.pop(0)] = None  # R's or pandas' row numbers, before the labels
    for role, (column,) in roles.items():
        names[column] = role
    if len(free) < 2:
        return None
    names[free[0]] = ROW_LABEL
    return Header(names, roles=roles)


def labels_of(header: Header) -> list[str]:
    return [name for name in header.names if name is not None and not name.startswith((ROW_LABEL, WHERE))]


def labelled(knows: Knows, where: Sequence[str] = ()) -> HeaderRule:
    """A header of which at least half are known labels, or whose labels the rows below it repeat."""

    def rule(head: Head) -> tuple[int, Header] | None:
        for position, cells in enumerate(head):
            if not (header := _header(trimmed(cells), where, knows)):
                continue
            column, labels = header.names.index(ROW_LABEL), labels_of(header)
            known = knows([cells[column], *labels])
            below = [row[column] for row in head[position + 1 :][: len(labels)] if column < len(row)]
            is_square = len({*below}) == len(below) > 1 and {*below} <= {*labels} and not is_figures(cells[column])
            # A row of a list has two labels too, and must not pass for a matrix's header.
            is_marked = len(head) == 1 or not cells[column] or bool(_CORNER.fullmatch(cells[column]))
            is_known = bool(2 * known[1:].sum() >= len(labels) and (is_marked or knows(below).any()))
            if is_figures(cells[column]):  # a year, or else a row of a matrix that has no labels
                is_known &= len({*labels}) == len(labels) and len({*below}) == len(below) and all(knows(below))
            if not known[0] and (is_known or is_square):
                return position, header
        return None

    return rule


def _is_numbers(cells: list[str]) -> bool:
    return any(map(is_figures, cells)) and all(is_figures(cell) or cell in MISSING for cell in cells)


def unlabelled(labels: Sequence[str], may_have_header: bool) -> HeaderRule:
    """Rows of as many numbers as there are `labels`, perhaps under the titles that R or pandas make up."""
    size = len(labels)

    def rule(head: Head) -> tuple[int, Header] | None:
        for position, cells in enumerate(head):
            row = trimmed(cells)
            if may_have_header and len(row) - size in (0, 1) and not any(row[:-size]):
                counted = [title.lstrip("VX") for title in row[-size:]]
                is_made_up = counted in ([*map(str, range(first, first + size))] for first in (0, 1))
                if is_made_up and (len(row) == size or counted != row[-size:]):
                    return position, Header([*[None] * (len(row) - size), *labels])
            if not is_comment(cells) and _is_numbers(cells):
                rows = [row for row in head[position:] if _is_numbers(row)]
                width = max(len(trimmed(row)) for row in rows)
                fits = width == size or (3 < width < size == len(cells))  # the last columns may be blank
                return (position, Header([*labels], is_data=True)) if fits else None
        return None

    return rule


def half_labelled(knows: Knows, size: int, has_header: bool) -> HeaderRule:
    """All `size` labels above the columns or, with no header, before the rows. The other side is in their order."""

    def rule(head: Head) -> tuple[int, Header] | None:
        for position, cells in enumerate(head):
            row = trimmed(cells)
            if has_header and len(row) == len({*row}) == size and knows(row).all():
                below = head[position + 1 :]
                is_like_a_list = size <= 3 and _is_numbers(row)
                return (position, Header([*row])) if below and _is_numbers(below[0]) and not is_like_a_list else None
            if not has_header and size > 2 and len(row) == size + 1 and _is_numbers(row[1:]) and knows(row[:1])[0]:
                is_like_a_list = all(knows([cells[1] for cells in head[position:] if len(cells) > 1]))
                return None if is_like_a_list else (position, Header([ROW_LABEL, *map(str, range(size))], is_data=True))
        return None

    return rule


def matrix_cells(table: Table) -> Cells:
    """A cell that is blank or marked as missing holds ""."""
    labels = pd.Index(labels_of(table.header))
    rows = labels
    if ROW_LABEL in table:
        rows = pd.Index(replace(table, cells=table.cells[[ROW_LABEL]].set_axis(["label"], axis=1)).ids("label"))
    if (ROW_LABEL not in table or table.header.is_data) and len(labels) != len(table):
        raise InputError(
            f"{table.name} has {len(table):,} rows of {len(labels):,} numbers, but a matrix that lacks labels needs a "
            "row for each column. Complete it, or give `columns` if it is a list."
        )
    text = pd.concat([table.cells[label] for label in labels], ignore_index=True)
    stored = (
        {"value": np.concatenate([table.stored_numbers[label] for label in labels])} if table.stored_numbers else {}
    )
    if table.header.is_data:
        labels = rows
    cells = text.mask(text.isin(MISSING), "").to_frame("value")
    flat = replace(
        table, cells=cells, rows=np.tile(table.rows, len(labels)), column_labels=labels, stored_numbers=stored
    )
    return Cells(flat, rows, labels)
