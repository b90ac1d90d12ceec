import numpy as np
import pytest

from epireach.errors import InputError
from tests.fitting.cases import observed
from tests.support import network_of

NETWORK = network_of([1000, 2000, 3000])
DATED = {"start_date": "2020-03-01"}
GROUPS = {"groups": {"shares": {"young": 0.3, "old": 0.7}}}


@pytest.fixture
def read(tmp_path):
    def read(text, kind="new", data=None, series=None, **changes):
        (tmp_path / "cases.csv").write_text(text)
        fit = {"data": {"file": tmp_path / "cases.csv", **(data or {})}, "quantity": "I", "kind": kind}
        return observed(NETWORK, fit | (series or {}), **changes)[1]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "day,place,count\n2,A,1\n3,A,5\n2,C,\n3,C,7\n",
        "Location;Date;Cases\nC;2020-03-03;7\nA;2020-03-03;5\nA;2020-03-02;1\nC;2020-03-02;NA\n",
        "date,A,C\n2020-03-02,1,\n2020-03-03,5,7\n",
        "Weekly report\n\nday,A,C\n2,1,-\n3,5,7\n\nSource: the ministry\n",
        "place,region,2020-03-02,2020-03-03\nA,North,1,5\nC,South,,7\n",
    ],
)
def test_each_layout_gives_the_same_rows(read, text):
    rows = read(text, **DATED).rows.sort_values(["place", "day"])
    expected = [[0, 1, 2, 1], [0, 2, 3, 5], [2, 1, 2, np.nan], [2, 2, 3, 7]]
    np.testing.assert_array_equal(rows[["place", "since", "day", "count"]], expected)


def test_groups_by_row_by_column_or_by_key(read):
    assert read("day,group,count\n1,old,3\n1,all,4\n", **GROUPS).rows.group.tolist() == [1, -1]
    assert read("day,old,young\n1,3,4\n", **GROUPS).rows.group.tolist() == [1, 0]
    rows = read("day,count\n1,3\n", series={"group": "young", "place": "B"}, **GROUPS).rows
    assert (rows.group[0], rows.place[0]) == (0, 1)


def test_a_new_count_is_since_the_row_before(read):
    rows, warnings = read("day,count\n10,1\n11,\n12,3\n13,3\n16,9\n", series={"until_day": 12})
    assert rows.since.tolist() == [9, 10, 11, 12, 13]
    assert rows.held_out.tolist() == [False, False, False, True, True]
    assert len(warnings) == 1 and "row 6: it is taken to count all 3 days" in warnings[0]
    assert read("day,count\n6,1\n13,2\n").rows.since.tolist() == [-1, 6]


def test_totals_are_differenced_and_a_fall_is_said(read):
    rows, warnings = read("day,count\n1,2\n2,\n3,10\n4,8\n5,12\n", "cumulative")
    np.testing.assert_array_equal(rows["count"], [2, np.nan, 8, np.nan, 4])
    assert rows.since.tolist() == [-1, 1, 1, 3, 4]
    assert len(warnings) == 1 and "cases.csv, row 5: the total falls from 10 to 8" in warnings[0]


def test_the_keys_that_messages_offer_work(read):
    assert read("day,count\n1,2\n1,3\n", data={"repeats": "sum"}).rows["count"].tolist() == [5]
    assert read("day,ill,dead\n1,2,3\n", data={"columns": {"count": "ill"}}).rows["count"].tolist() == [2]
    for text in ("day,A,total\n1,2,3\n", "day,place,count\n1,total,3\n1,A,2\n"):
        rows, (warning,) = read(text, data={"outside": "drop"})
        assert rows["count"].tolist() == [2] and "'total'" in warning


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("day,A,B\n1,2,x\n", {}, r"row 2, column 'B': `count` is 'x', which is not a number"),
        ("day,count\n-1,2\n", {}, r"row 2: this is day -1, before day 0"),
        (
            "date,count\n2020-02-28,2\n",
            DATED,
            r"row 2: this is 2020-02-28, which is day -2, before day 0. Make `start_date`",
        ),
        ("day,count\n31,2\n", {}, r"row 2: this is day 31, after .* Raise `days` to 31"),
        ("date,count\n2020-03-03,2\n", {}, r"need the scenario's `start_date`.* at the latest 2020-03-03"),
        ("day,place,count\n1,a1,2\n", {}, r"row 2: there is no place 'a1'.*outside: drop"),
        ("day,A,Z\n1,2,2\n", {}, r"column 'Z': there is no place 'Z'"),
        ("day,ill,dead\n1,2,3\n", {}, r"no column `count`.*'ill', 'dead' may.*columns: \{count: COLUMN\}"),
        ("day,group,count\n1,old,2\n", {}, r"row 2: the scenario has no group 'old'"),
        ("day,count\n1,2\n1,3\n", {}, r"row 3: there is a count for day 1 above it.*repeats: sum"),
        ("day,count\n1,\n", {}, r"no count that is not blank"),
        ("day,count\n", {}, r"no row of data"),
        ("day,count\n1,7000\n", {"kind": "now"}, r"row 2: 7,000 is more than the 6,000 people"),
        ("day,count\n5,2\n", {"series": {"until_day": 4}}, r"fit.until_day: leaves nothing to fit"),
        ("day,count\n5,2\n", {"series": {"quantity": "infection"}}, r"fit.quantity: .* Did you mean 'infections'"),
        ("day,count\n5,2\n", {"series": {"place": "Z"}}, r"fit.place: there is no place 'Z'"),
        ("day,A\n5,2\n", {"series": {"place": "A"}}, r"fit.place: the table has its own places"),
        ("day,count\n5,2\n", {"model": {"preset": "SIR", "r0": 2, "infectious_days": 2}}, r"nothing to fit"),
        (
            "day,count\n5,2\n",
            {"kind": "now", "series": {"quantity": "dead"}, "outcomes": {"dead": {"share": 0.1}}},
            r"fit.kind: dead has no `stay_days`",
        ),
    ],
)
def test_bad_input(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)
