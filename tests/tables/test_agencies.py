"""Tables of counts in the forms that agencies publish. The numbers are made up."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from epireach import load_network
from epireach.config.loading import validate
from epireach.config.scenarios import FittedQuestion
from epireach.errors import InputError
from epireach.files.tables.given import LeadingWarning
from epireach.scenarios.fit.checks import checked_data
from epireach.scenarios.inputs.reading import read_tables
from epireach.scenarios.inputs.sources import Sources
from epireach.scenarios.planning.plan import Plan
from tests.fitting.cases import SCENARIO

PLACES = pd.DataFrame({"id": ["01", "02"], "name": ["North", "South"], "population": [10**6] * 2})
NETWORK, START = load_network(PLACES), pd.Timestamp("2020-01-05")
AGES = {"groups": {"shares": {"0-59": 0.7, "60+": 0.3}}}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, series=None, scenario=None, **keys):
        (tmp_path / "cases.csv").write_text(text)
        fit = {"data": {"file": "cases.csv", **keys}, "quantity": "infections", "kind": "new", **(series or {})}
        own = {"start_date": START.date(), "days": 500, "initial_cases": {"01": 1, "02": 1}, "fit": fit}
        asked = validate(FittedQuestion, SCENARIO | own | {"outcomes": {"deaths": {"share": 0.01}}} | (scenario or {}))
        plan = Plan(read_tables(asked, NETWORK).question, NETWORK)
        return checked_data(plan, asked, Sources(NETWORK, asked.start_date, asked.days))

    return read


def offered(read, text, *more, **keys):
    """The keys of each table that the error offers."""
    with pytest.raises(InputError) as error:
        read(text, *more, **keys)
    tables = [yaml.safe_load(found) for found in re.findall(r"`data: (\{file.*?\})`", str(error.value))]
    return [{key: value for key, value in table.items() if key != "file"} for table in tables]


def covered(data):
    """The first and last calendar day of each row."""
    rows = data.rows.sort_values("day")
    first, last = (START + pd.to_timedelta(days, "D") for days in (rows.since.clip(lower=0), rows.day - 1))
    return [f"{a:%F} {b:%F}" for a, b in zip(first, last, strict=True)]


@pytest.mark.parametrize(
    ("text", "keys", "first", "last"),
    [
        ("w,cases\n2020-W53,1\n2021-W01,2\n", {}, "2020-12-28 2021-01-03", "2021-01-04 2021-01-10"),
        ("w,cases\n2020-W53,1\n2021-W01,2\n", {"weeks": "mmwr"}, "2020-12-27 2021-01-02", "2021-01-03 2021-01-09"),
        ("week,cases\n202010,1\n202012,2\n", {"weeks": "iso"}, "2020-03-02 2020-03-08", "2020-03-16 2020-03-22"),
        ("YEAR,WEEK,cases\n2020,9,1\n2020,10,2\n", {"weeks": "mmwr"}, "2020-02-23 2020-02-29", "2020-03-01 2020-03-07"),
        ("MMWR Year,MMWR Week,cases\n2020,9,1\n2020,10,2\n", {}, "2020-02-23 2020-02-29", "2020-03-01 2020-03-07"),
        ("month,cases\n2020-02,1\n2020-03,2\n", {}, "2020-02-01 2020-02-29", "2020-03-01 2020-03-31"),
        ("date,cases\n20200309,1\n20200310,2\n", {}, "2020-03-09 2020-03-09", "2020-03-10 2020-03-10"),
        ("date,cases\n43899,1\n43900.75,2\n", {}, "2020-03-09 2020-03-09", "2020-03-10 2020-03-10"),
        ("when,cases\n09MAR2020,1\n10MAR2020,2\n", {}, "2020-03-09 2020-03-09", "2020-03-10 2020-03-10"),
        ("day,month,year,cases\n31,1,2020,1\n1,2,2020,2\n", {}, "2020-01-31 2020-01-31", "2020-02-01 2020-02-01"),
        (
            "date,cases\n1/2/20,1\n2/2/20,2\n",
            {"date_format": "%d/%m/%y"},
            "2020-02-01 2020-02-01",
            "2020-02-02 2020-02-02",
        ),
        (
            "date,cases\n2020-03-02,1\n2020-03-09,2\n",
            {"dated_by": "start"},
            "2020-03-02 2020-03-08",
            "2020-03-09 2020-03-15",
        ),
        (
            "Week Ending,Total cases,value\n2020-03-07,1,1\n2020-03-14,3,2\n",
            {},
            "2020-03-01 2020-03-07",
            "2020-03-08 2020-03-14",
        ),
        (
            "date,cases\n#date,#affected+infected\n2020-03-09,1\n2020-03-10,2\n",
            {},
            "2020-03-09 2020-03-09",
            "2020-03-10 2020-03-10",
        ),
    ],
)
def test_the_days_that_a_row_covers(read, text, keys, first, last):
    data = read(text, **keys)
    assert covered(data) == [first, last] and data.rows["count"].tolist() == [1, 2] and not data.warnings


def test_a_week_53_that_the_year_lacks_is_refused_with_the_numbering_that_has_it(read):
    assert offered(read, "year,week,cases\n2014,52,1\n2014,53,1\n", weeks="iso") == [{"weeks": "mmwr"}]


def test_an_open_reading_offers_each_key_and_picks_none(read):
    assert offered(read, "year_week,cases\n2020-10,1\n2020-11,1\n") == [{"weeks": "iso"}, {"weeks": "mmwr"}]
    assert [own["date_format"] for own in offered(read, "date,cases\n01/02/2020,1\n")] == ["%d/%m/%Y", "%m/%d/%Y"]
    two_dates = "onset,report,cases\n2020-02-01,2020-02-03,1\n2020-02-02,2020-02-05,1\n"
    assert offered(read, two_dates) == [{"columns": {"date": "COLUMN"}}]


def test_the_count_is_chosen_by_the_kind_the_quantity_and_the_values(read):
    text = "iso_code,year,date,total_cases,new_cases,new_cases_smoothed,total_deaths,new_deaths,population\n" + "".join(
        f"XYZ,2020,2020-02-0{day},{5 * day * (day + 1) // 2},{5 * day},{4.1 * day},{day * (day + 1) // 2},{day},900\n"
        for day in range(1, 8)
    )
    for series, column in [
        ({"quantity": "deaths"}, "new_deaths"),
        ({"quantity": "deaths", "kind": "cumulative"}, "total_deaths"),
        ({}, "COLUMN"),
    ]:
        assert offered(read, text, series) == [{"columns": {"count": column}}]


BY_AGE = "Meldewoche,Region,Altersgruppe,Fallzahl,Inzidenz\n" + "".join(
    f"2020-W{week},{region},{ages},{week * size * cases},{week / 3:.2f}\n"
    for week in (10, 11, 12)
    for region, size in (("Land", 3), ("North", 2), ("South", 1))
    for ages, cases in (("00+", 6), ("A00-A14", 1), ("A15-A59", 2), ("A60+", 3))
)


def test_one_message_has_all_the_keys_that_a_file_needs(read):
    (keys,) = offered(read, BY_AGE)
    assert keys == {"columns": {"count": "Fallzahl"}, "outside": "drop", "where": {"Altersgruppe": "00+"}}
    assert read(BY_AGE, **keys).rows["count"].tolist() == [120, 60, 132, 66, 144, 72]


def test_narrow_bands_are_added_up_into_the_groups(read):
    rows = read(
        BY_AGE, None, AGES, columns={"count": "Fallzahl"}, where={"Region": "South", "Meldewoche": "2020-W10"}
    ).rows
    assert rows[["place", "group", "count"]].to_numpy().tolist() == [[1, -1, 60], [1, 0, 30], [1, 1, 30]]


def test_a_sum_is_never_offered_as_the_only_way_and_a_total_in_it_is_doubted(read):
    text = "date,indicator,n\n" + "".join(
        f"2020-02-0{day},cases,{9 * day}\n2020-02-0{day},deaths,0\n" for day in (1, 2)
    )
    assert not any("repeats" in keys for keys in offered(read, text))
    warnings = read(BY_AGE, columns={"count": "Fallzahl"}, where={"Region": "South"}, repeats="sum").warnings
    assert any(isinstance(warning, LeadingWarning) and "'00+' seem to be totals" in warning for warning in warnings)


def test_a_sum_over_all_places_stays_the_whole_networks(read):
    text = "date,state,cases\n2020-02-01,North,1\n2020-02-01,South,2\n"
    rows, warnings = read(text, repeats="sum")
    assert rows[["place", "count"]].to_numpy().tolist() == [[-1, 3]] and not warnings
    assert "not just the scenario's places" in read(text + "2020-02-01,Abroad,9\n", repeats="sum").warnings[0]
    assert read(text).rows.place.tolist() == [0, 1]
    rows, warnings = read(text, {"place": "all"}, where={"state": "North"})
    assert rows.place.tolist() == [-1] and not warnings


def test_a_column_for_each_date_with_provinces_within_places(read):
    text = "Province/State,Country/Region,Lat,1/22/20,1/23/20\n,North,41.8,1,2\nEast,South,30,4,8\nWest,South,31,1,9\n"
    *_, keys = offered(read, text, {"kind": "cumulative"})
    rows = read(text, {"kind": "cumulative"}, **keys).rows.sort_values(["place", "day"])
    assert rows[["place", "count"]].to_numpy().tolist() == [[0, 1], [0, 1], [1, 5], [1, 12]]


@pytest.mark.parametrize(
    ("text", "series", "words"),
    [
        ("date,cases,new_deaths\n2020-02-01,9,1\n", {"quantity": "deaths"}, "and not 'new_deaths'"),
        ("day,sampled,cases\n50,2020-02-01,9\n51,2020-02-02,9\n", {}, "the dates in 'sampled' are not used"),
        (
            "date,onset,cases\n2020-02-05,2020-02-01,9\n2020-02-06,2020-02-02,9\n",
            {},
            "the dates in 'onset' are not used",
        ),
        ("date,until_end,cases\n2020-02-02,2020-02-08,9\n2020-02-09,2020-02-15,9\n", {}, "If it ends on 'until_end'"),
        ("week,cases\n40,1\n41,2\n", {}, "looks like weeks of the year"),
        ("date,cases\n2020-02-03,9\n2020-02-10,9\n", {}, "all are Mondays"),
        ("date,state,cases\n2020-02-03,North,9\n", {"place": "South"}, "the series' `place` is another"),
    ],
)
def test_an_unused_column_is_evidence(read, text, series, words):
    (warning,) = read(text, series).warnings
    assert words in warning


RELEASES = "as_of,date,location,value\n" + "".join(
    f"{as_of},{date},{place},{count * size}\n"
    for as_of, counts in {"2020-02-05": [5], "2020-02-12": [6, 10], "2020-02-19": [7, 12, 20]}.items()
    for date, count in zip(["2020-02-01", "2020-02-08", "2020-02-15"], counts, strict=False)
    for place, size in (("01", 1), ("US", 2))
)


def hub(reference_date):
    return {"hub": {"reference_date": reference_date, "targets": {"wk inc": "infections"}, "total": "US"}}


def test_a_fit_sees_the_last_release_by_the_reference_date(read):
    data = read(RELEASES, None, hub("2020-02-15"))
    assert data.rows["count"].tolist() == [6, 10] and not data.warnings
    assert dict(data.facts)["Release of fit"].startswith("2020-02-12, the last on or before")
    for keys in ({}, {"repeats": "sum"}):
        assert read(RELEASES, exclude={"location": "US"}, **keys).rows["count"].tolist() == [7, 12, 20]
    with pytest.raises(InputError, match="its first release, of 2020-02-05, is after"):
        read(RELEASES, None, hub("2020-02-01"))


def test_releases_that_list_only_what_changed(read):
    text = "issue,date,value\n2020-02-02,2020-02-01,3\n2020-02-03,2020-02-02,7\n2020-02-04,2020-02-03,8\n"
    assert read(text + "2020-02-05,2020-02-01,5\n").rows.sort_values("day")["count"].tolist() == [5, 7, 8]


def test_totals_are_differenced_before_a_season_is_chosen(read):
    text = "date,cases\n2019-12-21,100\n2020-01-04,150\n2020-01-11,160\n2020-01-18,190\n2020-01-25,250\n"
    assert read(text, {"kind": "cumulative"}).rows["count"].tolist() == [10, 30, 60]
    data = read(text, {"kind": "cumulative", "from_date": "2020-01-18"})
    assert data.rows["count"].tolist() == [30, 60] and not data.warnings
    assert dict(data.facts)["Left out of fit"] == "2 row(s) before the run; 1 row(s) before 2020-01-18"


def test_a_week_that_holds_cases_from_before_the_run_is_left_out(read):
    data = read("date,cases\n2019-12-29,100\n2020-01-05,150\n2020-01-12,160\n")
    assert covered(data) == ["2020-01-06 2020-01-12"]


def test_absent_rows_are_carried_or_missing(read):
    text = "date,cases\n2020-02-05,1\n2020-02-06,1\n2020-02-07,1\n2020-02-10,3\n"
    assert "blanks: carried" in read(text).warnings[0]
    for blanks, first in (("carried", "2020-02-08"), ("missing", "2020-02-10")):
        data = read(text, blanks=blanks)
        assert covered(data)[-1] == f"{first} 2020-02-10" and not data.warnings


def test_suppressed_parts_add_up_to_a_range(read):
    text = "day,sex,cases\n1,f,<5\n1,m,7\n2,f,*\n2,m,1-4\n3,f,6\n3,m,5\n"
    rows = read(text, repeats="sum", suppressed=10).rows
    expected = [[np.nan, 7, 11], [np.nan, 1, 13], [11, np.nan, np.nan]]
    np.testing.assert_array_equal(rows[["count", "at_least", "at_most"]], expected)


def test_a_line_list_by_place_has_zeros(read):
    text = (
        "id,onset,district,age\n1,2020-02-01,North,30\n2,2020-02-03,South,2\n3,2020-02-03,South,41\n4,2020-02-03,,9\n"
    )
    rows, (warning,) = read(text, line_list=True)
    assert rows["count"].tolist() == [1, 0, 0, 0, 0, 2] and "row 5: the case has no place" in warning


def test_a_place_that_nothing_can_infect(read):
    text = "date,01,02\n2020-02-01,1,0\n"
    (doubt,) = read(text, None, {"initial_cases": {"01": 1}}).warnings
    assert "can never be infected" in doubt and "South (02)" in doubt


def test_messages_give_the_keys_and_dates_as_they_were_written(read):
    with pytest.raises(InputError, match="the first count is on 2020-02-01"):
        read("date,cases\n2020-02-01,1\n", {"until_date": "2020-01-31"})
    with pytest.raises(InputError, match="row 3: there is a count for 13/02/2020 above it"):
        read("date,cases\n13/02/2020,1\n13/02/2020,1\n")
    with pytest.raises(InputError, match="until_date: must be on or after `from_date`, which is 2020-02-01"):
        read("date,cases\n2020-02-01,1\n", {"from_date": "2020-02-01", "until_date": "2020-01-31"})
    with pytest.raises(InputError, match=r"weeks: unknown key\. It belongs to the table"):
        read("date,cases\n2020-02-01,1\n", {"weeks": "iso"})


@pytest.mark.parametrize(
    "text",
    [
        "Weekly report\nIssued on Monday\n\nregion,2020-02-11,2020-02-12\nNorth,1,2\nSouth,3,4\n",
        "region,43872,43873\nNORTH,1,2\nSOUTH,3,4\n",
        "as_of,date,01,02\n43880,43872,9,9\n43887,43872,1,3\n43887,43873,2,4\n",
    ],
)
def test_wide_tables(read, text):
    rows = read(text).rows.sort_values(["place", "day"])
    assert rows["count"].tolist() == [1, 2, 3, 4] and rows.written_day.tolist() == [37, 38] * 2


def test_a_line_list_with_years_of_age_is_counted_by_group(read):
    rows = read("date,age\n2020-02-01,7\n2020-02-01,59\n2020-02-01,61\n", None, AGES, line_list=True).rows
    assert rows[["group", "count"]].to_numpy().tolist() == [[0, 2], [1, 1]]


def test_counts_that_were_asked_for_but_lie_after_the_run_get_a_warning(read):
    text, run = "day,cases\n1,1\n2,1\n3,1\n", {"days": 2}
    assert "1 count(s) after the run are left out" in read(text, {"until_day": 3}, run).warnings[0]
    assert not read(text, {"until_day": 2}, run).warnings
