"""The road of a question's tables, from a config to the jobs and the report."""

import pytest

from epireach.cli import main
from epireach.files.parquet import read_provenance
from epireach.source_digest import file_digest
from tests.support import edit, epireach, planned_jobs

FILES = {
    "config.yaml": """\
scenarios:
  flu:
    network: {places: places.csv}
    groups: {contacts: {home: tables/home.csv}}
    imports: tables/imports.csv
    model: {preset: SIR, r0: 2, infectious_days: 3}
    days: 60
    realisations: 0
""",
    "places.csv": "id,population,young,old\nA,10000,2000,8000\nB,5000,1000,4000\n",
    "tables/home.csv": ",young,old\nyoung,6,1\nold,4,5\n",  # the other way round
    "tables/imports.csv": "place,day,cases\nA,3,2\nB,70,1\n",
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my flu" / "tables").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "my flu" / name).write_text(text)
    return tmp_path / "my flu"


def test_check_shows_the_groups_and_leads_with_the_doubt(folder, capsys):
    main(["check", str(folder / "config.yaml")])
    printed = capsys.readouterr().out
    assert "`home: {file: tables/home.csv, rows: destinations}`" in printed.splitlines()[0]
    assert ["young", "3,000", "20.0%", "7.00"] in [line.split() for line in printed.splitlines()]
    assert "imports.csv, row 3: day 70" in printed


def test_an_error_names_the_configs_line_and_the_tables_row(folder):
    edit(folder / "tables/home.csv", "4,5", "4,x")
    with pytest.raises(
        SystemExit, match=r"line 4: scenarios.flu.groups.contacts.home: .*home.csv, row 3, column 'old'"
    ):
        main(["check", str(folder / "config.yaml")])


def test_a_run_warns_records_its_files_and_follows_their_changes(folder):
    def run(*flags):
        return epireach("run", "my flu/config.yaml", "--cores", "1", "--", *flags, cwd=folder.parent)

    printed, results = run(), folder.parent / "results/scenarios/flu"
    for text in (printed, (results / "report.html").read_text(encoding="utf-8")):
        assert "may be the other way round" in text and "day 70" in text
    provenance = read_provenance(results / "tables.parquet")
    assert {file_digest(folder / name) for name in FILES if name.endswith(".csv")} <= {*provenance.inputs.values()}
    assert "my flu" not in str(provenance)
    assert not planned_jobs(run("--dry-run"))
    edit(folder / "tables/imports.csv", "A,3,2", "A,3,4")
    assert planned_jobs(run("--dry-run")).keys() >= {"scenario_tables", "scenario_forecast", "scenario_report"}
