"""The examples in the docs of release 49d68f5, and the tables that it stored for a small project. Do not edit them."""

import re
import shutil
from pathlib import Path

import pytest

from epireach import read_result
from epireach.workflow.config import load_config
from tests.support import ROOT, epireach

RELEASE = Path(__file__).parent / "49d68f5"
STORED = sorted((RELEASE / "stored").glob("*.parquet"))


@pytest.mark.parametrize("example", sorted(RELEASE.glob("*.py.txt")), ids=lambda file: file.name)
def test_a_program_runs(example, capsys):
    exec(example.read_text(encoding="utf-8"), {})
    assert re.search(r"\d", capsys.readouterr().out)


@pytest.mark.parametrize("example", sorted(RELEASE.glob("*.yaml")), ids=lambda file: file.name)
def test_a_config_loads(example, tmp_path):
    for name in re.findall(r"[\w.]+\.(?:csv|gz)", example.read_text(encoding="utf-8")):
        shutil.copy(ROOT / "config/examples/islands/flows.csv", tmp_path / name)
    assert load_config(Path(shutil.copy(example, tmp_path))).config.scenarios


def test_its_tables_open_and_a_rerun_over_them_keeps_each_column_and_the_answer(tmp_path):
    project = shutil.copytree(RELEASE / "project", tmp_path / "project")
    results = shutil.copytree(RELEASE / "stored", project / "results/scenarios/flu")
    epireach("run", "config.yaml", "--cores", "1", cwd=project)
    assert len(STORED) == 13
    for file in STORED:
        old, new = read_result(file), read_result(results / file.name)
        assert len(old) > 0
        assert file.read_bytes() != (results / file.name).read_bytes()
        assert old.dtypes.to_dict() == new.dtypes[old.columns].to_dict(), file.name
    old, new = (read_result(folder / "posterior.parquet").value for folder in (RELEASE / "stored", results))
    assert new.mean() == pytest.approx(old.mean(), abs=old.std())
