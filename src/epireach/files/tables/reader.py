"""The one reader of users' tables. It finds the header, and gives every cell as text with its row's number.

table = read_table(path, [named({"id": ["code"], "population": []}, ["id", "population"])], "id, population")
ids, people = table.ids("id"), numbers(table, "population", whole=True)  # see cells.py

`read_roles`, in roles.py, adds the keys with which a user says how the table is kept.
"""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from pathlib import PurePath

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.tables.advice import Fix, FixableError
from epireach.files.tables.containers import MAX_CELLS, Reading, Rows, open_container
from epireach.files.tables.frames import Columns, frame_columns
from epireach.files.tables.given import MissingKeyError, Options, Source, listed
from epireach.files.tables.headers import SPARE, Head, Header, HeaderRule, clean_text, is_comment, trimmed, usual_width
from epireach.files.tables.notes import without_notes
from epireach.files.tables.workbooks import UNCALCULATED, StoredNumber

log = logging.getLogger(__name__)
progress = logging.getLogger("epireach.progress")

_HEADER_WITHIN = 50  # rows
_BATCH_ROWS = 20_000
_PROGRESS_CELLS = 3_000_000


class NoHeaderError(InputError):
    def __init__(self, name: str, expected: str, head: Head) -> None:
        first = f"Its first row is: {', '.join(trimmed(head[0]))[:200]!r}." if head else ""
        super().__init__(
            f"{name}: found no header with {expected}. {first} Rename the columns, or add a header row."
            if head
            else f"{name} is empty. It needs a header row with {expected}."
        )
        self.head, self.expected = head, expected


def are_block_labels(cells: pd.Series) -> bool:
    """Whether each label seems to stand only in the first row of its block."""
    labels = cells[cells != ""]
    return bool(len(cells) and cells.iloc[0] and 1.5 * len(labels) <= len(cells) and (labels != labels.shift()).all())


@dataclass(frozen=True)
class Table:
    name: str
    cells: pd.DataFrame  # trimmed text, "" where empty; only the columns that were found
    rows: NDArray[np.int64]  # the number of each row in the file
    separator: str = ""  # "" where the source has numbers of its own: xlsx, Parquet, a DataFrame
    decimal: str | None = None  # the decimal mark, if the user has named it
    column_labels: Sequence[str] = ()  # where one column holds those of a matrix, one after another
    label_of_row: NDArray[np.intp] | None = None  # among those, unless each label has as many rows
    # By column, the cells that the source holds as numbers, so that no decimal mark applies. Empty for a text file.
    stored_numbers: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)
    is_columnar: bool = False  # Parquet or a DataFrame
    warnings: list[str] = field(default_factory=list)  # for whoever reads the cells to pass on
    header: Header = field(default_factory=lambda: Header([]))
    titles: Sequence[str] = ()  # the header's cells, as they are written
    parts: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the columns that add up to a number
    is_kept: NDArray[np.bool_] | None = None  # for each row that there was, if some have been left out
    options: Options = field(default_factory=Options)  # the keys with which it was read

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, position: int) -> str:
        where = f"{self.name}, row {self.rows[position]}"
        if labels := len(self.column_labels):
            at = position * labels // len(self) if self.label_of_row is None else self.label_of_row[position]
            return f"{where}, column {self.column_labels[at]!r}"
        return where

    def refuse(self, wrong: NDArray[np.bool_] | pd.Series, message: Callable[[int], str], *fixes: Fix) -> None:
        """Raise an error about the first wrong row, if there is one. `message` is given its position."""
        positions = np.flatnonzero(wrong)
        if positions.size:
            others = f" ({positions.size - 1:,} more like it follow.)" if positions.size > 1 else ""
            complaint = f"{self.where(positions[0])}: {message(int(positions[0]))}{others}"
            raise FixableError(complaint, *fixes) if fixes else InputError(complaint)

    def warn(
        self, doubtful: NDArray[np.bool_] | pd.Series, message: Callable[[int], str], kind: type[str] = str
    ) -> None:
        """As `refuse`, for what can be read. The file is named without its folder, because results store warnings."""
        if (positions := np.flatnonzero(doubtful)).size:
            where = PurePath(self.name).name + self.where(positions[0]).removeprefix(self.name)
            rows = np.unique(self.rows[positions]).size
            self.warnings.append(kind(f"{where}: {message(int(positions[0]))} ({rows:,} row(s) in all.)"))

    def keeping(self, kept: NDArray[np.bool_]) -> "Table":
        stored = {column: mask[kept] for column, mask in self.stored_numbers.items()}
        cells = self.cells[kept].reset_index(drop=True)
        is_kept = np.ones(len(self), bool) if self.is_kept is None else self.is_kept.copy()
        is_kept[is_kept] = kept
        labels = None if self.label_of_row is None else self.label_of_row[kept]
        return replace(
            self, cells=cells, rows=self.rows[kept], stored_numbers=stored, is_kept=is_kept, label_of_row=labels
        )

    def title(self, position: int) -> str:
        """How the keys name the file's column at this position: by its title, or else by its number."""
        title = self.titles[position] if position < len(self.titles) else ""
        return title if title and self.titles.count(title) == 1 else str(position + 1)

    def titles_of(self, role: str) -> list[str]:
        return [self.title(position) for position in self.header.roles.get(role, ())]

    def block_fixes(self, *roles: str) -> list[Fix]:
        """`fill_down`, if these columns seem to give each label only in the first row of its block."""
        titles = []
        for role in (role for role in roles if role in self and len(self)):
            if are_block_labels(self.cells[role]):
                titles += self.titles_of(role)
        filled = list(dict.fromkeys([*listed(self.options.fill_down), *titles]))
        return [Fix("If a blank cell repeats the one above", {"fill_down": filled})] if titles else []

    def ids(self, column: str) -> pd.Series:
        """A column of text in which no cell may be empty."""
        if (is_blank := self.cells[column] == "").any():
            message = f"`{column}` is missing. Fill it in or remove the row."
            self.refuse(is_blank, lambda _: message, *self.block_fixes(column))
        return self.cells[column]


def _head(reading: Reading) -> tuple[list[int], Head]:
    """With its rows' numbers."""
    numbers, head = [], []
    with suppress(InputError):  # with the wrong separator, quotation marks do not pair up
        for number, raw in islice(reading.rows(), _HEADER_WITHIN):
            if any(cells := [*map(clean_text, raw)]):
                numbers.append(number)
                head.append(cells)
    return numbers, head


def _check_distinct(where: str, header: Header, cells: list[str]) -> None:
    seen: dict[str, str] = {}
    for name, cell in zip(header.names, cells, strict=False):
        if name in seen:
            raise InputError(f"{where}: the columns {seen[name]!r} and {cell!r} mean the same. Remove one.")
        if name is not None:
            seen[name] = cell


def _body(rows: Rows, header_row: int, header: Header) -> Rows:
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
        if header.is_data and is_comment(cells):
            continue
        yield number, cells


def _within_width(name: str, rows: Rows, header_row: int, width: int) -> Rows:
    for number, cells in rows:
        if len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                f"{name}, row {number} has {len(trimmed(cells))} values, but row {header_row} has {width}. "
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
    stored: dict[str, list[bool]] = {column: [] for column in pieces if not reading.separator}
    numbers, count = [np.empty(0, np.int64)], 0
    width, notes = len(header.names), list[int]()
    body = without_notes(_body(reading.rows(), header_row, header), width, reading.separator, notes)
    for batch in _batches(name, _within_width(name, body, header_row, width), width):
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
        refuse_formulas(table)
    if notes:
        where = f"{PurePath(name).name}, row {notes[0]}"
        table.warnings.append(f"{where}: the last {len(notes)} row(s) are taken for notes, and are not read.")
    return table


def refuse_formulas(table: Table) -> None:
    read = [name for name in table.cells if not name.startswith(SPARE)]
    table.refuse(
        (table.cells[read] == UNCALCULATED).any(axis=1),
        lambda _: (
            "a cell holds a formula that was never calculated, so the file does not have its value. Open the "
            "workbook in a spreadsheet program, recalculate and save it, or write values in place of formulas."
        ),
    )


def _columns_head(source: Columns) -> Head:
    first = source.table.slice(0, _HEADER_WITHIN)
    rows = zip(*(column.to_pylist() for column in first.columns), strict=True)
    text = (["" if cell is None else str(cell) for cell in row] for row in rows)
    return [[*map(clean_text, cells)] for cells in (first.column_names, *filter(any, text)) if cells]


def _columns_header(head: Head, rule: HeaderRule) -> Header | None:
    """The header is the columns' names, or there is none."""
    if (found := rule(head)) and found[1].is_data:
        found = rule(head[1:])
        return found[1] if found and found[1].is_data else None
    return found[1] if found and found[0] == 0 else None


def _from_columns(name: str, source: Columns, rules: Sequence[HeaderRule], expected: str, decimal: str | None) -> Table:
    head = _columns_head(source)
    header = next((found for rule in rules if (found := _columns_header(head, rule))), None)
    if header is None:
        raise NoHeaderError(name, expected, head)
    _check_distinct(name, header, head[0])
    positions = {column: position for position, column in enumerate(header.names) if column is not None}
    texts = {}
    for column, position in positions.items():
        try:
            texts[column] = _text_column(source.table.column(position))
        except pa.ArrowException as error:
            if not column.startswith(SPARE):
                raise InputError(f"{name} has a column that is neither text nor numbers. Convert it.") from error
            texts[column] = pd.Series("", range(len(source.table)), "str")
    frame = pd.DataFrame(texts)
    filled = (frame != "").any(axis=1).to_numpy()
    stored = {column: source.stored_numbers(position)[filled] for column, position in positions.items()}
    rows = np.flatnonzero(filled) + 1
    table = Table(name, frame[filled].reset_index(drop=True), rows, "", decimal, stored_numbers=stored)
    table.warnings.extend(f"{PurePath(name).name}: {warning}" for warning in source.warnings)
    return replace(table, is_columnar=True, header=header, titles=() if header.is_data else head[0])


def _likeliest(heads: list[Head]) -> Head:
    """The first separator or sheet that gives columns."""
    return next((head for head in heads if usual_width(head) > 1), next(filter(None, heads), []))


def read_table(
    source: Source,
    rules: Sequence[HeaderRule],
    expected: str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
) -> Table:
    """Read by the first rule that finds a header. `expected` words the columns for the error if none does."""
    if isinstance(source, tuple):
        if sheet or member:
            raise InputError(f"{source[0]} is not a file, so it has no `sheet` or `member`. Remove that key.")
        return _from_columns(source[0], frame_columns(source[1]), rules, expected, decimal)
    name, content = str(source), open_container(source, encoding, sheet, member)
    if isinstance(content, Columns):
        return _from_columns(name, content, rules, expected, decimal)
    heads = [(reading, *_head(reading)) for reading in content]
    for rule in rules:
        matches = [(reading, numbers, head, *found) for reading, numbers, head in heads if (found := rule(head))]
        if not matches:
            continue
        reading, numbers, head, position, header = matches[0]
        if reading.sheet and len(matches) > 1:
            sheets = " and ".join(repr(match[0].sheet) for match in matches)
            raise MissingKeyError(f"{name}: the sheets {sheets} both hold {expected}. Choose one.", sheet=reading.sheet)
        _check_distinct(f"{name}, row {numbers[position]}", header, head[position])
        if numbers[position] > 1:
            log.info("%s: the table starts in row %d; what is above it was passed over.", name, numbers[position])
        table = _from_rows(name, reading, numbers[position], header, decimal)
        if header.is_data and not all(is_comment(cells) for cells in head[:position]):
            table.warnings.append(f"{source.name}: what is above row {numbers[position]} is taken for a title.")
        return replace(table, header=header, titles=() if header.is_data else head[position])
    if not heads[-1][2]:
        list(islice(content[-1].rows(), _HEADER_WITHIN))  # a damaged sheet says so here
    raise NoHeaderError(name, expected, _likeliest([head for _, _, head in heads]))
