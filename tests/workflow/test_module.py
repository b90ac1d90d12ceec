"""The workflow inside another, and configs that Snakemake reads first."""

import json
import textwrap
from argparse import Namespace

import pytest

from epireach.cli import check
from tests.support import ROOT, edit, planned_jobs, run_module, snakemake

MINE = 'rule mine:\n    output: "mine.txt"\n    shell: "touch {output}"\n'


def parent(folder, *flags, before="", after="", config="config", **options):
    (folder / "Snakefile").write_text(
        f'configfile: "config.yaml"\n{before}\nmodule epireach:\n    snakefile: "{ROOT / "Snakefile"}"\n'
        f"    config: {config}\n\nuse rule * from epireach as epireach_*\n\n{after}"
    )
    return run_module("snakemake", "--cores", "1", "-n", *flags, cwd=folder, **options)


@pytest.mark.parametrize("where", ["before", "after"])
def test_the_parent_keeps_its_default_target_and_its_keys(scenario_files, where):
    edit(scenario_files / "config.yaml", "scenarios:", "samples: [a, b]\nsead: 3\nscenarios:")
    printed = parent(scenario_files, **{where: MINE})
    assert planned_jobs(printed) == {"mine": 1}
    assert "line 2: sead" in printed and "Did you mean 'seed'" in printed and "samples" not in printed


def test_a_section_of_the_parents_config_keeps_its_ids_and_lines(scenario_files):
    config = scenario_files / "config.yaml"
    config.write_text("seed: the parent's own\noutbreak:\n" + textwrap.indent(config.read_text(), "  "))
    options = {"config": 'config["outbreak"] | {"seed": 2}'}
    assert planned_jobs(parent(scenario_files, **options))["epireach_scenario_simulate"] == 2
    edit(config, "{NO: 2}", "{NOO: 2}")
    assert "config.yaml, line 7: scenarios.flu.initial_cases.NOO" in parent(scenario_files, **options, fails=True)


def test_a_module_sees_what_is_stale(finished_scenario):
    edit(finished_scenario / "config.yaml", "travel: 0,", "travel: 0.5,")
    assert planned_jobs(parent(finished_scenario))["epireach_scenario_simulate"] == 1


@pytest.mark.parametrize("indent", [None, "\t"])
def test_a_json_config_keeps_its_folder(scenario_files, tmp_path_factory, indent):
    flu = {
        "network": {"places": "places.csv", "flows": "flows.csv"},
        "model": {"preset": "SIR", "r0": 2, "infectious_days": 3},
        "initial_cases": {"NO": 1},
        "variants": {"😷": [{"travel": 1e-05}]},
    }
    (config := scenario_files / "config.json").write_text(json.dumps({"scenarios": {"flu": flu}}, indent=indent))
    assert "scenario_simulate" in planned_jobs(
        snakemake(tmp_path_factory.mktemp("elsewhere"), "-n", "--configfile", config)
    )


def test_a_templated_config_keeps_its_folder(scenario_files, tmp_path_factory):
    config = scenario_files / "config.yaml"
    edit(config, "scenarios:", "__use_yte__: true\nscenarios:")
    edit(config, "realisations: 200", "realisations: ?2 * 250\n    chunk_size: 250")
    edit(config, "{NO: 2}", "{NA: 2}")
    jobs = planned_jobs(snakemake(tmp_path_factory.mktemp("elsewhere"), "-n", "--configfile", config))
    assert jobs["scenario_simulate"] == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [("# nothing yet\n", "is empty"), ("scenarios:\n", "has no scenario"), ("studies: []\n", "builds nothing")],
)
def test_a_config_that_asks_for_nothing_is_not_called_sound(tmp_path, capsys, text, message):
    (tmp_path / "config.yaml").write_text(text)
    check.main(Namespace(config=tmp_path / "config.yaml"))
    printed = capsys.readouterr().out
    assert message in printed and "is sound" not in printed
