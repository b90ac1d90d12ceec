import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from epireach.cli import main
from epireach.cli.examples import examples
from epireach.cli.schema import schema_text
from epireach.workflow.config import load_config
from tests.docs.test_docs import blocks
from tests.support import ROOT

FILES = [*sorted((ROOT / "config").rglob("*.yaml")), *sorted((ROOT / "tests/compatibility").rglob("*.yaml"))]
CONFIGS = [pytest.param(file.read_text("utf-8"), id=str(file.relative_to(ROOT))) for file in FILES] + blocks("yaml")


@pytest.fixture(scope="module")
def complaints():
    schema = json.loads(schema_text())
    Draft202012Validator.check_schema(schema)

    def complaints(text):
        as_an_editor_reads = json.loads(json.dumps(yaml.safe_load(text), default=str))
        return [*Draft202012Validator(schema).iter_errors(as_an_editor_reads)]

    return complaints


@pytest.mark.parametrize("text", CONFIGS)
def test_the_schema_takes_each_config_that_the_project_shows(complaints, text):
    assert complaints(text) == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("seed:", "sead:"), ("r0:", "R0:"), ("travel:", "trvel:"), ("both_ways", "two_ways"), ("days: 365", "days: a")],
)
def test_the_schema_refuses_a_slip(complaints, right, wrong):
    assert complaints((examples()["islands"] / "config.yaml").read_text("utf-8").replace(right, wrong))


@pytest.mark.parametrize("name", examples())
def test_init_writes_an_example_that_stands_alone(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(["init", "--example", name])
    config = tmp_path / name / "config.yaml"
    assert load_config(config).config.scenarios
    assert (
        "scenarios"
        in json.loads((config.parent / config.read_text("utf-8").split("\n")[0].split("=")[1]).read_text())[
            "properties"
        ]
    )
    assert {file.name for file in examples()[name].iterdir()} - {"results", ".snakemake"} < {
        file.name for file in config.parent.iterdir()
    }


def test_init_names_the_examples_that_there_are(tmp_path):
    with pytest.raises(SystemExit, match=r"no example 'wrld'. Did you mean 'world'.*islands"):
        main(["init", str(tmp_path), "--example", "wrld"])
    assert not [*tmp_path.iterdir()]
