"""Workbooks as other programs than Excel write them."""

import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from epireach.errors import InputError
from epireach.files.networks.network_tables import Options, read_network

PLACES = ("places", pd.DataFrame({"id": ["A", "B", "C"], "population": 100_000}))
HEADER = ["origin", "destination", "travellers"]
SHEET = "xl/worksheets/sheet1.xml"
FORMULA = [HEADER, ["A", "B", 5], ["B", "A", "=C2*2"]]


@pytest.fixture
def book(tmp_path):
    def book(rows, change=lambda name, xml: xml):
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        workbook.save(tmp_path / "plain.xlsx")
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as changed:
            for name in plain.namelist():
                changed.writestr(name, change(name, plain.read(name).decode()))
        return tmp_path / "book.xlsx"

    return book


def travellers(flows, **options):
    return read_network(PLACES, flows, Options(**options)).network.travellers.tolist()


def stored(value, *, by_excel=False, kind=""):
    """Give each formula this result. A spreadsheet program clears the request to calculate on opening."""

    def change(name, xml):
        xml = re.sub(r"(<c [^>]*)>(<f>[^<]*</f>)<v ?(/>|></v>)", rf"\1{kind}>\2{value}", xml)
        return xml.replace(' fullCalcOnLoad="1"', "") if by_excel else xml

    return change


@pytest.mark.parametrize(
    "change",
    [stored("<v/>"), stored("<v>0</v>"), stored("", kind=' t="str"', by_excel=True)],
    ids=["empty", "zero until opened", "absent"],
)
def test_a_formula_that_was_never_calculated_is_refused(book, change):
    with pytest.raises(InputError, match=r"book\.xlsx, row 3: .*formula.*never calculated.*save it"):
        travellers(book(FORMULA, change))


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, ["A", "B", 5], ["=B2", "=A2", "=C2"]],
        [[None, "A", "B"], ["A", 0, 5], ["B", "=C2", 0]],
    ],
    ids=["a whole row", "a matrix"],
)
def test_no_flow_vanishes_with_its_formulas(book, rows):
    with pytest.raises(InputError, match=r"row 3: .*never calculated"):
        travellers(book(rows))


def test_calculated_and_unused_formulas_are_read(book):
    assert travellers(book(FORMULA, stored("<v>10</v>"))) == [5, 10]
    assert travellers(book(FORMULA, stored("<v>0</v>", by_excel=True))) == [5]
    blank = stored("<v></v>", by_excel=True, kind=' t="str"')
    assert travellers(book([HEADER, ["A", "B", 5], ['=""'] * 3], blank)) == [5]
    assert travellers(book([["=TODAY()"], [*HEADER, "yearly"], ["A", "B", 5, "=C3*365", "=D3"]])) == [5]


def test_a_stored_number_takes_no_decimal_mark_from_text(book):
    rows = [["A", "B", 1.125], ["B", "A", "2,5"]]
    assert travellers(book([HEADER, *rows])) == [1.125, 2.5]
    assert travellers(book([[None, "A", "B"], ["A", 0, 1.125], ["B", "2,5", 0]])) == [1.125, 2.5]
    assert travellers(("flows", pd.DataFrame(rows, columns=HEADER))) == [1.125, 2.5]


def test_the_key_decimal_is_for_text_in_any_kind_of_file(book, tmp_path):
    assert travellers(book([HEADER, ["A", "B", 1.125], ["B", "A", "1.250"]]), decimal=",") == [1.125, 1250]
    for value, meant in ((1.125, 1.125), ("1.125", 1125)):
        pd.DataFrame([["A", "B", value]], columns=HEADER).to_parquet(tmp_path / "flows.parquet")
        assert travellers(tmp_path / "flows.parquet", decimal=",") == [meant]


def test_ambiguous_text_among_stored_numbers_is_not_read_in_silence(book):
    network, warnings = read_network(PLACES, book([HEADER, ["A", "B", 1.5], ["B", "A", "1,200"]]), Options())
    assert network.travellers.tolist() == [1.5, 1200]
    assert re.match(r"book\.xlsx, row 3: .*'1,200'.*`decimal`", warnings[0])
    places = book([["id", "population"], ["A", "250.000"]])
    assert "'250.000'" in read_network(places, ("flows", pd.DataFrame(columns=HEADER)), Options()).warnings[0]


def strict(name, xml):
    for old, new in (("spreadsheetml/2006/main", "spreadsheetml/main"), ("officeDocument/2006/", "officeDocument/")):
        xml = xml.replace(f"http://schemas.openxmlformats.org/{old}", f"http://purl.oclc.org/ooxml/{new}")
    return xml.replace("<workbook ", '<workbook conformance="strict" ')


@pytest.mark.parametrize(
    "change",
    [
        strict,
        lambda _, xml: re.sub("<fill>.*?</fill>", "<fill/>", xml),
        lambda _, xml: xml.replace('<family val="2"', '<family val="34"'),
        lambda _, xml: xml.replace("<left", '<left style="none-such"').replace("<cellStyle ", '<cellStyle odd="1" '),
    ],
    ids=["strict", "empty fill", "font family", "border"],
)
def test_other_dialects_and_odd_styles_are_read(book, change):
    assert travellers(book([HEADER, ["A", "B", 5]], change)) == [5]


@pytest.mark.parametrize(
    "change",
    [
        lambda name, xml: re.sub("<sheets>.*</sheets>", "<sheets/>", xml),
        lambda name, xml: xml.replace("<sheet ", '<sheet odd="1" '),
        lambda name, xml: xml[:-40] if name == SHEET else xml,
    ],
    ids=["no sheet", "unknown attribute", "cut short"],
)
def test_what_cannot_be_read_is_one_clear_error(book, change):
    with pytest.raises(InputError, match=r"book\.xlsx .*CSV"):
        travellers(book([HEADER, ["A", "B", 5]], change))
