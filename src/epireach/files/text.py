"""Decoding the text files that people really have."""

import codecs
import logging

from epireach.errors import InputError

log = logging.getLogger(__name__)

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _evident_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:2000]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def decode(raw: bytes, name: str, encoding: str | None = None) -> str:
    """Text with \\n line ends. What is neither marked nor UTF-8 is read as Windows-1252, with a warning."""
    encoding = _evident_encoding(raw) or encoding
    try:
        try:
            text = raw.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                raise
            text = raw.decode("cp1252")
            log.warning(
                "Warning: %s, line %d is not UTF-8, so the file was read as Windows-1252 (Western European). "
                "If names look wrong, save it as UTF-8.",
                name,
                raw.count(b"\n", 0, error.start) + 1,
            )
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding or 'UTF-8 or Windows-1252'} text. Save it as UTF-8."
        ) from error
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as UTF-8 text.")
    # Old Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
