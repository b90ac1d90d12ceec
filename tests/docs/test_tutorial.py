"""The tutorial, done as it is written."""

import re
import shlex

from epireach import read_result
from tests.support import ROOT, epireach


def test_it_ends_with_a_fit_that_finds_the_truth(tmp_path):
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    for name, language, block in re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", text, re.DOTALL):
        if name:
            with (tmp_path / name).open("a", encoding="utf-8") as file:
                file.write(block)
        for command in block.splitlines() if language == "sh" else ():
            printed = epireach(*shlex.split(command)[1:], cwd=tmp_path)
    assert "Score:" in printed and "Warning:  " not in printed
    draws = read_result(tmp_path / "results/scenarios/flu/posterior.parquet").groupby("parameter").value
    for name, truth in {"model.r0": 1.6, "initial_cases.Ljubljana": 150}.items():
        assert draws.quantile(0.025)[name] < truth < draws.quantile(0.975)[name]
