"""Older pyarrow can abort at exit, if one of its threads is the last to hold a Python file or Python's bytes."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from epireach.files.parquet import Provenance, read_result, write_parts
from epireach.files.tables.containers import open_container


def test_arrow_is_handed_nothing_that_python_owns(tmp_path, monkeypatch):
    handed = []

    def noting(function):
        return lambda source, *others, **options: handed.append(source) or function(source, *others, **options)

    for module, name in ((pq, "ParquetFile"), (pq, "ParquetWriter"), (pa, "BufferReader")):
        monkeypatch.setattr(module, name, noting(getattr(module, name)))
    write_parts(tmp_path / "é.parquet", [pd.DataFrame({"a": [1]})], Provenance())
    assert (
        read_result(tmp_path / "é.parquet").a.tolist() == open_container(tmp_path / "é.parquet").table["a"].to_pylist()
    )
    assert len(handed) >= 3
    assert {type(source).__name__ for source in handed} <= {"OSFile", "BufferReader", "Buffer"}
