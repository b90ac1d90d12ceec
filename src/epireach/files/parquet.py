"""Result tables: Parquet with its provenance, in bytes that depend on the content alone."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import reduce
from operator import and_
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from epireach.errors import InputError
from epireach.files.atomic import replacing
from epireach.files.r_dates import r_metadata
from epireach.version import __version__

FORMAT_VERSION = 1
_METADATA_KEY = b"epireach"
_STAMP_KEY = b"epireach.recipe"  # a key of its own, since the first release refuses a field that it does not know
_ROWS_PER_GROUP = 1 << 20


@dataclass(frozen=True)
class Provenance:
    seed: int | None = None  # None where no realisation went into the table
    parameters: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)  # name: SHA-256
    format_version: int = FORMAT_VERSION
    package_version: str = __version__


def plain_table(part: pd.DataFrame | pa.Table) -> pa.Table:
    """Text as plain strings, whether it came as objects or as categories."""
    table = part if isinstance(part, pa.Table) else pa.Table.from_pandas(part, preserve_index=False)
    fields = [
        pa.field(column.name, pa.string())
        if pa.types.is_dictionary(column.type) or pa.types.is_large_string(column.type)
        else column
        for column in table.schema
    ]
    return table.cast(pa.schema(fields))


def _native(path: Path, mode: str) -> pa.OSFile:
    """Arrow's own file: older versions can abort at exit after they have used one of Python's."""
    path.open(mode).close()  # Python's error names the file
    return pa.OSFile(os.fsencode(path), mode)


def write_parts(
    path: Path, parts: Iterable[pd.DataFrame | pa.Table], provenance: Provenance, stamp: Mapping[str, Any] | None = None
) -> None:
    """Write at least one part, in bounded memory. The bytes do not depend on where the parts divide."""
    tables = map(plain_table, parts)
    pending = next(tables)
    metadata = {_METADATA_KEY: asdict(provenance)} | ({_STAMP_KEY: dict(stamp)} if stamp else {})
    texts = {key: json.dumps(value, sort_keys=True) for key, value in metadata.items()}
    schema = pending.schema.with_metadata(texts | r_metadata(pending.schema))
    with (
        replacing(path) as scratch,
        _native(scratch, "wb") as file,
        pq.ParquetWriter(file, schema, compression="zstd", write_page_checksum=True) as writer,
    ):
        for table in tables:
            pending = pa.concat_tables([pending, table])
            while pending.num_rows > _ROWS_PER_GROUP:
                writer.write_table(pending.slice(0, _ROWS_PER_GROUP).combine_chunks(), _ROWS_PER_GROUP)
                pending = pending.slice(_ROWS_PER_GROUP)
        for start in range(0, pending.num_rows, _ROWS_PER_GROUP):
            writer.write_table(pending.slice(start, _ROWS_PER_GROUP).combine_chunks(), _ROWS_PER_GROUP)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[pq.ParquetFile, Provenance]]:
    with _native(path, "rb") as raw:
        try:
            file = pq.ParquetFile(raw, page_checksum_verification=True)
            stored = (file.schema_arrow.metadata or {}).get(_METADATA_KEY)
            if stored is None:
                raise InputError(f"{path} is not a result of epireach: it has no format version.")
            fields = json.loads(stored)
            if fields["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {fields['format_version']}, but this epireach "
                    f"({__version__}) reads versions up to {FORMAT_VERSION}. Upgrade epireach."
                )
            yield file, Provenance(**fields)
        except (pa.ArrowException, OSError, json.JSONDecodeError, UnicodeDecodeError) as error:
            raise InputError(
                f"{path} is truncated or damaged. Delete it and run the same command again to rebuild it."
            ) from error


def read_provenance(path: Path) -> Provenance:
    with _opened(path) as (_, provenance):
        return provenance


def read_stamp(path: Path) -> dict[str, Any]:
    """What the workflow stored to tell whether the table is current. Empty if it stored nothing."""
    with _opened(path) as (file, _):
        return json.loads(file.schema_arrow.metadata.get(_STAMP_KEY, "{}"))


def read_parts(path: Path, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
    """The table in pieces of bounded size; one empty piece if it has no rows."""
    with _opened(path) as (file, _):
        if not file.num_row_groups:
            yield file.read(columns)
        for group in range(file.num_row_groups):
            yield file.read_row_group(group, columns)


def read_pieces(path: Path, rows: int) -> Iterator[pa.Table]:
    """So many rows at a time, and then the rest. Only those that are taken are decoded."""
    with _opened(path) as (file, _):
        for batch in file.iter_batches(rows):
            yield pa.table(batch)


def read_rows(path: Path, below: Mapping[str, int] | None = None, **wanted: str | None) -> pd.DataFrame:
    """The rows whose columns have the `wanted` values, and are `below` the limits. None stands for a blank."""
    tests = [pc.field(name).is_null() if value is None else pc.field(name) == value for name, value in wanted.items()]
    tests += [pc.field(name) < limit for name, limit in (below or {}).items()]
    with _opened(path), _native(path, "rb") as raw:
        return pq.read_table(raw, filters=reduce(and_, tests), page_checksum_verification=True).to_pandas()


def read_result(path: str | Path) -> pd.DataFrame:
    """A result table, checked for damage and for its format version. `attrs` holds its provenance."""
    with _opened(Path(path)) as (file, provenance):
        frame = file.read().to_pandas()
    frame.attrs = asdict(provenance)
    return frame
