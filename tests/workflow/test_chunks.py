from pathlib import Path

from epireach.config.scenarios import Question
from epireach.scenarios.planning.plan import Plan
from epireach.workflow.config import load_config
from epireach.workflow.jobs.chunk_size import worthwhile_chunk
from epireach.workflow.jobs.scenario_jobs import ScenarioJobs
from tests.support import edit, network_of


def chunk(places, realisations):
    model = {"preset": "SIR", "r0": 2, "infectious_days": 3}
    question = Question(model=model, initial_cases={"A": 1}, realisations=realisations)
    return worthwhile_chunk(Plan(question, network_of([1000] * places)))


def test_only_quick_realisations_share_a_job_and_a_large_ensemble_is_still_divided():
    assert chunk(8, 1000) >= 1000
    assert chunk(8, 10**6) <= 10**6 / 8
    assert chunk(5000, 1000) == 0


def test_a_node_that_has_not_read_the_network_finds_the_planned_chunks(scenario_files, monkeypatch):
    monkeypatch.chdir(scenario_files)
    edit(scenario_files / "config.yaml", "realisations: 200", "realisations: 1700")
    scenario = load_config(scenario_files / "config.yaml").config.scenarios["flu"]
    planned = ScenarioJobs("flu", scenario, 1000).chunks("arrivals")
    for file in map(Path, planned):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    assert len(planned) == 4 and ScenarioJobs("flu", scenario).chunks("arrivals") == planned
