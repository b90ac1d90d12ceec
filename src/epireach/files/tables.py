"""The one reader of users' tables. It finds the header, and gives every cell as text with its row's number.

table = read_table(path, [named({"id": ["code"], "population": []}, ["id", "population"])], "id, population")
ids, people = table.ids("id"), numbers(table, "population", whole=True)  # see cells.py
"""

import logging
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.containers import MAX_CELLS, Reading, Rows, open_container
from epireach.files.frames import Columns, frame_columns, parquet_columns
from epireach.files.workbooks import UNCALCULATED, StoredNumber

log = logging.getLogger(__name__)
progress = logging.getLogger("epireach.progress")

_HEADER_WITHIN = 50  # rows
_BATCH_ROWS = 20_000
_PROGRESS_CELLS = 3_000_000
_COMMENT = ("#", "%")

# A table is a file, or a DataFrame with a name for its errors.
Source = Path | tuple[str, pd.DataFrame]


class Header(NamedTuple):
    names: list[str | None]  # for each position; None for a column that is not wanted
    is_data: bool = False  # the file has no header, and this row is its first


# Given a row's cells, and whether it is the first row that is not a comment: the header, if it is one.
HeaderRule = Callable[[list[str], bool], Header | None]


@dataclass(frozen=True)
class Table:
    name: str
    cells: pd.DataFrame  # trimmed text, "" where empty; only the columns that were found
    rows: NDArray[np.int64]  # the number of each row in the file
    separator: str = ""  # "" where the source has numbers of its own: xlsx, Parquet, a DataFrame
    decimal: str | None = None  # the decimal mark, if the user has named it
    column_labels: Sequence[str] = ()  # where one column holds those of a matrix, one after another
    # By column, the cells that the source holds as numbers, so that no decimal mark applies. Empty for a text file.
    stored_numbers: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)
    is_columnar: bool = False  # Parquet or a DataFrame
    warnings: list[str] = field(default_factory=list)  # for whoever reads the cells to pass on

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, position: int) -> str:
        where = f"{self.name}, row {self.rows[position]}"
        if labels := len(self.column_labels):
            return f"{where}, column {self.column_labels[position * labels // len(self)]!r}"
        return where

    def refuse(self, wrong: NDArray[np.bool_] | pd.Series, message: Callable[[int], str]) -> None:
        """Raise an error about the first wrong row, if there is one. `message` is given its position."""
        positions = np.flatnonzero(wrong)
        if positions.size:
            others = f" ({positions.size - 1:,} more like it follow.)" if positions.size > 1 else ""
            raise InputError(f"{self.where(positions[0])}: {message(int(positions[0]))}{others}")

    def warn(self, doubtful: NDArray[np.bool_] | pd.Series, message: Callable[[int], str]) -> None:
        """As `refuse`, for what can be read. The file is named without its folder, because results store warnings."""
        if (positions := np.flatnonzero(doubtful)).size:
            where = PurePath(self.name).name + self.where(positions[0]).removeprefix(self.name)
            rows = np.unique(self.rows[positions]).size
            self.warnings.append(f"{where}: {message(int(positions[0]))} ({rows:,} row(s) in all.)")

    def ids(self, column: str) -> pd.Series:
        """A column of text in which no cell may be empty."""
        self.refuse(self.cells[column] == "", lambda _: f"`{column}` is missing. Fill it in or remove the row.")
        return self.cells[column]


def clean_text(text: str) -> str:
    """Text as the reader gives it, so that an id from the config can be matched with a table's."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " ")).strip()


def _folded(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", name).casefold()


def named(
    columns: Mapping[str, Sequence[str]], required: Sequence[str], mapped: Mapping[str, str] | None = None
) -> HeaderRule:
    """A header that names the required columns in any order and case.

    `columns` gives each one's aliases, which count where its own name is absent. `mapped` gives the one name that
    the user has chosen for it.
    """
    accepted_names = [
        *((column, [name]) for column, name in (mapped or {}).items()),
        *((column, [column]) for column in columns if column not in (mapped or {})),
        *((column, aliases) for column, aliases in columns.items() if column not in (mapped or {})),
    ]

    def rule(cells: list[str], is_first: bool) -> Header | None:
        folded = [_folded(cell.lstrip("#% ")) for cell in cells]
        names: list[str | None] = [None] * len(cells)
        for column, spellings in accepted_names:
            accepted = set() if column in names else {*map(_folded, spellings)}
            names = [name or (column if cell in accepted else None) for name, cell in zip(names, folded, strict=True)]
        return Header(names) if set(required) <= set(names) else None

    return rule


def positional(*layouts: Sequence[str]) -> HeaderRule:
    """No header: the columns are those of the layout that is as wide as the first row."""

    def rule(cells: list[str], is_first: bool) -> Header | None:
        fitting = [list(layout) for layout in layouts if is_first and len(layout) == len(cells)]
        return Header([*fitting[0]], is_data=True) if fitting else None

    return rule


def _trimmed(cells: list[str]) -> list[str]:
    cells = [clean_text(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _find_header(reading: Reading, rule: HeaderRule) -> tuple[int, Header, list[str]] | None:
    is_first = True
    try:
        for number, raw in islice(reading.rows(), _HEADER_WITHIN):
            if cells := _trimmed(raw):
                is_comment = cells[0].startswith(_COMMENT)
                if header := rule(cells, is_first and not is_comment):
                    return number, header, cells
                is_first &= is_comment
    except InputError:
        pass  # with the wrong separator, quotation marks do not pair up
    return None


def _check_distinct(where: str, header: Header, cells: list[str]) -> None:
    seen: dict[str, str] = {}
    for name, cell in zip(header.names, cells, strict=False):
        if name in seen:
            raise InputError(f"{where}: the columns {seen[name]!r} and {cell!r} mean the same. Remove one.")
        if name is not None:
            seen[name] = cell


def _body(name: str, rows: Rows, header_row: int, header: Header) -> Iterator[tuple[int, list[str]]]:
    width = len(header.names)
    for number, cells in rows:
        if number < header_row + (not header.is_data) or not "".join(cells).strip():
            continue
        if UNCALCULATED in cells:  # in a column that is not read, it is as good as empty
            cells = [
                "" if cell == UNCALCULATED and column is None else cell
                for cell, column in zip_longest(cells, header.names[: len(cells)])
            ]
            if not "".join(cells).strip():
                continue
        if header.is_data and cells[0].startswith(_COMMENT):
            continue
        if len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                f"{name}, row {number} has {len(_trimmed(cells))} values, but row {header_row} has {width}. "
                'Put quotation marks around a value that holds the separator, such as "1,200".'
            )
        yield number, cells


def _text_column(values: pa.ChunkedArray) -> pd.Series:
    column = values.cast(pa.string()).fill_null("").to_pandas().astype("str")
    if not column.str.isascii().all():
        column = column.str.replace("\xa0", " ", regex=False).str.normalize("NFC")
    return column.str.strip()


def _batches(name: str, body: Rows, width: int) -> Iterator[list[tuple[int, list[str]]]]:
    rows = reported = 0
    while batch := list(islice(body, max(1, min(_BATCH_ROWS, 1_000_000 // width)))):
        yield batch
        if ((rows := rows + len(batch)) - reported) * width >= _PROGRESS_CELLS:
            progress.warning("%s: %s rows read…", name, f"{(reported := rows):,}")
    if reported:
        progress.warning("%s: %s rows read; checking them…", name, f"{rows:,}")


def _from_rows(name: str, reading: Reading, header_row: int, header: Header, decimal: str | None) -> Table:
    pieces: dict[str, list[pa.Array]] = {column: [] for column in header.names if column is not None}
    stored: dict[str, list[bool]] = {column: [] for column in pieces if reading.sheet}
    numbers, count = [np.empty(0, np.int64)], 0
    for batch in _batches(name, _body(name, reading.rows(), header_row, header), len(header.names)):
        if (count := count + len(batch) * len(pieces)) > MAX_CELLS:
            raise InputError(f"{name} holds over {MAX_CELLS:,} cells, which is the limit. List only links in use.")
        numbers.append(np.array([number for number, _ in batch]))
        by_column = zip_longest(header.names, *(cells for _, cells in batch))
        for column, *values in by_column:
            if column is not None:
                pieces[column].append(pa.array(values, pa.string()))
            if column in stored:
                stored[column].extend(isinstance(value, StoredNumber) for value in values)
    cells = pd.DataFrame(
        {column: _text_column(pa.chunked_array(parts, pa.string())) for column, parts in pieces.items()}
    )
    masks = {column: np.array(mask, bool) for column, mask in stored.items()}
    table = Table(name, cells, np.concatenate(numbers), reading.separator, decimal, stored_numbers=masks)
    if reading.sheet:
        _refuse_formulas(table)
    return table


def _refuse_formulas(table: Table) -> None:
    table.refuse(
        (table.cells == UNCALCULATED).any(axis=1),
        lambda _: (
            "a cell holds a formula that was never calculated, so the file does not have its value. Open the "
            "workbook in a spreadsheet program, recalculate and save it, or write values in place of formulas."
        ),
    )


def _no_header(name: str, expected: str, first: Sequence[str]) -> InputError:
    if not first:
        return InputError(f"{name} is empty. It needs a header row with {expected}.")
    return InputError(
        f"{name}: found no header with {expected}. Its first row is: {', '.join(first)[:200]!r}. "
        "Rename the columns, or add a header row."
    )


def _from_columns(name: str, source: Columns, rules: Sequence[HeaderRule], expected: str, decimal: str | None) -> Table:
    cells = [clean_text(column) for column in source.table.column_names]
    header = next((found for rule in rules if (found := rule(cells, False))), None)
    if header is None:
        raise _no_header(name, expected, cells)
    _check_distinct(name, header, cells)
    positions = {column: position for position, column in enumerate(header.names) if column is not None}
    try:
        frame = pd.DataFrame({column: _text_column(source.table.column(i)) for column, i in positions.items()})
    except pa.ArrowException as error:
        raise InputError(f"{name} has a column that is neither text nor numbers. Convert it.") from error
    filled = (frame != "").any(axis=1).to_numpy()
    stored = {column: source.stored_numbers(position)[filled] for column, position in positions.items()}
    rows = np.flatnonzero(filled) + 1
    return Table(name, frame[filled].reset_index(drop=True), rows, "", decimal, stored_numbers=stored, is_columnar=True)


def read_table(
    source: Source,
    rules: Sequence[HeaderRule],
    expected: str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read by the first rule that finds a header. `expected` words the columns for the error if none does."""
    if isinstance(source, tuple):
        return _from_columns(source[0], frame_columns(source[1]), rules, expected, decimal)
    name, content = str(source), open_container(source, encoding)
    if isinstance(content, pa.Table):
        return _from_columns(name, parquet_columns(content), rules, expected, decimal)
    for rule in rules:
        matches = [(reading, found) for reading in content if (found := _find_header(reading, rule))]
        if not matches:
            continue
        reading, (header_row, header, cells) = matches[0]
        if reading.sheet and len(matches) > 1:
            sheets = " and ".join(repr(match.sheet) for match, _ in matches)
            raise InputError(f"{name}: the sheets {sheets} both hold {expected}. Keep one, or save it alone.")
        _check_distinct(f"{name}, row {header_row}", header, cells)
        if header_row > 1:
            log.info("%s: the table starts in row %d; what is above it was passed over.", name, header_row)
        return _from_rows(name, reading, header_row, header, decimal)
    first = (cells for _, raw in islice(content[-1].rows(), _HEADER_WITHIN) if (cells := _trimmed(raw)))
    raise _no_header(name, expected, next(first, []))
