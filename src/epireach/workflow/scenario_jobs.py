"""How a scenario is divided into jobs, and what each is told."""

import hashlib
import re
from pathlib import Path
from typing import Any

from epireach.config.scenarios import Question, Scenario

_FORECAST_KEYS = {"model", "initial_cases", "days", "step_days", "engine"}
_ENGINE_KEYS = _FORECAST_KEYS | {"large_count", "stop_below"}


def _slug(variant: str) -> str:
    """A variant's name is any text, so files use a safe form of it."""
    return f"{re.sub('[^a-z0-9]+', '_', variant.lower())[:24]}-{hashlib.sha256(variant.encode()).hexdigest()[:8]}"


class ScenarioJobs:
    def __init__(self, name: str, scenario: Scenario) -> None:
        self.scenario, self.folder = scenario, f"results/scenarios/{name}"
        self.variants = {_slug(variant): variant for variant in scenario.measures}

    @property
    def targets(self) -> list[str]:
        ensemble = ["arrivals.parquet", "final_sizes.parquet"] if self.scenario.runs else []
        return [f"{self.folder}/{file}" for file in (*ensemble, "forecast.parquet", "places.csv", "report.html")]

    @property
    def network_files(self) -> list[str]:
        network = self.scenario.network
        folder = f"results/networks/{network}" if isinstance(network, str) else f"{self.folder}/network"
        return [f"{folder}/places.parquet", f"{folder}/flows.parquet"]

    @property
    def user_files(self) -> dict[str, Path]:
        network = self.scenario.network
        return {} if isinstance(network, str) else {"user_places": network.places, "user_flows": network.flows}

    @property
    def reading(self) -> dict[str, Any]:
        network = self.scenario.network
        return {} if isinstance(network, str) else network.options

    @property
    def question(self) -> dict[str, Any]:
        return self.scenario.model_dump(include=set(Question.model_fields) - {"chunk_size"})

    @property
    def forecast_question(self) -> dict[str, Any]:
        return self.scenario.model_dump(include=_FORECAST_KEYS | {"variants"})

    def variant_question(self, slug: str, *, for_forecast: bool = False) -> dict[str, Any]:
        """Only what one variant's job depends on, so that no other change reruns it."""
        variant, keys = self.variants[slug], _FORECAST_KEYS if for_forecast else _ENGINE_KEYS
        measures = [measure.model_dump() for measure in self.scenario.measures[variant]]
        return self.scenario.model_dump(include=keys) | {"variants": {variant: measures}}

    def _spans(self, slug: str) -> list[str]:
        """Chunks that exist are kept, so that raising `realisations` computes only the new ones."""
        total, size, ends = self.scenario.runs, self.scenario.runs_per_job, dict[int, int]()
        for file in sorted(Path(self.folder, "chunks", slug).glob("arrivals_*.parquet")):
            if (found := re.fullmatch(r"arrivals_(\d+)-(\d+)", file.stem)) and int(found[1]) < int(found[2]) <= total:
                ends[int(found[1])] = max(int(found[2]), ends.get(int(found[1]), 0))
        start, spans = 0, []
        while start < total:
            stop = ends.get(start) or min((start // size + 1) * size, total)
            spans.append(f"{start}-{stop}")
            start = stop
        return spans

    def chunks(self, table: str, slugs: list[str] | None = None) -> list[str]:
        return [
            f"{self.folder}/chunks/{slug}/{table}_{span}.parquet"
            for slug in slugs or self.variants
            for span in self._spans(slug)
        ]

    def numbered_chunks(self, tables: list[str]) -> dict[str, list[str]]:
        return {f"{table}_{i}": self.chunks(table, [slug]) for table in tables for i, slug in enumerate(self.variants)}
