"""What a table shows against its reading is used, or gets a warning whose key gives the right result."""

import numpy as np
import pandas as pd
import pytest

from epireach import load_network
from epireach.errors import InputError
from tests.groups.test_reading import groups, imported, saved
from tests.tables import test_agencies
from tests.tables.test_agencies import AGES, PLACES, START, covered, offered

read = test_agencies.read


def daily(counts, title="", label="", first=1, step=1):
    days = pd.date_range(START + pd.Timedelta(days=first), periods=len(counts), freq=f"{step}D")
    table = pd.DataFrame({"date": days, "cases": counts})
    return (table.assign(**{title: label}) if title else table).to_csv(index=False)


def warns(data, words):
    return any(words in warning for warning in data.warnings)


@pytest.mark.parametrize("title", ["dep", "zone"])
def test_codes_name_a_place_under_any_title(read, title):
    assert read(daily([5, 3], title, "02")).rows.place.tolist() == [1, 1]


def test_codes_and_tests_are_not_taken_for_counts_or_days(read):
    text = "dep;jour;P;T\n01;2020-01-06;3;40\n02;2020-01-06;4;50\n01;2020-01-07;1;20\n02;2020-01-07;9;70\n"
    with pytest.raises(InputError, match="Any of 'P', 'T' may"):
        read(text)
    data = read(text, columns={"count": "P"})
    assert data.rows[["place", "written_day"]].to_numpy().tolist() == [[0, 1], [1, 1], [0, 2], [1, 2]]
    assert not data.warnings


@pytest.mark.parametrize(
    ("title", "label", "role"),
    [
        ("state", "AK", "place"),
        ("jurisdiction", "Texas", "place"),
        ("age", "80+", "group"),
        ("Altersgruppe", "A80+", "group"),
    ],
)
def test_one_unknown_area_or_age_is_not_everybody(read, title, label, role):
    assert warns(read(daily([5, 3], title, label), None, AGES), f"`{role}: all`")
    assert not read(daily([5, 3], title, label), {role: "all"}, AGES).warnings


@pytest.mark.parametrize(
    ("title", "label"),
    [("region", "National"), ("region_type", "States"), ("age", "all"), ("cl_age90", "0"), ("note", ["", "South"])],
)
def test_labels_that_leave_the_counts_everybodys(read, title, label):
    data = read(daily([5, 3], title, label), None, AGES)
    assert not data.warnings and data.rows.place.tolist() == [-1, -1]


def test_a_day_beside_a_month_with_no_year(read):
    assert warns(read("day,month,cases\n6,Feb,4\n7,Feb,2\n"), "days of the month")


def test_a_line_list_with_counts(read):
    assert warns(read(daily([5, 3]), line_list=True), "remove `line_list`")
    assert not read(daily([1, 1]), line_list=True).warnings
    _, warnings = imported({"file": saved("place,day,cases\nA,1,5\n", "imports.csv"), "line_list": True})
    assert "remove `line_list`" in warnings[0]


def test_a_stray_date_in_a_line_list(read):
    text = "id,date\n" + "".join(f"{i},2020-01-{10 + i % 4}\n" for i in range(12))
    assert not read(text, line_list=True).warnings
    assert warns(read(text + "12,2020-10-01\n", line_list=True), "row 14: this case lies far")


def test_months_dated_by_their_first_day(read):
    text = "date,cases\n2020-02-01,9\n2020-03-01,4\n2020-04-01,6\n"
    assert warns(read(text), "first of a month")
    assert covered(read(text, dated_by="start")) == [
        "2020-02-01 2020-02-29",
        "2020-03-01 2020-03-31",
        "2020-04-01 2020-04-30",
    ]


def test_sundays_that_begin_their_weeks(read):
    assert warns(read(daily([9, 4, 6], first=0, step=7)), "fitted to one day")
    assert warns(read(daily([9, 4, 6], first=7, step=7), weeks="mmwr"), "MMWR weeks begin")
    assert not read(daily([9, 4, 6], first=7, step=7)).warnings


@pytest.mark.parametrize("week", [[0, 0, 0, 0, 0, 0, 70], [0, 0, 30, 10, 10, 10, 10]])
def test_zeros_for_days_with_no_report(read, week):
    assert warns(read(daily(week * 4)), "blanks: carried")
    rows = read(daily(week * 4), blanks="carried").rows
    assert (rows["count"] / (rows.day - rows.since) == 10).all() and rows["count"].sum() == 280


def test_true_zeros_are_not_carried(read):
    counts = np.random.default_rng(1).poisson(0.7, 70)
    data = read(daily(counts), blanks="carried")
    assert data.rows["count"].tolist() == counts.tolist() and not data.warnings


def test_a_sum_that_lacks_a_part(read):
    text = "day,group,cases\n1,0-29,1\n1,30-59,2\n1,60+,3\n2,30-59,2\n2,60+,1\n"
    assert warns(read(text, None, AGES), "row 5: fewer rows are added up")


def test_rows_chosen_by_the_label_of_a_block(read):
    text = "state,day,cases\nNorth,1,4\n,2,3\nSouth,1,2\n,2,1\n"
    assert warns(read(text, where={"state": "South"}), "`fill_down: [state]`")
    assert read(text, where={"state": "South"}, fill_down=["state"]).rows["count"].tolist() == [2, 1]


def test_a_week_53_is_offered_only_the_numbering_that_has_it(read):
    assert offered(read, "year,week,cases\n2021,52,1\n2021,53,2\n", weeks="iso") == []
    assert offered(read, "year,week,cases\n2014,52,1\n2014,53,2\n", {}, {"start_date": "2014-12-01"}, weeks="iso") == [
        {"weeks": "mmwr"}
    ]


def test_pandas_periods(read):
    weeks = pd.DataFrame({"date": pd.period_range("2020-01-12", periods=2, freq="W-SAT"), "cases": [4, 2]})
    assert covered(read("", file=weeks)) == ["2020-01-12 2020-01-18", "2020-01-19 2020-01-25"]


def journeys(dates, **keys):
    flows = pd.DataFrame({"origin": "01", "destination": "02", "date": dates})
    flows = flows if keys.get("line_list") else flows.assign(travellers=700)
    return load_network(PLACES, {"file": flows, "repeats": "mean", **keys}).travellers.sum()


def test_days_with_no_journey_count_in_the_mean():
    assert journeys(["2020-03-01"] * 3 + ["2020-03-10"], line_list=True) == pytest.approx(0.4)


@pytest.mark.parametrize("dates", [["2020-W53", "2021-W01"], ["2020-03-01", "2020-03-08", "2020-03-15"]])
def test_flows_dated_by_the_week(dates):
    with pytest.warns(UserWarning, match="'period': 'week'"):
        journeys(dates)
    assert journeys(dates, period="week") == pytest.approx(100)
    assert journeys(dates, period="day") == pytest.approx(700)


def test_a_per_capita_matrix_that_is_not_symmetric(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    contacts = saved(",a,b\na,8e-7,1.6e-7\nb,1.3e-7,2e-7\n", "contacts.csv")
    _, warnings = groups(shares={"a": 0.3, "b": 0.7}, contacts=contacts)
    assert "per_capita: true" in warnings[0]
