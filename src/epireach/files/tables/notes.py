"""Sources and footnotes below a table. A row that has merely lost a value must not pass for one."""

import re
from collections import deque

from epireach.files.tables.containers import Rows
from epireach.files.tables.headers import is_figures

_MOST_ROWS = 200
_LABELLED = re.compile(
    r"[#%*(\s]*((data )?(sources?|notes?|footnotes?|quellen?|fonte|fuente|källa|bron|nota|remarks?|"
    r"last updated?|updated|anmerkung(en)?|hinweis)\s*\d*\s*:|©|copyright\b|crown copyright\b)",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"([#%*†‡]+|\(\w\)|\[\w\]|\w\))\s*\S+ \S|[-_=*`]{3,}$")


def _starts_notes(cells: list[str], width: int, is_apart: bool, separator: str) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    text = " ".join(filled)
    if _LABELLED.match(text):
        return True
    words = len(re.findall(r"[^\W\d_]{2,}", text))
    if separator == " ":
        return len(filled) != width and (bool(_FOOTNOTE.match(text)) or (words >= 3 and is_apart) or words >= 5)
    if len(filled) > 1:  # a sentence that its commas have divided
        is_sentence = len(filled[0].split()) >= 3 and words >= 6 and (text.endswith(".") or is_apart)
        may_be_data = any(map(is_figures, filled)) or (len(filled) == width and not is_apart)
        return (is_sentence or bool(_FOOTNOTE.match(filled[0]))) and not may_be_data
    is_short = len(cells) == 1 and bool(separator)  # a row with an empty cell still has its separators
    return width > 1 and (bool(_FOOTNOTE.match(text)) or ": " in text or words >= (3 if is_apart or is_short else 6))


def _goes_on(cells: list[str], width: int, separator: str) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    is_words = len(filled) != width and not any(map(is_figures, filled))
    return is_words or (len(filled) == 1 < width) or _starts_notes(cells, width, True, separator)


def without_notes(rows: Rows, width: int, separator: str, notes: list[int]) -> Rows:
    """`rows` has no empty ones. `notes` receives the numbers of those that are left out."""
    last: deque[tuple[int, list[str]]] = deque()
    for row in rows:
        last.append(row)
        if len(last) > _MOST_ROWS:
            yield last.popleft()
    tail = list(last)
    end = len(tail)
    for position in range(len(tail) - 1, 0, -1):
        number, cells = tail[position]
        if not _goes_on(cells, width, separator):
            break
        if _starts_notes(cells, width, number > tail[position - 1][0] + 1, separator):
            end = position
    notes += [number for number, _ in tail[end:]]
    yield from tail[:end]
