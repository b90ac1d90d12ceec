"""How a scenario's fit is divided into jobs, and what each is told."""

from pathlib import Path
from typing import Any

from epireach.config.scenarios import Scenario
from epireach.config.uncertain import key_path
from epireach.workflow.jobs.table_jobs import without_paths
from epireach.workflow.reruns.recipes import USER_FILE

TABLES = ("posterior", "diagnostics", "fit")


class FitJobs:
    def __init__(self, scenario: Scenario, folder: str, engine_keys: set[str]) -> None:
        self._scenario, self._folder, self._engine_keys = scenario, folder, engine_keys

    def _paths(self, *names: str) -> dict[str, str]:
        return {name.rpartition("/")[2]: f"{self._folder}/{name}.parquet" for name in names if self._scenario.fit}

    @property
    def draws(self) -> list[str]:
        """For each job that follows from the posterior."""
        return [*self._paths("fit/draws").values()]

    @property
    def tables(self) -> dict[str, str]:
        """For the report."""
        return self._paths(*TABLES, "fit/cases")

    @property
    def hub_file(self) -> dict[str, str]:
        return {"hub": f"{self._folder}/hub.csv"} if self._scenario.hub else {}

    @property
    def targets(self) -> list[str]:
        return [*self.tables.values(), *self.hub_file.values()]

    @property
    def files(self) -> dict[str, Path]:
        return {USER_FILE + key_path(key): series.data.file for key, series in self._scenario.series.items()}

    @property
    def series(self) -> Any:
        return without_paths(self._scenario).model_dump(include={"fit"})["fit"]

    @property
    def hub(self) -> dict[str, str | None]:
        """Those of its keys that choose among the rows of counts."""
        hub = self._scenario.hub
        return {"reference_date": hub.reference_date, "hub_total": hub.total} if hub else {}

    @property
    def question(self) -> dict[str, Any]:
        """With no variant and no realisations, so that changing them keeps the fit."""
        return without_paths(self._scenario).model_dump(include=self._engine_keys - {"take_off_cases", "record"})
