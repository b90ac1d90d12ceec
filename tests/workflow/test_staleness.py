"""What the results carry decides what is rebuilt, whatever has become of .snakemake/ and of the files' dates."""

import os
import re
import shutil
from itertools import pairwise

import pyarrow.parquet as pq
import pytest

from epireach import read_result
from epireach.workflow.reruns.recipes import Stamp, job_stamp
from tests.support import QUICK, ROOT, copy_project, edit, epireach, planned_jobs, result_bytes, snakemake

FLU = "results/scenarios/flu"
SUMMARIES = dict.fromkeys(["scenario_gather", "scenario_summarise", "scenario_report"], 1)
FORECASTS = {"scenario_forecast": 2, "scenario_gather_forecasts": 1}


def forget(folder):
    """As after a copy that keeps no hidden folder at the top, and leaves each input newer than its outputs."""
    shutil.rmtree(folder / ".snakemake")
    for age, file in enumerate(sorted((folder / "results").rglob("*.*"), key=os.path.getmtime)):
        os.utime(file, (1e9 - age, 1e9 - age))
    return folder


@pytest.fixture
def copied(finished_scenario):
    return forget(finished_scenario)


def plan(folder):
    return planned_jobs(epireach("run", "--", "-n", cwd=folder))


def rewrite(file, change):
    pq.write_table(change(pq.read_table(file)), file)


def test_a_changed_key_is_simulated_in_a_copied_folder(finished_scenario):
    shutil.rmtree((copied := finished_scenario) / ".snakemake")
    before = read_result(copied / FLU / "final_sizes.parquet")
    edit(copied / "config.yaml", "r0: 1.8", "r0: 3")
    assert planned_jobs(epireach("run", cwd=copied))["scenario_simulate"] == 2
    after = read_result(copied / FLU / "final_sizes.parquet")
    assert after.attrs["parameters"]["question"]["model"]["r0"] == 3
    assert after.infected.mean() > 1.3 * before.infected.mean()


def test_dates_and_missing_chunks_rebuild_nothing_but_hide_no_change(copied):
    shutil.rmtree(copied / FLU / "chunks")
    shutil.rmtree(copied / FLU / "network")
    printed = snakemake(copied, "--configfile", copied / "config.yaml")
    assert "Nothing to be done" in printed
    assert not re.search("Warning: (?!Scenario flu: places.csv)", printed)  # its largest place looks like a total
    edit(copied / "flows.csv", "300", "301")
    assert plan(copied) == {"scenario_network": 1, "scenario_simulate": 2} | FORECASTS | SUMMARIES


def test_results_put_back_under_snakemakes_newer_records_are_rebuilt(finished_scenario):
    baseline, closed = sorted((finished_scenario / FLU).glob("chunks/*/final_sizes_*"))
    shutil.copy2(baseline, closed)
    assert plan(finished_scenario) == {"scenario_simulate": 1} | SUMMARIES


def test_an_input_whose_content_changed_rebuilds_what_was_made_from_it(copied):
    rewrite(copied / FLU / "network/flows.parquet", lambda table: table.slice(1))
    assert plan(copied) == {"scenario_simulate": 2} | FORECASTS | SUMMARIES


def test_a_forced_job_rebuilds_what_follows_it(copied):
    printed = epireach("run", "--", "-n", "--forcerun", "scenario_forecast", cwd=copied)
    assert planned_jobs(printed) == FORECASTS | {"scenario_report": 1}


def test_tables_of_the_first_release_open_and_are_rebuilt(copied):
    for file in (copied / FLU).rglob("*.parquet"):
        rewrite(file, lambda table: table.replace_schema_metadata({"epireach": table.schema.metadata[b"epireach"]}))
    assert read_result(copied / FLU / "arrivals.parquet").attrs["seed"] == 1
    assert plan(copied) == {"scenario_network": 1, "scenario_simulate": 2} | FORECASTS | SUMMARIES


def test_a_page_that_is_not_the_one_written_is_rebuilt_and_kept(copied):
    before = result_bytes(copied, "places.csv")
    edit(copied / FLU / "places.csv", "North", "My note")
    printed = epireach("run", cwd=copied)
    assert planned_jobs(printed) == {"scenario_report": 1} and result_bytes(copied, "places.csv") == before
    (kept,) = (copied / FLU).glob("places.edited-*.csv")
    assert "My note" in kept.read_text(encoding="utf-8") and kept.name in printed


def test_studies_figures_and_pages_follow_their_recipes_too(quick_build, tmp_path):
    built, project = forget(shutil.copytree(quick_build, tmp_path / "built")), copy_project(tmp_path / "project")
    edit(project / "scripts/final_size/fig1_monte_carlo.py", "import", "import ")
    settings = ["--config", "seed=2", "arrival_time={target_city: 5}", "--configfile", QUICK]
    summaries = dict.fromkeys(
        [
            "arrival_time_line",
            "arrival_time_line_gaps",
            "arrival_time_claims",
            "claims",
            "report_page",
            "resolved_config",
        ],
        1,
    )
    printed = snakemake(built, "-n", *settings, root=project)
    assert planned_jobs(printed) == summaries | {"draw": 2} and "left over" not in printed
    assert "out of date" in snakemake(built, "--summary", *settings, root=project)


def test_tables_that_are_no_longer_made_are_named_and_kept(copied):
    edit(copied / "config.yaml", "realisations: 200", "realisations: 0")
    (copied / FLU / "mine.txt").write_text("mine")
    before = result_bytes(copied)
    printed = epireach("run", cwd=copied)
    assert planned_jobs(printed) == {"scenario_report": 1, "resolved_config": 1}
    for told in (printed.partition("left over")[2], (copied / "results/LEFT_OVER.txt").read_text()):
        assert "scenarios/flu/arrivals.parquet" in told and "forecast" not in told and "mine" not in told
    assert result_bytes(copied) == before
    for name in ("arrivals", "final_sizes", "variants", "curves", "sizes", "places", "totals", "series", "parameters"):
        (copied / FLU / f"{name}.parquet").unlink()
    assert "left over" not in epireach("run", cwd=copied)
    assert not (copied / "results/LEFT_OVER.txt").exists()


def test_a_renamed_scenario_is_named_as_left_over(copied):
    edit(copied / "config.yaml", "flu:", "influenza:")
    assert "  results/scenarios/flu/\n" in epireach("run", "--", "-n", cwd=copied).partition("left over")[2]
    assert not (copied / "results/LEFT_OVER.txt").exists()


def test_a_recipe_tells_which_realisations_went_in_but_not_how_they_were_divided():
    def gathered(*bounds):
        chunks = [Stamp("one ensemble", [*span], "runs") for span in pairwise(bounds)]
        return job_stamp(ROOT / "scripts/final_size/summarise.py", {}, {"runs": chunks})

    assert gathered(0, 250, 500) == gathered(0, 17, 400, 500)
    assert gathered(0, 250, 500) != gathered(0, 250)
