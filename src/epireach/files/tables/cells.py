"""Numbers from a table's text, as people write them. What is ambiguous is refused, not guessed."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.files.tables.given import MissingKeyError
from epireach.files.tables.reader import Table

# How R, pandas, spreadsheets and databases write a number that is not there.
MISSING = ["", "-", "–", ".", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "\\N"]


def _number_pattern(decimal: str) -> str:
    group = ",' ’" if decimal == "." else ".' ’"
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{decimal}]\d*)?"  # never with an exponent
    return rf"[+-]?(?:{grouped}|(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?)"


def _decimal_mark(table: Table, column: str, text: pd.Series, stored: pd.Series, whole: bool, is_small: bool) -> str:
    """The decimal mark that the column's own text proves, or else the only one that makes sense.

    `stored` are the column's other cells, which the source holds as numbers.
    """
    if table.decimal:
        return table.decimal
    has_comma = text.str.contains(",", regex=False)
    if not has_comma.any() and table.separator != ";" and not whole:
        return "."
    fits_point, fits_comma = (text.str.fullmatch(_number_pattern(mark)) for mark in ".,")
    for_point, for_comma = (fits_point & ~fits_comma).sum(), (fits_comma & ~fits_point).sum()
    # Such as 1,234 and 1.234.
    either = fits_point & fits_comma & (has_comma | text.str.contains(".", regex=False))
    if for_point or for_comma or not either.any():
        return "," if for_comma > for_point else "."
    marks = {"," if comma else "." for comma in has_comma[either].unique()}
    if len(marks) == 1 and is_small:
        return marks.pop()
    if marks == {","} and (whole or table.separator == ","):
        return "."
    if marks == {"."} and whole and table.separator == ";":
        return ","

    def doubt(i: int, outcome: str = "") -> str:
        return (
            f"`{column}` is {text.iloc[i]!r}, which is ambiguous: it has a decimal or a thousands "
            f'separator.{outcome} Write numbers without thousands separators, or set `decimal` to "." or ",".'
        )

    # Text among stored numbers is most likely written as they are, but that proves nothing.
    if not table.separator and (marks == {"."} or not stored.str.fullmatch(_number_pattern(",")).all()):
        table.warn(either, lambda i: doubt(i, " The decimal mark is taken to be a point."))
        return "."
    table.refuse(either, doubt)
    raise AssertionError("unreachable")


def numbers(
    table: Table,
    column: str,
    *,
    minimum: float = -np.inf,
    maximum: float = np.inf,
    whole: bool = False,
    optional: bool = False,
    share: bool = False,
    mostly_whole: bool = False,
) -> NDArray[np.float64]:
    """A column of finite numbers within the bounds.

    Where it is `optional`, a cell that is empty or marked as missing gives NaN. A `share` may be a percentage.
    Numbers that are `mostly_whole` may have a fraction, but 1,234 is read as it is in a column that is `whole`.
    """
    written = table.cells[column]
    text = written if written.str.isascii().all() else written.str.normalize("NFKC").str.replace("−", "-")
    empty = text.isin(MISSING) if optional else text.isin(["", "NA"])
    table.refuse(empty & (not optional), lambda _: f"`{column}` is missing. Fill it in or remove the row.")
    is_percentage = text.str.contains(r"^[^eE]*\d\s*%$").to_numpy() if share else np.zeros(len(text), bool)
    if is_percentage.any():
        text = text.mask(is_percentage, text.str.replace(r"\s*%$", "", regex=True))
    is_stored = table.stored_numbers.get(column, np.zeros(len(text), bool))
    typed = text.mask(is_stored | empty, "")
    is_small = max(-minimum, maximum) < 1000
    decimal = _decimal_mark(table, column, typed, text[is_stored & ~empty], whole or mostly_whole, is_small)
    table.refuse(
        ~(empty | is_stored | typed.str.fullmatch(_number_pattern(decimal))) | (is_stored & ~empty & (text == "nan")),
        lambda i: (
            f"`{column}` is {written.iloc[i][:60]!r}, which is not a number. Write it out in full, such as "
            f"1234{'' if whole else decimal + '5'}, with no unit, and with the same decimal mark in every row."
        ),
    )
    plain = typed.str.replace("[,' ’]" if decimal == "." else "[.' ’]", "", regex=True).str.replace(",", ".")
    plain = plain.mask(is_stored, text).mask(empty, "nan")
    if is_percentage.any():  # through the text, so that 0.7% is exactly 0.007
        plain = plain.mask(is_percentage, plain + "e-2")
    values = pa.array(plain).cast(pa.float64()).to_numpy(zero_copy_only=False)

    def refuse(wrong: NDArray[np.bool_], rule: str) -> None:
        table.refuse(wrong, lambda i: f"`{column}` is {written.iloc[i][:60]}, but {rule}. Correct it.")

    refuse(values < minimum, "cannot be negative" if minimum == 0 else f"must be at least {minimum:,.15g}")
    refuse(values > maximum, f"must be at most {maximum:,.15g}")
    refuse(np.isinf(values), "must be finite")
    refuse(whole & (np.floor(values) < values), "must be a whole number")
    return values


def summed(table: Table, role: str, **rules: Any) -> NDArray[np.float64]:
    """As `numbers`, for a role that may have several columns."""
    if role not in table.parts:
        return numbers(table, role, **rules)
    parts = [numbers(table, column, **rules) for column in table.parts[role]]
    total = np.sum(parts, axis=0)
    for column, part in zip(table.parts[role], parts, strict=True):
        is_called_so = len(parts) > 3 or any(word in column.casefold() for word in ("tot", "all", "sum"))
        if len(parts) > 2 and is_called_so and total.any() and np.allclose(2 * part, total, rtol=1e-4):
            raise MissingKeyError(
                f"{table.name}: the column {column!r} is the total of the others, so adding them counts everyone "
                "twice.",
                columns={role: column},
            )
    return total
