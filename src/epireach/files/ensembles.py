"""Arrays of [realisation, place] as tidy tables, and back."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.files.parquet import read_parts

_PIECE = 1_000_000


def arrival_rows(days: NDArray[np.float64], numbers: range, ids: pd.Index, **labels: str) -> pa.Table:
    """The `labels`, `realisation`, `place` and `day`, which is null for never."""
    runs, places = days.shape
    columns = {
        name: pa.DictionaryArray.from_arrays(np.zeros(days.size, np.int8), [label]) for name, label in labels.items()
    }
    place = pa.DictionaryArray.from_arrays(np.tile(np.arange(places, dtype=np.int32), runs), pa.array(ids, pa.string()))
    day = pa.array(days.ravel(), from_pandas=True)
    return pa.table(columns | {"realisation": np.repeat(numbers, places), "place": place, "day": day})


def read_days(paths: Iterable[Path], places: int) -> Iterator[NDArray[np.float64]]:
    """The days of such tables, as [realisation, place], in pieces whose size does not depend on the files'."""
    rest, size = np.empty(0), max(1, _PIECE // places) * places
    for path in paths:
        for part in read_parts(path, ["day"]):
            rest = np.concatenate([rest, part["day"].to_numpy()])
            while len(rest) > size:
                yield rest[:size].reshape(-1, places)
                rest = rest[size:]
    yield rest.reshape(-1, places)
