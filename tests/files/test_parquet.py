from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from epireach import InputError, read_result
from epireach.files.parquet import FORMAT_VERSION, Provenance, write_parts

TABLE = pd.DataFrame({"place": ["NA", "007"] * 600_000, "day": np.arange(1_200_000) / 7})


def test_format_1_opens_whole():
    """Never write this fixture again: it stands for what users have stored."""
    table = read_result(Path(__file__).with_name("format_1_arrivals.parquet"))
    assert [*table.columns] == ["variant", "realisation", "place", "day"]
    assert table.place.tolist() == ["09001", "NA", "NO"] * 2
    assert table.realisation.tolist() == [0, 0, 0, 1, 1, 1]
    assert table.day.fillna(-1).tolist() == [-1, 1, 0] * 2
    assert (table.attrs["format_version"], table.attrs["seed"]) == (1, 7)
    assert table.attrs["parameters"]["question"]["initial_cases"] == {"NO": 500}


def test_a_newer_format_is_refused(tmp_path):
    write_parts(tmp_path / "new.parquet", [TABLE[:2]], Provenance(format_version=FORMAT_VERSION + 1))
    with pytest.raises(InputError, match=r"new\.parquet has format version 2.*Upgrade"):
        read_result(tmp_path / "new.parquet")


def test_bytes_do_not_depend_on_the_parts(tmp_path):
    write_parts(tmp_path / "one", [TABLE], Provenance())
    write_parts(tmp_path / "many", [TABLE[:5], TABLE[5:1_100_000], TABLE[1_100_000:]], Provenance())
    assert (tmp_path / "one").read_bytes() == (tmp_path / "many").read_bytes()


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b"", lambda b: b[:900] + bytes([b[900] ^ 1]) + b[901:]])
def test_damage_is_detected(tmp_path, damage):
    file = tmp_path / "result.parquet"
    write_parts(file, [TABLE[:5000]], Provenance())
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(InputError, match="truncated or damaged"):
        read_result(file)


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    def parts():
        yield TABLE
        raise OSError(28, "No space left on device")

    write_parts(tmp_path / "kept", [TABLE[:3]], Provenance())
    with pytest.raises(OSError, match="kept"):
        write_parts(tmp_path / "kept", parts(), Provenance())
    assert [file.name for file in tmp_path.iterdir()] == ["kept"]
    assert len(read_result(tmp_path / "kept")) == 3
