"""What the readers of a question's tables are given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epireach.config.tables import QuestionTable
from epireach.config.uncertain import Key
from epireach.files.tables.given import Dialect, Given
from epireach.networks.network import Network


@dataclass(frozen=True)
class Sources:
    network: Network
    start_date: str | None
    days: float
    mirror: Path | None = None
    raw: Any = None  # the scenario as the config writes it, so that a mend can repeat its paths
    dialect: Dialect = "config"
    reference_date: str | None = None  # the hub's, which chooses among a table's releases
    hub_total: str | None = None  # its label for the whole network
    warnings: list[str] = field(default_factory=list)  # each reader adds its own

    def given(self, table: QuestionTable, key: Key) -> Given:
        """For the readers in files/. `key` is the table's within the scenario."""
        role, written = next(step for step in reversed(key) if isinstance(step, str)), self.raw
        for step in (*key, "file"):
            if isinstance(written, Mapping):
                written = written.get(step, written)
            elif isinstance(written, list) and isinstance(step, int):
                written = written[step]
        if not isinstance(table.file, Path):
            return Given((role, table.file), role, table.keys, dialect=self.dialect)
        path = str(written) if isinstance(written, str | Path) else ""
        return Given(table.file, role, table.keys, written=path, dialect=self.dialect)
