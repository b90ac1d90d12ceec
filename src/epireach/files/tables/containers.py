"""The rows of text inside a user's file, whatever holds them: CSV and its kin, gzip, zip, xlsx, JSON or Parquet."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from epireach.errors import InputError, explain_os_error, suggestion
from epireach.files.tables.archives import ZIP_MARKS, is_workbook, zip_member
from epireach.files.tables.frames import Columns, parquet_columns
from epireach.files.tables.json_tables import is_json, json_table
from epireach.files.tables.text import decode
from epireach.files.tables.workbooks import sheet_rows, unpacked_size, worksheets

MAX_BYTES = 500_000_000  # unpacked
MAX_ROWS = 20_000_000
MAX_CELLS = 100_000_000

Rows = Iterator[tuple[int, list[str]]]  # each with the number that an editor or a spreadsheet shows


class Reading(NamedTuple):
    """One way to read a file: a text file has one for each separator, a workbook one for each sheet."""

    rows: Callable[[], Rows]
    separator: str = ""
    sheet: str = ""


def _too_large(path: Path, limit: str) -> InputError:
    return InputError(f"{path} holds over {limit}, which is the limit. Leave out what you do not need.")


def _bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path, f"{MAX_BYTES:,} bytes")
        return path.read_bytes()
    except FileNotFoundError as error:
        raise InputError(f"There is no file {path}. Check its name and its folder.") from error
    except OSError as error:
        raise InputError(explain_os_error(error)) from error


def _without_gzip(path: Path, raw: bytes) -> bytes:
    if raw.startswith(b"\x1f\x8b"):
        try:
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_BYTES + 1)
        except (EOFError, OSError, zlib.error) as error:
            raise InputError(f"{path} is a truncated or damaged gzip file. Copy or pack it again.") from error
        if len(raw) > MAX_BYTES:
            raise _too_large(path, f"{MAX_BYTES:,} bytes once unpacked")
    return raw


def unpacked(path: Path, member: str | None) -> bytes:
    raw = _without_gzip(path, _bytes(path))
    if not raw.startswith(ZIP_MARKS) or is_workbook(path, raw):
        if member is not None:
            raise InputError(f"{path} is not a zip of files, so it has no `member`. Remove that key.")
        return raw
    if (inner := zip_member(path, raw, member, MAX_BYTES)) is None:
        raise _too_large(path, f"{MAX_BYTES:,} bytes once unpacked")
    raw = _without_gzip(path, inner)
    if raw.startswith(ZIP_MARKS) and not is_workbook(path, raw):
        raise InputError(f"{path} holds a zip within a zip, and one level is the limit. Unpack it.")
    return raw


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]


def _text_rows(path: Path, utf8: bytes, separator: str) -> Rows:
    lines = io.TextIOWrapper(io.BytesIO(utf8), encoding="utf-8")
    if separator == " ":
        yield from enumerate(map(_words if b'"' in utf8 else str.split, lines), 1)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f'{path}, row {number}: a quotation mark is not closed, or text follows it. Write a " inside a '
            'quoted value as "".'
        ) from error


def _with_row_names(path: Path, utf8: bytes, separator: str) -> Rows:
    """R's `write.table` puts no cell above its row names."""
    rows = _text_rows(path, utf8, separator)
    try:
        head = [row for row in islice(_text_rows(path, utf8, separator), 50) if row[1]]
    except InputError:
        return rows
    body = [cells for _, cells in head[1:]]
    if not body or any(len(cells) != len(head[0][1]) + 1 for cells in body) or not any(cells[-1] for cells in body):
        return rows
    # Otherwise a separator inside a value, as in 1,200 or New York, would shift the columns in silence.
    are_numbered = [cells[0] for cells in body] == [str(row + 1) for row in range(len(body))]
    are_thousands = all(re.fullmatch(r"\d{3}", cells[-1]) for cells in body)
    is_quoted = re.match(rb'"[^\n]*\n"', utf8) and (separator != "," or are_numbered or not are_thousands)
    if head[0][0] == 1 and (is_quoted or separator == "\t" or (are_numbered and separator != ",")):
        return chain([(1, ["", *next(rows)[1]])], rows)
    return rows


def _workbook_readings(path: Path, raw: bytes, wanted: str | None) -> list[Reading]:
    if unpacked_size(path, raw) > MAX_BYTES:
        raise _too_large(path, f"{MAX_BYTES:,} bytes once unpacked")
    readings = [Reading(partial(sheet_rows, path, sheet), sheet=sheet.title) for sheet in worksheets(path, raw)]
    if wanted is None:
        return readings
    titles = [reading.sheet for reading in readings]
    found = [reading for reading in readings if reading.sheet.strip().casefold() == wanted.strip().casefold()]
    if found := found or [reading for number, reading in enumerate(readings, 1) if str(number) == wanted]:
        return found[:1]
    raise InputError(f"{path} has no `sheet` {wanted!r}.{suggestion(wanted, titles)} It has {str(titles)[1:-1]}.")


def _parquet_table(path: Path, raw: bytes) -> pa.Table:
    copy = pa.BufferOutputStream()  # Arrow's own: older versions can abort at exit while they hold Python's bytes
    copy.write(raw)
    try:
        file = pq.ParquetFile(pa.BufferReader(copy.getvalue()))
        shape = file.metadata
        if shape.num_rows > MAX_ROWS or shape.num_rows * shape.num_columns > MAX_CELLS:
            raise _too_large(path, f"{MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        batches, size = [], 0
        for batch in file.iter_batches(batch_size=8192):
            batches.append(batch)
            if (size := size + batch.nbytes) > MAX_BYTES:
                raise _too_large(path, f"{MAX_BYTES:,} bytes once unpacked")
        return pa.Table.from_batches(batches, file.schema_arrow)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path} is a truncated or damaged Parquet file. Write it again.") from error


def open_container(
    path: Path, encoding: str | None = None, sheet: str | None = None, member: str | None = None
) -> list[Reading] | Columns:
    """The kind of file is told from its first bytes, never from its name."""
    raw = unpacked(path, member)
    if raw.startswith(ZIP_MARKS):
        return _workbook_readings(path, raw, sheet)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no `sheet`. Remove that key.")
    if raw.startswith(b"PAR1"):
        return parquet_columns(_parquet_table(path, raw))
    if raw.count(b"\n") > MAX_ROWS:
        raise _too_large(path, f"{MAX_ROWS:,} rows")
    text = decode(raw, str(path), encoding)
    if is_json(text):
        content = json_table(str(path), text, MAX_CELLS)
        if len(content.table if isinstance(content, Columns) else content) > MAX_ROWS:
            raise _too_large(path, f"{MAX_ROWS:,} rows")
        return content if isinstance(content, Columns) else [Reading(lambda: enumerate(content, 1))]
    utf8 = text.encode()
    return [Reading(partial(_with_row_names, path, utf8, separator), separator) for separator in "\t;,| "]
