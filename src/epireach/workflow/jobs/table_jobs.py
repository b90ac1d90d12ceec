"""How a scenario's tables reach its jobs: one job reads them, and the others take what it understood."""

from pathlib import Path
from typing import Any

from epireach.config.scenarios import Scenario
from epireach.config.tables import tables_in
from epireach.config.uncertain import key_path, with_values
from epireach.files.built_in.datasets import BY_AGE
from epireach.workflow.reruns.recipes import USER_FILE


def without_paths(scenario: Scenario) -> Scenario:
    """Settings name a file without its folder, so that results can be moved."""
    return with_values(scenario, {(*key, "file"): table.file.name for key, table in tables_in(scenario).items()})  # type: ignore[misc]


class TableJob:
    """What the job that reads them is told."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._groups = scenario, scenario.groups

    @property
    def _places(self) -> Path | None:
        network, is_needed = self._scenario.network, self._groups and self._groups.needs_places_table
        return network.files.get("places") if is_needed and not isinstance(network, str) else None

    @property
    def files(self) -> dict[str, Path]:
        files = {key_path(key): table.file for key, table in tables_in(self._scenario.unread).items()}
        return {USER_FILE + name: file for name, file in (files | {"places": self._places}).items() if file}

    @property
    def downloads(self) -> list[str]:
        if not (self._groups and self._groups.country):
            return []
        return BY_AGE[:2] if self._groups.contacts or self._groups.matrices else BY_AGE

    @property
    def reading(self) -> dict[str, Any]:
        scenario = self._scenario
        return {
            "sections": without_paths(scenario).model_dump(include={*scenario.unread}),
            "tables": [*tables_in(scenario.unread)],
            "start_date": scenario.start_date,
            "days": scenario.days,
            "network": scenario.network.keys if self._places and not isinstance(scenario.network, str) else None,
        }
