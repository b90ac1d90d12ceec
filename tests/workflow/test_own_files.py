"""A run loses no file of the user's, wherever that is."""

import pandas as pd
import pytest

from epireach.errors import InputError
from epireach.workflow.reruns.leftovers import write_note
from epireach.workflow.reruns.own_files import keep_copy, keep_own_files, refuse_overwriting
from tests.support import edit, epireach

FLU = "results/scenarios/flu"


def test_files_with_no_record_are_kept_and_those_of_a_run_are_not(finished_scenario):
    folder = finished_scenario
    names = [
        "results/config.yaml",
        f"{FLU}/places.csv",
        f"{FLU}/forecast.parquet",
        "results/logs/scenarios/flu/report.log",
    ]
    for name in [*names, "results/LEFT_OVER.txt"]:
        (folder / name).write_text(f"my {name}")
        (folder / "results/.recipes" / f"{name.removeprefix('results/')}.json").unlink(missing_ok=True)
    (scratch := folder / FLU / ".report.html.0123abcd.part").write_text("of a killed job")
    printed = epireach("run", "--cores", "1", cwd=folder)
    kept = {copy.read_text(): copy.name for copy in folder.rglob("*.edited-*")}
    assert sorted(kept) == sorted(f"my {name}" for name in names)
    assert all(name in printed for name in kept.values())
    assert (folder / "results/LEFT_OVER.txt").read_text() == "my results/LEFT_OVER.txt"
    assert not scratch.exists()


@pytest.mark.parametrize("moved", ["config.yaml", "places.csv"])
def test_an_input_that_is_also_an_output_is_refused(scenario_files, moved):
    (scenario_files / FLU).mkdir(parents=True)
    if moved == "config.yaml":
        edit(scenario_files / moved, "places.csv, flows: flows.csv", "../places.csv, flows: ../flows.csv")
        config = target = scenario_files / "results" / moved
    else:
        edit(config := scenario_files / "config.yaml", moved, f"{FLU}/{moved}")
        target = scenario_files / FLU / moved
    before = (scenario_files / moved).rename(target).read_bytes()
    assert "is an input of this run" in epireach("run", config, cwd=scenario_files, fails=True)
    assert [path for path in (scenario_files / "results").rglob("*") if path.is_file()] == [target]
    assert target.read_bytes() == before


def test_an_input_is_found_among_the_outputs_through_links(tmp_path):
    (tmp_path / "results").mkdir()
    (output := tmp_path / "results/places.csv").write_text("mine")
    (tmp_path / "link.csv").symlink_to(output)
    (tmp_path / "folder").symlink_to(output.parent)
    for path in ("link.csv", "folder/places.csv", "results/../results/places.csv"):
        with pytest.raises(InputError, match="same file"):
            refuse_overwriting([tmp_path / path], [output])
    (tmp_path / "places.csv").write_text("mine")
    refuse_overwriting([tmp_path / "places.csv"], [output])


def test_a_table_of_the_users_is_kept_and_a_folder_is_refused(tmp_path):
    pd.DataFrame({"a": [1]}).to_parquet(table := tmp_path / "arrivals.parquet")
    ((_, copy),) = keep_own_files([table, tmp_path / "absent.csv"])
    assert copy.read_bytes() == table.read_bytes()
    with pytest.raises(InputError, match="is a folder"):
        keep_own_files([tmp_path])


def test_a_kept_copy_that_was_edited_is_not_replaced(tmp_path):
    (file := tmp_path / "hub.csv").write_text("one")
    first = keep_copy(file)
    assert keep_copy(file) == first
    first.write_text("two")
    assert (keep_copy(file).read_text(), first.read_text()) == ("one", "two")


def test_a_note_that_the_user_has_added_to_stays(tmp_path):
    write_note(tmp_path, ["results/scenarios/old/"])
    note = tmp_path / "LEFT_OVER.txt"
    note.write_text(text := note.read_text() + "Keep these for the paper.\n")
    for leftovers in ([], ["results/scenarios/other/"]):
        write_note(tmp_path, leftovers)
        assert note.read_text() == text
