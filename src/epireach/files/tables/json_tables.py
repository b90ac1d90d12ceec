"""Tables in JSON: records, lines of records, columns, rows, and GeoJSON's features."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from epireach.errors import InputError
from epireach.files.networks.shapes import centre
from epireach.files.tables.frames import Columns
from epireach.files.tables.workbooks import StoredNumber

MAX_DEPTH = 20
FEATURE_ID = "feature id"
_START = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_COORDINATES = {"latitude", "lat", "longitude", "lon", "long", "lng"}


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def _check_size(name: str, text: str, max_cells: int) -> None:
    """Before parsing, which takes memory for each value and stack for each level."""
    bare = _STRING.sub(b"", text.encode())
    if bare.count(b",") > max_cells:
        raise InputError(f"{name} holds over {max_cells:,} values, which is the limit. Leave out what you do not need.")
    opens = np.isin(np.frombuffer(bare.translate(None, _NOT_BRACKETS), np.uint8), list(b"[{"))
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise InputError(f"{name} is nested over {MAX_DEPTH} levels deep, which is the limit. Give a list of records.")


def json_documents(name: str, text: str) -> Iterator[Any]:
    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            key = next(key for (key, _), kept in zip(pairs, [*record, None], strict=False) if key != kept)
            raise InputError(f"{name}: an object has the key {key[:60]!r} twice. Remove one.")
        return record

    decoder = json.JSONDecoder(
        object_pairs_hook=distinct, parse_int=StoredNumber, parse_float=StoredNumber, parse_constant=str
    )
    end, content = 0, re.compile(r"\S")
    while start := content.search(text, end):
        try:
            document, end = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name}, line {error.lineno}: this is not valid JSON ({error.msg}, at character {error.colno}). "
                "Mend it there, or write the file again."
            ) from None
        yield document


def _cell(value: Any) -> str:
    if isinstance(value, StoredNumber) and value.endswith(".0"):  # an id in a column of floats
        return StoredNumber(value[:-2])
    return value if isinstance(value, str) else "" if value is None else json.dumps(value)


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _cell(value)


def _feature_records(name: str, features: list[Any]) -> tuple[list[dict[str, Any]], list[str]]:
    records, centres = [], []
    for number, feature in enumerate(features, 1):
        try:
            own_id = {FEATURE_ID: feature["id"]} if "id" in feature else {}
            records.append({**(feature.get("properties") or {}), **own_id})
            centres.append(centre(feature.get("geometry")))
        except (LookupError, TypeError, ValueError, AttributeError):
            raise InputError(f"{name}, row {number} is not a GeoJSON feature with a shape. Write it again.") from None
    if any(key.casefold() in _COORDINATES for record in records for key in record) or np.isnan(centres).all():
        return records, []
    if np.isinf(centres).any():
        return records, ["its shapes are not in degrees, so it gives no coordinates. Save it in WGS 84 (EPSG:4326)."]
    for record, point in zip(records, centres, strict=True):
        if not math.isnan(point[0]):
            record.update(latitude=StoredNumber(point[0]), longitude=StoredNumber(point[1]))
    return records, []


def _all(values: Any, kind: type) -> bool:
    return all(isinstance(value, kind) for value in values)


def _listed(name: str, content: dict[str, Any]) -> list[Any]:
    """The records or rows in an object."""
    values = list(content.values())
    if isinstance(content.get("columns"), list) and isinstance(data := content.get("data"), list) and _all(data, list):
        return [content["columns"], *data]
    if len(lists := [value for value in values if isinstance(value, list) and value and _all(value, dict)]) == 1:
        return lists[0]
    if values and not lists and _all(values, list) and len({*map(len, values)}) == 1:
        return [dict(zip(content, row, strict=True)) for row in zip(*values, strict=True)]
    # An object of objects with the same keys is a matrix that does not say which way round it is.
    if values and _all(values, dict) and content.keys().isdisjoint(values[0]):
        if all(key.isdecimal() for key in values[0]):  # as pandas writes by default
            rows = dict.fromkeys(row for column in values for row in column)
            return [{key: column.get(row) for key, column in content.items()} for row in rows]
        return [{"": key} | record for key, record in content.items()]
    raise InputError(f'{name} is JSON, but not one table. Give a list of records, as in [{{"id": "A", …}}, …].')


def json_table(name: str, text: str, max_cells: int) -> Columns | list[list[str]]:
    """Columns where it has records, and otherwise rows."""
    _check_size(name, text, max_cells)
    documents, warnings = list(json_documents(name, text)), list[str]()
    content = documents[0] if len(documents) == 1 else documents
    if isinstance(content, dict):
        is_record = not any(isinstance(value, list | dict) for value in content.values())
        content = [content] if is_record or content.get("type") == "Feature" else _listed(name, content)
    if content and _all(content, list):
        return [[*map(_cell, row)] for row in content]
    if not _all(content, dict):
        raise InputError(f"{name} mixes records with other values. Give a list of records alone.")
    if any(record.get("type") == "Feature" for record in content):
        content, warnings = _feature_records(name, content)
    records = [dict(_flat(record)) for record in content]
    names = list(dict.fromkeys(key for record in records for key in record))
    if len(names) * len(records) > max_cells:
        raise InputError(f"{name} holds over {max_cells:,} cells, which is the limit. Leave out what you do not need.")
    arrays, stored = [], {}
    try:
        for position, key in enumerate(names):
            cells = [record.get(key, "") for record in records]
            arrays.append(pa.array(cells, pa.string()))
            stored[position] = np.array([isinstance(cell, StoredNumber) for cell in cells], bool)
        return Columns(pa.table(arrays, names=names), stored, warnings)
    except UnicodeError:
        raise InputError(f"{name}: a \\u escape is only half of a letter. Write the letter itself.") from None
