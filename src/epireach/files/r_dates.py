"""What makes R show a result's dates as they are.

They are stored as midnights with no time zone, since pandas would read a Parquet date as an object, and would refuse
to compare a time in UTC with one that has no zone. R takes such a midnight for UTC and prints it in the local zone:
west of Greenwich, on the day before. Its package arrow restores a column's attributes from the metadata key `r`, which
nothing else reads, so that key sets each such column's `tzone` to UTC.
"""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

# The codes of R's text serialisation: see "Serialization Formats" in the manual R Internals.
_HEADER = ["A", 2, 0x030500, 0x020300]  # text, version 2, as from R 3.5.0, for R 2.3.0 and later
_SYMBOL, _STRINGS, _NULL, _LIST_WITH_ATTRIBUTES, _TAGGED_PAIR, _ASCII = 1, 16, 254, 531, 1026, 262153


def _strings(*texts: str) -> list[Any]:
    return [_STRINGS, len(texts), *(item for text in texts for item in (_ASCII, len(text), text))]


def _serialised(value: str | Mapping[str, Any]) -> list[Any]:
    """The lines of a string or a named list. Each string must be a plain word."""
    if isinstance(value, str):
        return _strings(value)
    items = [line for item in value.values() for line in _serialised(item)]
    names = [_TAGGED_PAIR, _SYMBOL, _ASCII, len("names"), "names", *_strings(*value), _NULL]
    return [_LIST_WITH_ATTRIBUTES, len(value), *items, *names]


def r_metadata(schema: pa.Schema) -> dict[bytes, str]:
    """The entry to add to a table's metadata. It is empty if the table has no dates."""
    naive = (column.name for column in schema if pa.types.is_timestamp(column.type) and not column.type.tz)
    dates = [name for name in naive if name.isascii() and name.isidentifier()]
    lines = [*_HEADER, *_serialised({"columns": {name: {"attributes": {"tzone": "UTC"}} for name in dates}})]
    return {b"r": "".join(f"{line}\n" for line in lines)} if dates else {}
