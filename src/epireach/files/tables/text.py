"""Decoding the text files that people really have."""

import codecs
import logging
import re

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


# Three high bytes in a row are another script's code page, and a UTF-8 pair is a file in two encodings.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xc5][\x80-\xbf]")


def decode(raw: bytes, name: str, encoding: str | None = None) -> str:
    """Text with \\n line ends. Unmarked Western text that is not UTF-8 is Windows-1252, with a warning."""
    encoding = _evident_encoding(raw) or encoding
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        text = raw.decode("cp1252", errors="replace")
        if encoding or _NOT_WESTERN.search(raw) or "\ufffd" in text:
            raise InputError(
                f"{name}, line {line}: the encoding is not {encoding or 'UTF-8'}, and the file does not say "
                "which code page it is in. Save it as UTF-8, or give a table's `encoding`, such as cp1251."
            ) from error
        log.warning(
            "Warning: %s, line %d is not UTF-8, so the file was read in the encoding Windows-1252 (Western "
            "European). If names look wrong, save it as UTF-8.",
            name,
            line,
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line} holds a NUL byte, so it is not text. Save it as UTF-8 text.")
    # Old Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
