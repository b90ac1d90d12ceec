"""The keys that a job gets follow from the config's model."""

from epireach.config.scenarios import Question, Scenario
from epireach.workflow.jobs import scenario_jobs
from epireach.workflow.jobs.scenario_jobs import ScenarioJobs

KEYS = {"network": "synthetic", "model": {"preset": "SIR", "r0": 2, "infectious_days": 3}, "initial_cases": {"A": 1}}


def questions(scenario):
    jobs = ScenarioJobs("flu", scenario)
    (baseline,) = jobs.variants
    return {
        "simulate": jobs.variant_question(baseline),
        "forecast": jobs.variant_question(baseline, for_forecast=True),
        "gather_forecasts": jobs.forecast_question,
        "fit": jobs.fit.question,
        "summarise": jobs.question,
    }


def test_a_new_key_reaches_every_job(monkeypatch):
    class Wider(Question):
        births: float = 0.0

    class WiderScenario(Scenario, Wider):
        pass

    monkeypatch.setattr(scenario_jobs, "Question", Wider)
    assert [question["births"] for question in questions(WiderScenario(**KEYS, births=0.5)).values()] == [0.5] * 5


def test_more_realisations_change_only_the_summary():
    few, many = (questions(Scenario(**KEYS, realisations=count)) for count in (10, 20))
    assert [job for job in few if few[job] != many[job]] == ["summarise"]
