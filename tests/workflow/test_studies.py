import shutil

import pytest

from epireach import read_result
from epireach.workflow.config import load_config
from tests.support import QUICK, ROOT, copy_project, edit, planned_jobs, result_bytes, snakemake

SAME = ["--config", "seed=2", "--configfile", QUICK]


@pytest.fixture
def built(quick_build, tmp_path):
    return shutil.copytree(quick_build, tmp_path / "built")


@pytest.fixture
def project(tmp_path):
    return copy_project(tmp_path / "a checkout")


def test_the_results_are_those_of_the_contract(quick_build):
    results = quick_build / "results"
    claims = read_result(results / "claims.parquet")
    assert [*claims.columns][:8] == ["id", "statement", "published", "measured", "low", "high", "verdict", "note"]
    assert claims.id.is_unique and set(claims.verdict) <= {"reproduced", "differs", "inconclusive", "not_run"}
    assert (claims.note[claims.verdict != "reproduced"] != "").all()
    assert claims.attrs["seed"] == 2
    for study, figures in {"final_size": 4, "arrival_time": 5, "resurgence": 4, "containment": 2}.items():
        assert len([*results.glob(f"figures/{study}/fig?_*.p??")]) == 2 * figures
    assert load_config(results / "config.yaml").config == load_config(QUICK, {"seed": 2}).config
    for file in results.glob("*/*.parquet"):
        assert not any(str(path) in str(read_result(file).attrs) for path in (quick_build, ROOT))


def test_a_second_run_does_nothing_even_from_another_checkout(built, project):
    assert "Nothing to be done" in snakemake(built, *SAME, root=project)


def test_a_changed_key_reruns_only_what_depends_on_it(built):
    printed = snakemake(built, "-n", "--config", "seed=2", "arrival_time={target_city: 5}", "--configfile", QUICK)
    summaries = ["arrival_time_claims", "claims", "report_page", "resolved_config"]
    lines = ["arrival_time_line", "arrival_time_line_gaps"]
    assert planned_jobs(printed) == dict.fromkeys([*lines, "draw", *summaries], 1)


def test_a_changed_kernel_reruns_its_simulations_and_no_others(built, project):
    edit(project / "src/epireach/engines/metapopulation/deterministic.py", "_FINE_STEPS = 32", "_FINE_STEPS = 64")
    rules = planned_jobs(snakemake(built, "-n", *SAME, root=project))
    tables = ("reaction_diffusion", "first_patches", "mean_field", "termination", "time_course")
    solved = {f"final_size_{table}" for table in tables}
    assert set(rules) == solved | {"final_size_claims", "draw", "claims", "report_page"}


def test_a_changed_figure_or_style_reruns_no_simulation(built, project):
    edit(project / "scripts/final_size/fig1_monte_carlo.py", "by Monte Carlo", "by simulation")
    assert planned_jobs(snakemake(built, *SAME, root=project)) == {"draw": 1, "report_page": 1}
    assert "by simulation" in (built / "results" / "report.html").read_text(encoding="utf-8")
    edit(project / "src/epireach/figures/colours.py", "#0072B2", "#0072B3")
    assert set(planned_jobs(snakemake(built, "-n", *SAME, root=project))) == {"draw", "report_page"}


def test_bytes_depend_neither_on_cores_nor_on_chunks(quick_build, tmp_path):
    targets = ["final_size/scaling.parquet", "arrival_time/cities.parquet", "figures/arrival_time/fig4_world.pdf"]
    chunks = ["final_size={chunk_size: 17}", "arrival_time={chunk_size: 60}"]
    flags = ["--cores", "2", "--config", "seed=2", *chunks, "--configfile", QUICK]
    snakemake(tmp_path, *(f"results/{target}" for target in targets), *flags)
    ours, theirs = result_bytes(tmp_path, "*.p*"), result_bytes(quick_build, "*.p*")
    assert len(ours) > len(targets)
    assert [name for name in ours if ours[name] != theirs[name]] == []


def test_snakemakes_own_report(built):
    snakemake(built, "--report", "report.html", *SAME)
    assert "Final sizes by Monte Carlo" in (built / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("final_size={mean_populaton: 5}", "unknown key. Did you mean 'mean_population'"),
        ("containment={masks: {inward: 1.5}}", "containment.masks.inward: must be less than or equal to 1"),
        ("arrival_time={world: {origins: [C999]}}", "origins[0]: there is no place 'C999'"),
    ],
)
def test_a_mistake_stops_the_run_before_any_job(tmp_path, setting, message):
    assert message in snakemake(tmp_path, "--config", setting, "--configfile", QUICK, fails=True)
    assert not (tmp_path / "results").exists()
