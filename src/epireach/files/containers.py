"""The rows of text inside a user's file, whatever holds them: CSV and its kin, gzip, xlsx or Parquet."""

import csv
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from epireach.errors import InputError, explain_os_error
from epireach.files.text import decode
from epireach.files.workbooks import sheet_rows, unpacked_size, worksheets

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


def _unpacked(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path, f"{MAX_BYTES:,} bytes")
        raw = path.read_bytes()
    except FileNotFoundError as error:
        raise InputError(f"There is no file {path}. Check its name and its folder.") from error
    except OSError as error:
        raise InputError(explain_os_error(error)) from error
    if raw.startswith(b"\x1f\x8b"):
        try:
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_BYTES + 1)
        except (EOFError, OSError, zlib.error) as error:
            raise InputError(f"{path} is a truncated or damaged gzip file. Copy or pack it again.") from error
        if len(raw) > MAX_BYTES:
            raise _too_large(path, f"{MAX_BYTES:,} bytes once unpacked")
    return raw


def _text_rows(path: Path, utf8: bytes, separator: str) -> Rows:
    lines = io.TextIOWrapper(io.BytesIO(utf8), encoding="utf-8")
    if separator == " ":
        yield from enumerate(map(str.split, lines), 1)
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


def _workbook_readings(path: Path, raw: bytes) -> list[Reading]:
    if unpacked_size(path, raw) > MAX_BYTES:
        raise _too_large(path, f"{MAX_BYTES:,} bytes once unpacked")
    return [Reading(partial(sheet_rows, path, sheet), sheet=sheet.title) for sheet in worksheets(path, raw)]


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


def open_container(path: Path, encoding: str | None = None) -> list[Reading] | pa.Table:
    """The kind of file is told from its first bytes, never from its name."""
    raw = _unpacked(path)
    if raw.startswith(b"PAR1"):
        return _parquet_table(path, raw)
    if raw.startswith(b"PK\x03\x04"):
        return _workbook_readings(path, raw)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if raw.count(b"\n") > MAX_ROWS:
        raise _too_large(path, f"{MAX_ROWS:,} rows")
    utf8 = decode(raw, str(path), encoding).encode()
    return [Reading(partial(_text_rows, path, utf8, separator), separator) for separator in "\t;,| "]
