import gzip

import openpyxl
import pandas as pd
import pytest

from epireach.errors import InputError
from epireach.files.tables import containers
from epireach.files.tables.cells import numbers
from epireach.files.tables.dates import dates
from epireach.files.tables.headers import named, positional
from epireach.files.tables.reader import read_table

RULES = [named({"id": ["code"], "size": ["amount"]}, ["id", "size"])]
CLEAN = "id,size\nNA,1200.5\n09001,3\nSão Tomé,2500000\n"
EXPECTED = (["NA", "09001", "São Tomé"], [1200.5, 3, 2500000])


def table_of(tmp_path, content, rules=RULES, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, rules, "id and size", **options)


def values(table):
    return list(table.ids("id")), list(numbers(table, "size", minimum=0))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", ").replace("ã", "a\u0303"),
        "Sizes, 2019\n\n CODE ,Amount ,\nNA,1200.5,\n,,\n09001,3e0,\nSão\xa0Tomé,2500000,\n  \n",
        'size,id\n"1,200.5",NA\n3,09001\n"2,500,000",São Tomé\n',
        "sep=;\nid;size\nNA;1.200,5\n09001;3\nSão Tomé;2.500.000\n",
        "id;size\nNA;1\u202f200,5\n09001;３\nSão Tomé;2 500 000\n",
    ],
)
def test_every_spelling_gives_the_clean_result(tmp_path, content):
    assert values(table_of(tmp_path, content)) == EXPECTED


def test_parquet_workbooks_and_frames_give_the_clean_result(tmp_path):
    frame = pd.DataFrame(dict(zip(["id", "size"], EXPECTED, strict=True)))
    frame.to_parquet(tmp_path / "t.parquet")
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes only"])
    sheet = workbook.create_sheet()
    for row in [["A title"], [], ["ID", "Size"], ["NA", 1200.5], [9001, 3], ["São Tomé", 2500000]]:
        sheet.append(row)
    sheet["A5"].number_format = "00000"
    workbook.save(tmp_path / "t.xlsx")
    for source in (tmp_path / "t.parquet", tmp_path / "t.xlsx", ("frame", frame)):
        assert values(read_table(source, RULES, "id and size")) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,size\n\nA,1\nB,\n", r"row 4: `size` is missing"),
        ("id,size\nA,-1\n", r"row 2: `size` is -1, but cannot be negative"),
        ("id,size\nA,NaN\n", r"row 2: .*not a number"),
        ("id,size\nA,1e999\n", r"row 2: .*must be finite"),
        ("id,size\n,1\n", r"row 2: `id` is missing"),
        ("id,size\nA,1,200\n", r"row 2 has 3 values"),
        ("id;size\nA;1.200\n", r"row 2: .*ambiguous.*`decimal`"),
        ("id;size\nA;1,5\nB;2,5\nC;2.5\n", r"row 4: .*same decimal mark"),
        ('id,size\nA,1\n"B,2\nC,3\n', r"row 3: a quotation mark"),
        ("id,size,SIZE\nA,1,2\n", r"row 1: the columns 'size' and 'SIZE'"),
        ("id,people\nA,1\n", r"no header with id and size"),
        ("", r"is empty"),
        ("id,size\nМосква,1\n".encode("cp1251"), r"line 2: .*code page"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], r"truncated"),
        (b"PAR1 and no more", r"truncated"),
        (b"PK\x03\x04 and no more", r"damaged"),
    ],
)
def test_errors_name_the_file_and_the_row(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        values(table_of(tmp_path, content))


def test_options_settle_what_is_ambiguous(tmp_path):
    assert values(table_of(tmp_path, "id;size\nA;1.200\n", decimal=","))[1] == [1200]
    assert values(table_of(tmp_path, "id,size\nМосква,1\n".encode("cp1251"), encoding="cp1251"))[0] == ["Москва"]


def test_a_count_has_no_decimals_and_a_latitude_no_thousands(tmp_path):
    assert numbers(table_of(tmp_path, "id;size\nA;250.000\n"), "size", whole=True)[0] == 250_000
    assert numbers(table_of(tmp_path, "id;size\nA;6,524\n"), "size", minimum=-90, maximum=90)[0] == 6.524


def test_a_file_without_a_header_keeps_its_first_row(tmp_path):
    table = table_of(tmp_path, "# a comment\nA  1\n# another\nB\t2\n", [*RULES, positional(["id", "size"])])
    assert values(table) == (["A", "B"], [1, 2])
    assert list(table.rows) == [2, 4]


def test_a_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="over 1,000 bytes once unpacked"):
        table_of(tmp_path, gzip.compress(b"id,size\n" + b"A,1\n" * 1000, mtime=0))


@pytest.mark.parametrize(
    "written",
    [
        ("2020-04-03", "2020-01-31"),
        ("2020/04/03", "2020-01-31T10:00:00"),
        ("03/04/2020", "31/01/2020"),
        ("4/3/20", "1/31/20"),
        ("3 Apr 2020", "January 31, 2020"),
    ],
)
def test_dates(tmp_path, written):
    table = table_of(tmp_path, "id;size\n" + "".join(f"A;{day}\n" for day in written))
    assert list(dates(table, "size")) == [pd.Timestamp("2020-04-03"), pd.Timestamp("2020-01-31")]


@pytest.mark.parametrize(
    ("written", "cause"),
    [(["03/04/2020"], "ambiguous"), (["31/01/2020", "01/31/2020"], "ambiguous"), (["18355"], "not a date")],
)
def test_unclear_dates_are_refused(tmp_path, written, cause):
    with pytest.raises(InputError, match=f"row 2: .*{cause}"):
        dates(table_of(tmp_path, "id;size\n" + "".join(f"A;{day}\n" for day in written)), "size")
