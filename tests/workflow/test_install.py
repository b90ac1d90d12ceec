import re
import sys

import pandas as pd
import pytest

from tests.support import ROOT, copy_project, edit, obeying_permissions, result_bytes, run


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return copy_project(tmp_path_factory.mktemp("source"))


@pytest.fixture(scope="module")
def environment(tmp_path_factory, source):
    """Only the wheel and what it declares, in the locked versions."""
    folder = tmp_path_factory.mktemp("clean environment")
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=source)
    pins = re.findall(r"^(\S+==[^\\]+)", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    (folder / "pins.txt").write_text("\n".join(pins))
    run(sys.executable, "-m", "venv", folder / "venv")
    pip(folder / "venv", "--constraint", folder / "pins.txt", *folder.glob("*.whl"))
    return folder / "venv"


def pip(environment, *arguments):
    run(environment / "bin" / "python", "-m", "pip", "install", "--quiet", *arguments, env={"PYTHONPATH": ""})


def newcomer(environment, folder, *prefix, realisations=1000, **variables):
    def epireach(*arguments):
        return run(
            *prefix, environment / "bin" / "epireach", *arguments, cwd=folder, env=variables | {"PYTHONPATH": ""}
        )

    assert "commuters.csv" in epireach("init", "--example", "commuters")
    epireach("init", "my outbreak")
    edit(folder / "my outbreak/config.yaml", "realisations: 1000", f"realisations: {realisations}")
    assert "is sound" in epireach("check", "my outbreak/config.yaml")
    printed = epireach("run", "my outbreak/config.yaml", "--cores", "1", "--directory", "out")
    assert "Harbour City" in (folder / "out/results/scenarios/flu/report.html").read_text(encoding="utf-8")
    return printed


def test_the_wheel_runs_from_a_read_only_install_and_home(environment, tmp_path):
    (home := tmp_path / "home").mkdir()
    unset = ["env", "-u", "XDG_CACHE_HOME", "-u", "EPIREACH_CACHE", "-u", "PYTHONDONTWRITEBYTECODE"]
    before = sorted(environment.rglob("*"))
    run("chmod", "-R", "a-w", environment, home)
    try:
        # It has no cache to draw on, and the forecast's kernels compile far sooner than the engine.
        printed = newcomer(environment, tmp_path, *obeying_permissions(), *unset, realisations=0, HOME=str(home))
    finally:
        run("chmod", "-R", "u+w", environment, home)
    assert "Compiling kernels" in printed
    assert sorted(environment.rglob("*")) == before and not [*home.iterdir()]


@pytest.mark.parametrize("example", ["flu", "measles"])
def test_an_example_runs_from_the_wheel(environment, tmp_path, example):
    def epireach(*arguments):
        return run(environment / "bin" / "epireach", *arguments, cwd=tmp_path, env={"PYTHONPATH": ""})

    epireach("init", ".", "--example", example)
    config = tmp_path / "config.yaml"
    config.write_text(re.sub(r"realisations: \d+", "realisations: 20", config.read_text("utf-8")), "utf-8")
    assert "Warning" not in epireach("check")
    epireach("run", "config.yaml", "--cores", "2")
    totals = pd.read_parquet(tmp_path / f"results/scenarios/{example}/totals.parquet")
    assert totals.query("quantity == 'hospital'").peak.max() > 0


def test_a_git_url_installs(environment, source, tmp_path):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "--message", "Add everything"]):
        run(*git, *command, cwd=source)
    pip(environment, "--force-reinstall", "--no-deps", f"git+{source.as_uri()}")
    before = sorted(environment.rglob("*"))
    newcomer(environment, tmp_path)
    assert sorted(environment.rglob("*")) == before


def test_the_workflow_is_a_module(scenario_files, scenario_build):
    (scenario_files / "Snakefile").write_text(
        f'configfile: "config.yaml"\n\nmodule epireach:\n    snakefile: "{ROOT / "Snakefile"}"\n    config: config\n\n'
        "use rule * from epireach as epireach_*\n"
    )
    run(sys.executable, "-m", "snakemake", "--cores", "2", cwd=scenario_files)
    assert result_bytes(scenario_files) == result_bytes(scenario_build)
