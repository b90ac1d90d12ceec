"""The one table in a zip."""

import io
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from epireach.errors import InputError, suggestion
from epireach.files.tables.given import MissingKeyError

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.]|Thumbs\.db$|desktop\.ini$)|/$")
_PAPERS = re.compile(r"(^|/)(read_?me|licen[cs]e|copying|citation)[^/]*$|\.(pdf|md|docx?|html?|rtf|png)$", re.I)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is a truncated, damaged or encrypted zip or workbook. Save the table as xlsx or CSV.")


def _opened(path: Path, raw: bytes) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(raw))
    except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError) as error:
        raise _damaged(path) from error


def is_workbook(path: Path, raw: bytes) -> bool:
    return not {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}.isdisjoint(_opened(path, raw).namelist())


def _chosen(path: Path, names: list[str], member: str | None) -> str:
    listed = ", ".join(map(repr, names[:20])) + ", …" * (len(names) > 20)
    if not names:
        raise InputError(f"{path} is an empty zip. Pack the table again.")
    if member is None:
        found = [name for name in names if not _PAPERS.search(name)] or names
    else:
        found = [name for name in names if name == member] or [n for n in names if PurePosixPath(n).name == member]
    if not found:
        raise InputError(f"{path} has no `member` {member!r}.{suggestion(str(member), names)} It holds {listed}.")
    if len(found) > 1:
        raise MissingKeyError(f"{path} holds several files: {listed}. Choose one.", member=found[0])
    return found[0]


def zip_member(path: Path, raw: bytes, member: str | None, max_bytes: int) -> bytes | None:
    """None if it is larger than `max_bytes`."""
    archive = _opened(path, raw)
    entry = archive.getinfo(_chosen(path, [name for name in archive.namelist() if not _LITTER.search(name)], member))
    if entry.file_size > max_bytes:
        return None
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile cannot bound the others
        raise InputError(f"{path} is packed by an unusual method. Unpack it, or pack it as an ordinary zip.")
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise _damaged(path) from error
