"""Tables that come from pandas, in memory or through Parquet, with their row labels as the first columns."""

import ast
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal | np.integer | np.floating) and not isinstance(value, bool)


def _holds_numbers(values: pa.ChunkedArray) -> bool:
    kind = values.type.value_type if pa.types.is_dictionary(values.type) else values.type
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


class Columns(NamedTuple):
    table: pa.Table
    mixed: dict[int, NDArray[np.bool_]]  # by position, where a column of text stands for numbers too
    warnings: Sequence[str] = ()

    def stored_numbers(self, position: int) -> NDArray[np.bool_]:
        if position in self.mixed:
            return self.mixed[position]
        return np.full(len(self.table), _holds_numbers(self.table.column(position)))


def frame_columns(frame: pd.DataFrame) -> Columns:
    if frame.columns.nlevels == 2 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis=1)  # `pivot` has put the values' name above each label
    if not pd.api.types.is_integer_dtype(frame.index) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    arrays, mixed = [], {}
    for position, (_, column) in enumerate(frame.items()):
        if isinstance(column.dtype, pd.PeriodDtype):  # Arrow would give their ordinal numbers
            column = column.astype("str")
        if column.dtype == object:
            mixed[position] = column.map(_is_number).to_numpy(bool)
        arrays.append(pa.array(column.astype("str") if position in mixed else column, from_pandas=True))
    return Columns(pa.table(arrays, names=[str(name) for name in frame.columns]), mixed)


def _own_labels(names: list[str]) -> list[str]:
    """From "('travellers', 'A')", as Parquet stores two levels of labels, to A."""
    with suppress(ValueError, SyntaxError, TypeError):
        upper, lower = zip(*map(ast.literal_eval, names), strict=True)
        if len(set(upper)) == 1:
            return [*map(str, lower)]
    return names


def parquet_columns(table: pa.Table) -> Columns:
    """pandas stores row labels last, or as a range in its metadata."""
    try:
        stored = table.schema.pandas_metadata or {}
    except ValueError:  # not pandas' after all
        stored = {}
    indexes = stored.get("index_columns", ["__index_level_0__"])
    first = [position for position, name in enumerate(table.column_names) if name in indexes]
    others = [position for position in range(table.num_columns) if position not in first]
    labels = [table.column_names[position] for position in others]
    names = [table.column_names[position] for position in first]
    names += _own_labels(labels) if len(stored.get("column_indexes", ())) == 2 else labels
    columns = [table.column(position) for position in first + others]
    for index in indexes:
        if isinstance(index, dict) and index.get("name") is not None and str(index["name"]) not in names:
            numbers = range(index["start"], index["stop"], index["step"])
            if len(numbers) == len(table):
                names, columns = [str(index["name"]), *names], [pa.array(numbers), *columns]
    return Columns(pa.table(columns, names=names), {})
