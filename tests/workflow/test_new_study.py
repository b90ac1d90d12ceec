from epireach import read_result
from tests.support import copy_project, snakemake

FILES = {
    "src/epireach/studies/toy/__init__.py": "",
    "src/epireach/studies/toy/definition.py": """
from epireach.config.base import Count, Section, setting
from epireach.studies.study import Study

class Toy(Section):
    sides: Count = setting(6, "of the die")

STUDY = Study(source="A book of dice", summary="Dice", settings=Toy)
""",
    "rules/toy.smk": """
FIGURES["toy"] = {"fig1_mean": ["claims"]}
script_rule("toy_claims", output=Files("results/toy/claims.parquet"), params=stage("toy/claims", toy=CONFIG.toy))
""",
    "scripts/toy/claims.py": """
from epireach.studies.claims import Claim, claims_table
from epireach.workflow.jobs.job import run

def main(job):
    mean = (job.settings["toy"]["sides"] + 1) / 2
    claim = Claim(id="toy.mean", statement="A die", published="3.5", criterion="", measured=mean, holds=mean == 3.5)
    job.write("claims", claims_table([claim]))

run(main)
""",
    "scripts/toy/fig1_mean.py": """
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure

run_figure(lambda job: Drawing(panels()[0], "The mean throw", f"It is {job.read('claims').measured[0]}."))
""",
}


def test_a_sixth_study_needs_only_its_own_files(tmp_path):
    project = copy_project(tmp_path / "project")
    for name, text in FILES.items():
        assert not (project / name).exists()
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text(text)
    assert "toy_claims" in snakemake(
        tmp_path, "-n", "--config", "arrival_time={world: {network: synthetic, origins: [C0]}}", root=project
    )
    assert "Did you mean 'sides'" in snakemake(tmp_path, "--config", "toy={side: 8}", root=project, fails=True)
    snakemake(tmp_path, "--config", "studies=[toy]", "toy={sides: 8}", root=project)
    assert read_result(tmp_path / "results/claims.parquet")[["id", "measured"]].to_numpy().tolist() == [
        ["toy.mean", 4.5]
    ]
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert "A book of dice" in page and "It is 4.5." in page
