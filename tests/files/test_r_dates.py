"""A result's dates are the same days in pandas and in R, in every time zone."""

import shutil
import subprocess

import pandas as pd
import pyarrow.parquet as pq
import pytest

from epireach.files.parquet import Provenance, read_result, write_parts
from epireach.scenarios.dates import dates_of
from tests.support import run


@pytest.fixture
def table(tmp_path):
    dates = dates_of("2027-01-03", [0, 1.9, float("nan")])
    write_parts(
        path := tmp_path / "a.parquet", [pd.DataFrame({"date": dates, "n": 1, "end_date": dates})], Provenance()
    )
    return path


def test_pandas_reads_dates_with_no_zone(table):
    for frame in (pd.read_parquet(table), read_result(table)):
        assert frame.date.dtype == "datetime64[ms]" and frame.date.dt.day.tolist()[:2] == [3, 4]
        assert (frame.date > "2027-01-03").tolist() == (frame.date >= pd.Timestamp(2027, 1, 4)).tolist() == [0, 1, 0]
    assert pq.read_schema(table).metadata[b"r"].count(b"tzone") == 2


def test_r_shows_the_same_days_west_of_greenwich(table):
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", "library(arrow)"], check=False).returncode:
        pytest.skip("It needs R with the package arrow.")
    code = "x <- arrow::read_parquet('a.parquet'); cat(format(x$date), format(x$end_date[1]))"
    printed = run("Rscript", "-e", code, cwd=table.parent, env={"TZ": "America/Los_Angeles"})
    assert printed == "2027-01-03 2027-01-04 NA 2027-01-03"
