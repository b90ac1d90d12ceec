"""What a study may ask of the job that calls it."""

from typing import Any, Protocol

import pandas as pd


class Tables(Protocol):
    """A job's input tables, by name."""

    def read(self, name: str) -> pd.DataFrame: ...

    def parameters(self, name: str) -> dict[str, Any]: ...
