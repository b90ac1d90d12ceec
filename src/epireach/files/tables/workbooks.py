"""The cells of an xlsx workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from epireach.errors import InputError

UNCALCULATED = "(a formula that was never calculated)"

# Strict Open XML is the usual format under other names, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")
# openpyxl refuses many styles that Excel takes, and we need only the formats of numbers.
_LOOKS = re.compile(rb"<((?:\w+:)?(?:fonts|fills|borders|cellStyles|dxfs|tableStyles|colors))\b[^>/]*>.*?</\1>", re.S)
_HAS_FORMULA = re.compile(rb"[<:]f[ >/]")
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>\s[^>/]*)?>\s*<(?P=prefix)f\b(?:[^>]*/>|[^>]*>[^<]*</(?P=prefix)f>)\s*"
    rb"(?P<result><(?P=prefix)v\b(?:[^>]*/>|[^>]*>(?P<value>[^<]*)</(?P=prefix)v>))?\s*(?=</(?P=prefix)c>)"
)
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


class StoredNumber(str):
    """The text of a cell that holds a number, not text. Its decimal mark is a point in every country."""


def _mark_formulas(sheet: bytes, is_to_calculate: bool) -> bytes:
    """Libraries write no result beside a formula, or 0 beside each, and leave it to whoever opens the file."""
    are_placeholders = is_to_calculate and all(
        cell["value"] in (None, b"", b"0") for cell in _FORMULA_CELL.finditer(sheet)
    )

    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes = cell["prefix"], cell["attributes"] or b""
        is_empty_text = cell["result"] and _TYPE.findall(attributes) == [b"str"]
        if (cell["value"] or is_empty_text) and not are_placeholders:
            return cell[0]
        return b'<%bc%b t="str"><%bv>%b</%bv>' % (
            prefix,
            _TYPE.sub(b"", attributes),
            prefix,
            UNCALCULATED.encode(),
            prefix,
        )

    return _FORMULA_CELL.sub(marked, sheet)


def _plain_copy(archive: zipfile.ZipFile) -> io.BytesIO:
    """The workbook in a form that openpyxl reads, and reads rightly."""
    names = [name for name in dict.fromkeys(archive.namelist()) if name.endswith((".xml", ".rels"))]
    is_to_calculate = any(_TO_CALCULATE.search(archive.read(name)) for name in names if name.endswith("workbook.xml"))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in names:
            xml = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            if name.endswith("styles.xml"):
                xml = _LOOKS.sub(b"", xml)
            elif _HAS_FORMULA.search(xml):
                xml = _mark_formulas(xml, is_to_calculate)
            copy.writestr(name, xml)
    return packed


@contextmanager
def _damage_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # openpyxl has no error of its own: it raises whatever a bad part leads to
        raise InputError(f"{path} is not an xlsx workbook, or is damaged. Save it as xlsx or CSV.") from error


def unpacked_size(path: Path, raw: bytes) -> int:
    with _damage_explained(path):
        return sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())


def worksheets(path: Path, raw: bytes) -> list[Any]:
    import openpyxl  # slow to import, and seldom needed

    with _damage_explained(path), warnings.catch_warnings(action="ignore"):  # they are about looks
        copy = _plain_copy(zipfile.ZipFile(io.BytesIO(raw)))
        sheets = openpyxl.load_workbook(copy, read_only=True, data_only=True, keep_links=False).worksheets
    if not sheets:
        raise InputError(f"{path} has no sheet of cells. Save the table as xlsx or CSV.")
    return sheets


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if not float(value).is_integer():
        return StoredNumber(value)
    # An id such as 09001 is stored as a number whose format shows the zeros.
    digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format or "") else 1
    return StoredNumber(f"{int(value):0{digits}d}")


def sheet_rows(path: Path, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # other programs often state them wrongly
    with _damage_explained(path):
        for number, cells in enumerate(sheet.iter_rows(), 1):
            yield number, [_cell_text(cell) for cell in cells]
