"""A scenario's page, and its table of places for spreadsheets."""

import logging

from epireach.files.atomic import write_text
from epireach.files.outlines import own_shapes
from epireach.files.parquet import read_result
from epireach.files.spreadsheet import csv_text
from epireach.report.scenario import Ensemble, places_table, scenario_page
from epireach.scenarios.cautions import flow_doubts, setup_warnings
from epireach.scenarios.plan import Plan
from epireach.scenarios.single_runs import single_runs
from epireach.workflow.job import Job, run
from epireach.workflow.job_question import job_question, reading_notes
from epireach.workflow.recipes import USER_FILE

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    settings = job.settings
    plan = Plan(job_question(job), job.network())
    warnings, ensemble = list(setup_warnings(plan)), None
    for message in warnings:
        log.warning("Warning: %s", message)
    if plan.question.runs:
        runs = {
            variant: single_runs(plan, variant, map(read_result, job.inputs[f"curves_{number}"]))
            for number, variant in enumerate(plan.question.measures)
            if plan.question.runs > 1
        }
        ensemble = Ensemble(job.read("summary"), job.read("variants"), job.read("curves"), job.read("sizes"), runs)
        warnings = job.parameters("variants")["warnings"] + warnings
    reading = reading_notes(job)
    warnings += [warning for warning in reading["warnings"] if warning not in reading["doubts"]]
    doubts = [*reading["doubts"], *flow_doubts(plan, settings["is_one_way"])]
    places = places_table(plan, job.read("forecast"), ensemble)
    write_text(job.outputs["table"], csv_text(places, for_file=True))
    own_table = job.inputs.get(f"{USER_FILE}places")
    shapes = own_shapes(own_table[0], settings["reading"]) if own_table else []
    page = scenario_page(
        settings["name"], settings["network"], settings["seed"], plan, places, ensemble, warnings, doubts, shapes
    )
    write_text(job.outputs["report"], page)


if __name__ == "__main__":
    run(main)
