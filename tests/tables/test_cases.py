"""Small tables that were once misread or refused. Each gives its right result, or a message whose key then does."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import epireach
from epireach.cli import main
from epireach.files.networks.contact_lists import read_contacts
from epireach.scenarios.fit.checks import checked_data
from epireach.scenarios.fit.likelihood import Likelihood
from epireach.scenarios.inputs.sources import Sources
from epireach.workflow.config import load_config
from epireach.workflow.preflight import check_scenario

CASES = Path(__file__).parent / "cases"
CONFIG = Path("config.yaml")
SURVEYED = [[12, 5, 0.4], [2, 9, 0.8], [0.6, 3, 2.5]]


class Case:
    def __init__(self, capsys):
        self._capsys, self.config = capsys, yaml.safe_load(CONFIG.read_text())
        self.name, self.scenario = next(iter(self.config.get("scenarios", {"": None}).items()))

    def _saved(self):
        CONFIG.write_text(yaml.safe_dump(self.config, sort_keys=False))
        return CONFIG

    def check(self):
        try:
            main(["check", str(self._saved())])
        except SystemExit as error:
            return str(error)
        return self._capsys.readouterr().out

    def follow(self):
        """Paste the first table that `check` offers into the config. Returns what it said."""
        said = self.check()
        ((key, table),) = yaml.safe_load(re.search(r"`(\w+: \{file.*?\})`", said)[1]).items()
        sections = {"data": "fit", "contacts": "groups"}
        own = (
            self.scenario[sections.get(key, "network")]
            if self.scenario
            else self.config["contact_network"]["own_network"]
        )
        own[key] = table
        return said

    @property
    def plan(self):
        return check_scenario(load_config(self._saved()), self.name)[0]

    @property
    def rows(self):
        plan, scenario = self.plan, load_config(CONFIG).config.scenarios[self.name]
        return checked_data(plan, scenario, Sources(plan.network, scenario.start_date, scenario.days)).rows

    def best_r0(self):
        """By Poisson likelihood on a grid. The counts were made with 1.5, by a clock on which a count ended as its
        date began, so the run starts a day later."""
        if "start_date" in self.scenario and (self.rows.day > self.rows.written_day).all():
            self.scenario["start_date"] += np.timedelta64(1, "D").item()
        likelihood, grid = Likelihood(self.plan, self.rows.assign(noise="poisson")), np.arange(1.4, 1.6, 0.005)
        points = np.log(grid / 1.05) / np.log(8 / 1.05)
        return grid[np.argmax([likelihood.evaluate(np.array([point]), 0, None).log_likelihood for point in points])]

    def infections(self):
        keys = {key: value for key, value in self.scenario.items() if key != "network"}
        totals = epireach.simulate(epireach.load_network("places.csv"), **keys).totals
        return totals[totals.quantity == "infections"].set_index("group").total


@pytest.fixture
def case(request, tmp_path, monkeypatch, capsys):
    """The folder that the test is named after."""
    shutil.copytree(CASES / request.function.__name__.removeprefix("test_").replace("_", "-"), tmp_path / "case")
    monkeypatch.chdir(tmp_path / "case")
    return Case(capsys)


def test_each_folder_has_its_test():
    assert all(f"test_{folder.name.replace('-', '_')}" in globals() for folder in CASES.iterdir())


def test_ages_as_decimals(case):
    groups = case.plan.population
    assert groups.groups == ("0-1", "2+") and groups.people.ravel().tolist() == [400_000, 600_000]
    np.testing.assert_allclose(groups.contacts["all"], [[5, 3], [2, 5]])


def test_bare_percentage(case):
    said = case.check()
    assert "write 50% or 0.5" in said and "below 0.025" in said and "is sound" not in said


def test_blank_population(case):
    assert "row 3: `population` is missing" in case.follow()
    network = case.plan.network
    assert [*network.ids] == ["P.1", "P.2"] and sorted(network.commuting.travellers) == [100, 200]


def test_blank_weekends(case):
    assert "blanks: carried" in case.follow()
    rows = case.rows
    assert (rows.day - rows.since).tolist() == [1] * 5 + [3, 1, 1, 1, 1] * 3 + [3]
    assert "Warning" not in case.check() and case.best_r0() == pytest.approx(1.5)


def test_contacts_named_columns(case):
    assert "columns: {t: contact_time}" in case.follow() and "is sound" in case.check()
    graph = read_contacts(Path("contacts.csv"), 20, keys={"columns": {"t": "contact_time"}})
    assert graph.size == 3


def test_count_hint(case):
    assert "count: new_cases" in case.follow()
    assert case.rows["count"].tolist() == [43, 49, 55, 62, 71, 80] and case.rows.written_day.tolist() == [
        *range(20, 26)
    ]


def test_day_of_month(case):
    assert sorted(case.rows.written_day) == [*range(35, 51)] and "Warning" not in case.check()
    assert case.best_r0() == pytest.approx(1.5)


def test_half_swapped_dates(case):
    assert "swapped their day and month" in case.follow()
    assert "10 row(s) from 2027-02-08 to 2027-02-17" in case.check()


def test_id_hint(case):
    said = case.follow()
    assert "id: subpop" in said and "id: abbr" not in said and case.plan.network.commuting.travellers.sum() == 300


def test_line_list(case):
    assert "count: record" not in case.follow()
    assert case.rows["count"].tolist() == [1, 0, 2, 3, 0, 4] and case.rows.written_day.tolist() == [*range(1, 7)]
    assert "1 row(s) with no date" in case.check()


def test_links_fill_down(case):
    assert "fill_down" in case.follow()
    commuters = case.plan.network.commuting
    assert len(commuters) == 3 and len(commuters.travellers) == 5 and commuters.travellers.sum() == 400


def test_matrix_r_data_frame(case):
    np.testing.assert_allclose(case.plan.population.contacts["all"], SURVEYED)


def test_matrix_x_columns(case):
    assert "ids: rows_from_1" in case.follow()
    np.testing.assert_allclose(case.plan.population.contacts["all"], SURVEYED)


def test_misleading_messages(case):
    assert "to_date: must be after `from_date`, which is 2027-03-01" in case.check()
    case.scenario |= {"variants": {}, "model": case.scenario["model"] | {"r0": {"between": [1, 3]}}}
    for file, last in (("weeks.csv", "2027-01-23"), ("days.csv", "2027-01-16")):
        case.scenario["fit"] = {"data": file, "quantity": "infections", "kind": "new"}
        assert f"from 2027-01-09 to {last}" in case.check()


def test_negative_correction(case):
    rows = case.rows
    assert rows["count"].sum() == 2807 and rows.written_day[rows["count"].isna()].tolist() == [33]
    assert "Warning: cases.csv, row 7: the count is -12" in case.check()


def test_one_state_as_whole_network(case):
    assert "place: North;" in case.check() and case.best_r0() == pytest.approx(1.5)


@pytest.mark.filterwarnings("ignore:.*reciprocal")
def test_per_capita_matrix(case):
    assert "may be per capita" in case.follow()
    np.testing.assert_allclose(case.plan.population.contacts["all"], SURVEYED, rtol=1e-5)
    assert case.infections()[["kid", "adult", "old"]].tolist() == pytest.approx([158_898, 263_233, 33_892], rel=1e-3)


def test_several_seasons(case):
    assert case.rows.written_day.tolist() == [*range(7, 43, 7)]
    assert "2 row(s) before the run; 1 row(s) after the run" in case.check()


def test_start_date_hint(case):
    measure = case.scenario["variants"]["lockdown"][0]
    date = measure.pop("start_date")
    meant = {"start_date": "from_date", "date": "from_date", "start_day": "from_day", "day": "from_day"}
    for key, right in (meant | {"end_date": "to_date", "until_day": "to_day"}).items():
        case.scenario["variants"]["lockdown"] = [measure | {key: date if "date" in key else 29}]
        assert case.check().endswith(f"{key}: unknown key. Did you mean {right!r}?")


def test_suppressed_cells(case):
    assert "suppressed: 5" in case.follow()
    rows = case.rows
    assert rows["count"][2:].tolist() == [5, 6, 7, 7, 8, 10, 11, 12] and rows["count"][:2].isna().all()
    assert rows[["at_least", "at_most"]][:2].to_numpy().tolist() == [[0, 4], [0, 4]]


def test_tiny_group(case):
    assert "raises the contacts of one person of '90+' with the other groups from 4 to 31.94" in case.check()


def test_total_among_places(case):
    assert "row 2: 'US' has 9,900,000 people" in case.follow()
    assert len(case.plan.network) == 5 and case.plan.network.population.sum() == 10_000_000


def test_week_starts(case):
    assert "the first covers 2027-01-25 to 2027-01-31" in case.check()
    case.scenario["fit"]["data"] = {"file": "cases.csv", "dated_by": "start"}
    assert "the first covers 2027-01-31 to 2027-02-06" in case.check()
    assert case.best_r0() == pytest.approx(1.5) and case.rows.day.tolist() == [*range(35, 71, 7)]


def test_weeks_as_days(case):
    assert "numbers weeks, not days" in case.follow()
    assert case.rows.day.tolist() == [*range(7, 57, 7)] and case.best_r0() == pytest.approx(1.5)


def test_wrong_count_column(case):
    assert case.rows["count"][:4].tolist() == [0, 2, 5, 14]
    assert "count from 'hospital'. Not used: 'cases'" in case.check()


def test_year_week(case):
    assert case.rows.written_day.tolist() == [*range(7, 43, 7)]
    assert case.rows["count"].tolist() == [42, 101, 241, 578, 1381, 3282]
    assert "from 2027-01-10 to 2027-02-14" in case.check()
