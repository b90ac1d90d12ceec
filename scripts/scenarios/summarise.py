"""Summarise a scenario's ensemble. Its inputs are numbered as its variants are."""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epireach.files.ensembles import read_days
from epireach.files.parquet import read_parts, read_result
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.draws import parameter_table
from epireach.scenarios.simulation.ensemble import PLACE_SUMS
from epireach.scenarios.simulation.series import series_tables
from epireach.scenarios.summaries.results import summarise
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan

log = logging.getLogger(__name__)


class StoredEnsemble:
    def __init__(self, job: Job, plan: Plan) -> None:
        self._job, self._places, self._variants = job, len(plan.network), list(plan.question.measures)

    def _name(self, table: str, variant: str) -> str:
        return f"{table}_{self._variants.index(variant)}"

    def final_sizes(self, variant: str) -> pd.DataFrame:
        columns = ["infected", "attack_ratio", "places_reached", "end_day", "stopped_by"]
        paths = self._job.inputs[self._name("final_sizes", variant)]
        return pd.concat(
            part.to_pandas(categories=["stopped_by"]) for path in paths for part in read_parts(path, columns)
        )

    def curves(self, variant: str) -> pd.DataFrame:
        columns = ["realisation", "susceptible", "infected_now", "infected"]
        paths = self._job.inputs[self._name("curves", variant)]
        return pa.concat_tables(part for path in paths for part in read_parts(path, columns)).to_pandas()

    def days(self, variant: str) -> Iterator[NDArray[np.float64]]:
        return read_days(self._job.inputs[self._name("arrivals", variant)], self._places)

    def series(self, variant: str) -> Iterator[pa.Table]:
        return (part for path in self._job.inputs[self._name("series", variant)] for part in read_parts(path))

    def place_sums(self, variant: str) -> NDArray[np.float64]:
        paths = self._job.inputs[self._name("infections", variant)]
        return sum((read_result(path)[[*PLACE_SUMS]].to_numpy().T for path in paths), np.zeros((1, self._places)))


def main(job: Job) -> None:
    plan = job_plan(job)
    ensemble, variants = StoredEnsemble(job, plan), plan.question.measures
    summaries = summarise(plan, ensemble)
    for message in summaries.warnings:
        log.warning("Warning: %s", message)
    job.write("variants", summaries.variants, warnings=summaries.warnings)
    job.write("curves", summaries.curves)
    job.write("sizes", summaries.sizes)
    job.write_parts("summary", summaries.places)
    job.write_parts("series", (part for own in variants for part in series_tables(plan, own, ensemble.series(own))))
    job.write("parameters", parameter_table(plan, job.settings["seed"], range(plan.question.runs)))


if __name__ == "__main__":
    run(main)
