"""The road of commuters and doubts, from a config to the stored network and the report."""

import pandas as pd
import pytest

from epireach.cli import main
from epireach.workflow.jobs.job import Job
from tests.support import edit, epireach

FLU = "results/scenarios/flu"
TABLES = ["places", "flows", "commuters"]


@pytest.fixture
def example(tmp_path, capsys):
    main(["init", "--commuters", str(tmp_path)])
    capsys.readouterr()
    return tmp_path


def checked(folder, capsys):
    main(["check", str(folder / "config.yaml")])
    return capsys.readouterr().out


def test_check_shows_the_commuters(example, capsys):
    printed = checked(example, capsys)
    assert "6 places, 637,000 people\n" in printed and "14 links, 46,610 people a day (7.3% of residents)" in printed
    assert "work: Ashmere (ASH) → Castlebridge (CAS) 14,200; " in printed and "Warning" not in printed
    edit(example / "config.yaml", "commuters: commuters.csv", "commuters: {model: radiation}")
    assert "They are generated" in checked(example, capsys)


def test_flows_that_drain_are_a_doubt_until_a_key_confirms_them(example, capsys):
    edit(example / "config.yaml", "time_away: 1/3", "flows: commuters.csv")
    first = checked(example, capsys).splitlines()[0]
    assert "would drain" in first and "would swell" in first and "`both_ways: false`" in first
    edit(example / "config.yaml", "flows: commuters.csv", "flows: {file: commuters.csv, both_ways: false}")
    (left,) = [line for line in checked(example, capsys).splitlines() if "Warning" in line]
    assert "they count twice" in left


def test_too_many_leaving_is_told_by_the_day(example):
    edit(example / "config.yaml", "time_away: 1/3", "flows: flows.csv")
    (example / "flows.csv").write_text("origin,destination,travellers\nFEN,CAS,18000\nCAS,FEN,18000\n")
    with pytest.raises(SystemExit, match=r"row 2: 18,000 .* in a day, .*period: year.*`step_days` under 0.5 "):
        main(["check", str(example / "config.yaml")])


def test_an_unknown_country_is_laid_to_its_key(example):
    edit(example / "config.yaml", "places: places.csv", "country: Narnia")
    for command in ("check", "run"):
        printed = epireach(command, cwd=example, fails=True)
        assert "line 8: scenarios.flu.network.country: there is no country 'Narnia'" in printed
    assert not [*example.rglob("*.parquet")]


def test_a_run_stores_the_commuters_and_leads_with_its_doubt(example):
    (example / "commuters.csv").write_text("To,CAS,FEN\nCAS,0,900\nFEN,70,0\n")
    edit(example / "config.yaml", "realisations: 1000", "realisations: 0")
    edit(example / "config.yaml", "1/3", "0.25")
    lines = [line for line in epireach("run", "--cores", "1", cwd=example).splitlines() if "profile" not in line]
    assert lines[0].startswith("Warning: Scenario flu: commuters.csv: the matrix's first column is called 'To'")
    files = {table: [example / FLU / "network" / f"{table}.parquet"] for table in TABLES}
    assert pd.read_parquet(files["commuters"][0]).to_numpy().tolist() == [["CAS", "FEN", 900], ["FEN", "CAS", 70]]
    assert Job(files).network().commuters[3:] == (0.25, "")
    page = (example / FLU / "report.html").read_text(encoding="utf-8")
    assert page.index("rows: destinations") < page.index("Will it take off?")
    assert "stay residents" in page and "no home to return to" not in page
    assert "Nothing to be done" in epireach("run", "results/config.yaml", cwd=example)
