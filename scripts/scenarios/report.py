"""A scenario's page, and its table of places for spreadsheets."""

import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from epireach.config.fit import Hub
from epireach.files.atomic import write_text
from epireach.files.networks.outlines import own_shapes
from epireach.files.parquet import read_pieces, read_rows
from epireach.files.spreadsheet import csv_text
from epireach.report.answers import DailyTables
from epireach.report.brief import answer_lines, fit_lines
from epireach.report.description import with_description
from epireach.report.fit import FitTables
from epireach.report.fit_assumptions import fit_assumptions
from epireach.report.scenario import EnsembleTables, places_table, scenario_page
from epireach.scenarios.fit.hub import hub_warnings
from epireach.scenarios.planning.factors import factor_doubts
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import is_over_all_runs, take_off_cases
from epireach.scenarios.planning.warnings import flow_doubts, setup_warnings
from epireach.scenarios.summaries.influence import MOST_RUNS
from epireach.scenarios.summaries.single_runs import SINGLE_RUNS, single_runs
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.jobs.job_question import job_plan, reading_notes
from epireach.workflow.reruns.recipes import USER_FILE

log = logging.getLogger(__name__)


def read_daily(job: Job, plan: Plan) -> DailyTables:
    """By filter, since the tables can have millions of rows."""
    took_off = {
        variant: read_rows(job.path("final_sizes"), variant=variant).infected.to_numpy()
        >= (0 if is_over_all_runs(plan) else take_off_cases(plan, variant))
        for variant in plan.question.measures
    }
    parameters = read_rows(job.path("parameters"), below={"realisation": MOST_RUNS})
    totals, series = (partial(read_rows, job.path(table)) for table in ("totals", "series"))
    return DailyTables(totals, series, parameters, took_off)


def read_curves(paths: list[Path], plan: Plan) -> Iterator[pd.DataFrame]:
    """A few runs at a time, since the first few usually suffice."""
    rows = 4 * SINGLE_RUNS * len(plan.curve_points[1])
    for path in paths:
        for piece in read_pieces(path, rows):
            yield piece.to_pandas()


def read_ensemble(job: Job, plan: Plan) -> EnsembleTables:
    runs = {
        variant: single_runs(plan, variant, read_curves(job.inputs[f"curves_{number}"], plan))
        for number, variant in enumerate(plan.question.measures)
        if plan.question.runs > 1
    }
    daily = read_daily(job, plan) if "totals" in job.inputs else None
    return EnsembleTables(job.read("summary"), job.read("variants"), job.read("curves"), job.read("sizes"), runs, daily)


def fit_facts(job: Job, plan: Plan) -> list[tuple[str, str]]:
    """What `epireach check` says of the counts, the priors and the hub."""
    counts, noises, hub = [], {}, job.settings["hub"]
    if plan.posterior:
        counts, rows = job.parameters("cases")["facts"], job.read("cases")
        noises = dict(zip(rows.series, rows.noise, strict=True))
    return [*counts, *fit_assumptions(plan, noises, hub and Hub(**hub))]


def main(job: Job) -> None:
    settings = job.settings
    plan = job_plan(job)
    warnings, ensemble = list(setup_warnings(plan)), None
    for message in warnings:
        log.warning("Warning: %s", message)
    if plan.question.runs:
        ensemble = read_ensemble(job, plan)
        warnings = job.parameters("variants")["warnings"] + warnings
    reading = reading_notes(job)
    warnings += [warning for warning in reading["warnings"] if warning not in reading["doubts"]]
    if "hub" in job.inputs:
        hub = pd.read_csv(job.path("hub"), dtype={"target": str, "location": str}, keep_default_na=False)
        warnings += hub_warnings(plan, Hub(**settings["hub"]), hub)
    fit = FitTables(*map(job.read, FitTables._fields)) if plan.posterior else None
    fit_doubts = job.parameters("fit")["warnings"] if fit else []
    doubts = [
        *fit_doubts,
        *reading["doubts"],
        *flow_doubts(plan, settings["is_one_way"]),
        *factor_doubts(plan.question),
    ]
    places = places_table(plan, job.read("forecast"), ensemble)
    write_text(job.outputs["table"], csv_text(places, for_file=True))
    own_table = job.inputs.get(f"{USER_FILE}places")
    shapes = own_shapes(own_table[0], settings["reading"]) if own_table else []
    page = scenario_page(
        settings["name"],
        settings["network"],
        settings["seed"],
        plan,
        places,
        ensemble,
        warnings,
        doubts,
        shapes,
        fit,
        fit_facts(job, plan),
    )
    tables = (ensemble.summary, ensemble.variants, ensemble.curves) if ensemble else (job.read("forecast"),)
    lines = fit_lines(fit_doubts, fit.posterior, fit.fit) if fit else []
    lines += answer_lines(plan, *tables, warnings=warnings)
    write_text(job.outputs["report"], with_description(page, lines))


if __name__ == "__main__":
    run(main)
