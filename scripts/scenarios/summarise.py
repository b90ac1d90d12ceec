"""Summarise a scenario's ensemble, one variant at a time. Its inputs are numbered as its variants are."""

import logging

import numpy as np
import pandas as pd

from epireach.config.scenarios import Question
from epireach.files.ensembles import read_days
from epireach.files.parquet import read_parts, read_result
from epireach.scenarios.cautions import run_warnings
from epireach.scenarios.plan import Plan
from epireach.scenarios.summary import curve_bands, place_summary, size_histogram, variant_summary
from epireach.workflow.job import Job, run

log = logging.getLogger(__name__)


def final_sizes(job: Job, number: int) -> pd.DataFrame:
    columns = ["infected", "attack_ratio", "places_reached", "end_day", "stopped_by"]
    parts = (part for path in job.inputs[f"final_sizes_{number}"] for part in read_parts(path, columns))
    return pd.concat(part.to_pandas(categories=["stopped_by"]) for part in parts)


def main(job: Job) -> None:
    plan = Plan(Question(**job.settings["question"]), job.network())
    baseline, variants = final_sizes(job, 0), list(enumerate(plan.question.measures))
    effects, bands, histograms, warnings = [], [], [], list[str]()
    for number, variant in variants:
        own, curves = final_sizes(job, number) if number else baseline, job.read(f"curves_{number}")
        effects.append(pd.DataFrame(variant_summary(plan, variant, own, baseline)))
        bands.append(curve_bands(plan, curves))
        histograms.append(size_histogram(plan, variant, own))
        warnings.extend(run_warnings(plan, variant, own, curves))
        del own
    for message in warnings:
        log.warning("Warning: %s", message)
    job.write("variants", pd.concat(effects), warnings=warnings)
    job.write_parts("curves", bands)
    job.write_parts("sizes", histograms)

    def places(number: int, variant: str) -> pd.DataFrame:
        own, other = (read_days(job.inputs[f"arrivals_{n}"], len(plan.network)) for n in (number, 0))
        infections = np.zeros(len(plan.network))
        for path in job.inputs[f"infections_{number}"]:
            infections += read_result(path).infected.to_numpy()
        return place_summary(plan, variant, zip(own, other, strict=True), infections)

    job.write_parts("summary", (places(number, variant) for number, variant in variants))


if __name__ == "__main__":
    run(main)
