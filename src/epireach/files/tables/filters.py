"""The keys that choose and complete any table's rows: `where`, `exclude` and `fill_down`."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError, suggestion
from epireach.files.tables.given import Filter, LeadingWarning, as_yaml, listed
from epireach.files.tables.headers import clean_text, find_columns
from epireach.files.tables.reader import Table, are_block_labels

WHERE = "\1"  # begins the role of a column that `where` or `exclude` names


def _matches(cells: pd.Series, value: str) -> pd.Series:
    value = clean_text(value)
    same = cells.str.casefold() == value.casefold()
    if re.fullmatch(r"-?\d{1,15}(\.\d*)?", value):
        same |= pd.to_numeric(cells.where(cells.str.fullmatch(r"-?\d+(\.\d*)?")), errors="coerce") == float(value)
    return same


def _column(table: Table, name: str) -> pd.Series:
    return table.cells[table.header.names[table.header.roles[WHERE + name][0]]]


def _what_is_there(value: str, cells: pd.Series) -> str:
    there = cells.unique().tolist()
    shown = ", ".join(repr(cell[:40]) for cell in there[:8]) + ", …" * (len(there) > 8)
    return f"{suggestion(value, there[:10_000])} The column has {shown}."


def _wanted(table: Table, where: Filter) -> NDArray[np.bool_]:
    kept = np.ones(len(table), bool)
    for name, values in where.items():
        cells = _column(table, name)
        matches = {value: _matches(cells, value).to_numpy() & kept for value in listed(values)}
        for value in (value for value, rows in matches.items() if not rows.any()):
            raise InputError(
                f"{table.name}: `where` keeps no row whose {name} is {value!r}.{_what_is_there(value, cells[kept])}"
            )
        kept = np.any(list(matches.values()), axis=0)
    return kept


def _excluded(table: Table, exclusion: Filter) -> NDArray[np.bool_]:
    """The rows that `where` would keep. A value that is not there is no error, since the next release may lack it."""
    file, by_column = PurePath(table.name).name, []
    for name, values in exclusion.items():
        cells = _column(table, name)
        matches = {value: _matches(cells, value).to_numpy() for value in listed(values)}
        table.warnings.extend(
            f"{file}: `exclude` finds no row whose {name} is {value!r}.{_what_is_there(value, cells)}"
            for value, rows in matches.items()
            if not rows.any()
        )
        by_column.append(np.any(list(matches.values()), axis=0))
    in_all, in_any = np.all(by_column, axis=0), np.any(by_column, axis=0)
    if exclusion is table.options.exclude and (in_any != in_all).any():
        each = as_yaml([{name: values} for name, values in exclusion.items()])
        table.warnings.append(
            f"{file}: `exclude` leaves out the {in_all.sum():,} row(s) that match in all its columns. For the "
            f"{in_any.sum():,} that match in any, write `exclude: {each}`. To confirm it, put the mapping in a list."
        )
    return in_all


def _filled_down(table: Table) -> Table:
    """A column is named by its title, its position or its role."""
    names, cells, stored = table.header.names, table.cells.copy(deep=False), dict(table.stored_numbers)
    titles = [*table.titles, *[""] * (len(names) - len(table.titles))]
    for spec in listed(table.options.fill_down):
        if not (positions := find_columns(spec, titles) or table.header.roles.get(spec)):
            raise InputError(f"{table.name} has no column {spec!r}, which `fill_down` names.{suggestion(spec, titles)}")
        for name in filter(None, (names[position] for position in positions if position < len(names))):
            above = np.maximum.accumulate(np.where(cells[name] != "", np.arange(len(cells)), 0))
            cells[name] = cells[name].iloc[above].set_axis(cells.index)
            if name in stored:
                stored[name] = stored[name][above]
    return replace(table, cells=cells, stored_numbers=stored)


def chosen_rows(table: Table) -> Table:
    """Cells are filled before the rows are chosen, so that `where` finds all of a block."""
    options = table.options
    for key, names in (("where", options.where), ("exclude", options.filtered_by)):
        if absent := [name for name in names if WHERE + name not in table.header.roles]:
            raise InputError(f"{table.name} has no column for each of `{key}`: {', '.join(absent)}. Correct that key.")
    table = _filled_down(table) if options.fill_down else table
    if not options.filtered_by:
        return table
    for name in options.filtered_by:
        if are_block_labels(cells := _column(table, name)) and cells.nunique() > 2:
            table.warnings.append(
                LeadingWarning(
                    f"{PurePath(table.name).name}: rows are chosen by {name!r}, which is blank in "
                    f"{(cells == '').sum():,} of them, and those match no value. If a blank cell repeats the one "
                    f"above, give the table `fill_down: {as_yaml([*listed(options.fill_down), name])}`."
                )
            )
    kept = _wanted(table, options.where)
    for exclusion in options.exclusions:
        kept &= ~_excluded(table, exclusion)
    if len(table) and not kept.any():
        raise InputError(f"{table.name}: `exclude` leaves no row. Correct that key.")
    return table.keeping(kept)
