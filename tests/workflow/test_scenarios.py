import os

import pandas as pd

import epireach as library
from tests.support import edit, epireach, planned_jobs, result_bytes

FLU = "results/scenarios/flu"


def test_the_tables_are_those_of_the_contract_and_of_the_library(scenario_build):
    names = ["arrivals", "final_sizes", "forecast"]
    arrivals, sizes, forecast = (pd.read_parquet(scenario_build / FLU / f"{name}.parquet") for name in names)
    assert " ".join(arrivals) == "variant realisation place day"
    assert " ".join(sizes) == "variant realisation infected attack_ratio places_reached end_day stopped_by"
    assert " ".join(forecast) == "variant place probability mean_day p05 p50 p95 method"
    assert arrivals.day[arrivals.place == "9001"].isna().all()
    result = library.simulate(
        library.load_network(scenario_build / "places.csv", scenario_build / "flows.csv"),
        model={"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3},
        initial_cases={"NO": 2},
        days=120,
        realisations=200,
        variants={"closed": [{"travel": 0, "places": ["09001"], "from_day": 5}]},
    )
    assert result.arrivals.equals(arrivals) and result.final_sizes.equals(sizes)


def test_a_second_run_does_nothing_until_a_files_content_changes(finished_scenario):
    os.utime(finished_scenario / "flows.csv")
    assert "Nothing to be done" in epireach("run", "--directory", finished_scenario)
    edit(finished_scenario / "flows.csv", "300", "301")
    os.utime(finished_scenario / "flows.csv", (0, 0))
    assert planned_jobs(epireach("run", "--", "-n", cwd=finished_scenario))["scenario_simulate"] == 2


def test_more_realisations_compute_only_the_new_ones_and_give_the_bytes_of_one_run(finished_scenario, scenario_files):
    chunks = {file: file.stat().st_mtime_ns for file in (finished_scenario / FLU).glob("chunks/*/*")}
    edit(finished_scenario / "config.yaml", "realisations: 200", "realisations: 250")
    assert planned_jobs(epireach("run", "--cores", "1", cwd=finished_scenario))["scenario_simulate"] == 2
    assert all(file.stat().st_mtime_ns == time for file, time in chunks.items())
    assert len([*(finished_scenario / FLU).glob("chunks/*/arrivals_200-250.parquet")]) == 2
    edit(scenario_files / "config.yaml", "realisations: 200", "realisations: 250")
    epireach("run", "--cores", "2", cwd=scenario_files)
    for pattern in ("*.parquet", "*.csv", "*.html"):
        assert result_bytes(scenario_files, pattern) == result_bytes(finished_scenario, pattern)


def test_no_realisations_give_the_forecast_alone(scenario_files):
    edit(scenario_files / "config.yaml", "realisations: 200", "realisations: 0")
    assert "report.html" in epireach("run", cwd=scenario_files)
    written = {file.name for file in (scenario_files / FLU).glob("*.*")}
    assert written == {"forecast.parquet", "places.csv", "report.html"}


def test_check_says_what_it_understood_and_writes_nothing(scenario_files):
    printed = epireach("check", "config.yaml", cwd=scenario_files, env={"PYTHONIOENCODING": "ascii"})
    assert "4 places, 101,000 people, 4 links" in printed and "Doubling time: 5.05 days" in printed
    assert len([*scenario_files.iterdir()]) == 3


def test_a_mistake_in_a_file_stops_check_and_run_and_keeps_the_results(finished_scenario):
    before = result_bytes(finished_scenario)
    edit(finished_scenario / "flows.csv", "NA,NO,300", "NA,NOO,300")
    for command in ("check", "run"):
        assert "flows.csv, row 3: the destination 'NOO'" in epireach(command, cwd=finished_scenario, fails=True)
    assert result_bytes(finished_scenario) == before


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "flows.csv").write_text("mine")
    assert "nothing was written" in epireach("init", tmp_path, fails=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
