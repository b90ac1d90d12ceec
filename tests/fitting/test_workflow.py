"""A fit as jobs: its bytes, its page, and what reruns it."""

import shutil

import pandas as pd
import pytest
import yaml

from epireach import load_network, read_result, simulate
from tests.support import ROOT, edit, epireach, planned_jobs, result_bytes

pytestmark = pytest.mark.xdist_group("fit_workflow")
MORE = """\
    sampler: {effective_draws: 100}
    realisations: 20
    hub: {reference_date: 1978-01-28, targets: {wk inc flu: infections}}
"""
FIT_RULES = {"scenario_fit_tune", "scenario_fit_chain", "scenario_fit"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = shutil.copytree(ROOT / "config/examples/boarding-school", tmp_path_factory.mktemp("fit") / "school")
    edit(folder / "config.yaml", "    variants:\n", f"{MORE}    variants:\n")
    return folder, epireach("run", "--cores", "2", cwd=folder)


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "school")


def test_it_gives_the_numbers_of_python_and_shows_them(finished, monkeypatch):
    folder, printed = finished
    monkeypatch.chdir(folder)
    keys = yaml.safe_load((folder / "config.yaml").read_text())["scenarios"]["school"]
    result = simulate(load_network(**keys.pop("network")), **keys)
    results = folder / "results/scenarios/school"
    for name in ("posterior", "diagnostics", "fit", "final_sizes"):
        pd.testing.assert_frame_equal(
            read_result(results / f"{name}.parquet"), getattr(result, name), check_dtype=False
        )
    assert pd.read_csv(results / "hub.csv").value.tolist() == result.hub.value.tolist()
    assert all(line in printed for line in result.summary.splitlines())
    page = (results / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("The held-out rows", "What the data say", "projection under each variant"))
    assert "found no misfit" in page


def test_a_lost_chain_is_made_again_with_the_same_bytes_on_one_core(folder):
    before = result_bytes(folder)
    for name in ("fit/chain_2", "fit/draws", "posterior"):
        (folder / f"results/scenarios/school/{name}.parquet").unlink()
    jobs = planned_jobs(epireach("run", "--cores", "1", "--verbose", cwd=folder))
    assert jobs["scenario_fit_chain"] == 1 and "scenario_fit_tune" not in jobs
    assert result_bytes(folder) == before


def test_only_the_data_and_the_model_rerun_the_fit(folder):
    def planned():
        return planned_jobs(epireach("run", "--", "--dry-run", cwd=folder)).keys()

    edit(folder / "config.yaml", "realisations: 20", "realisations: 40")
    edit(folder / "config.yaml", "    variants:\n", "    variants:\n      more: [{transmission: {between: [0, 1]}}]\n")
    assert "scenario_simulate" in planned() and not planned() & FIT_RULES
    edit(folder / "cases.csv", "14,1978-02-04,4\n", "14,1978-02-04,4\n15,1978-02-05,1\n")
    assert planned() >= FIT_RULES | {"scenario_simulate", "scenario_hub", "scenario_report"}


def test_a_bad_row_is_named_before_any_job(folder):
    before = result_bytes(folder)
    edit(folder / "cases.csv", ",26\n", ",26 boys\n")
    printed = epireach("run", cwd=folder, fails=True)
    assert "cases.csv, row 4" in printed and result_bytes(folder) == before


def test_the_page_repeats_the_warnings_about_the_hub_s_file(scenario_files):
    keys = "    engine: deterministic\n    start_date: 2027-01-06\n"
    keys += "    hub: {reference_date: 2027-01-09, targets: {wk inc flu: infections}}\n"
    edit(scenario_files / "config.yaml", "    days: 120\n", f"    days: 40\n{keys}")
    epireach("run", "--cores", "1", cwd=scenario_files)
    page = (scenario_files / "results/scenarios/flu/report.html").read_text(encoding="utf-8")
    assert "holds only 4 of its week" in page
    assert "equal quantiles" in page
