import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import pytest

from epireach.errors import InputError
from epireach.workflow.folder import check_room
from tests.support import edit, epireach, obeying_permissions, planned_jobs, result_bytes, run

FLU = "results/scenarios/flu"


@contextmanager
def frozen_in_second_simulation(folder):
    """A run on one core, paused once a simulation has ended and the next has begun; killed afterwards."""
    command = [sys.executable, "-m", "epireach", "run", "--cores", "1"]
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL, start_new_session=True)
    try:
        while len([*folder.glob("results/logs/scenarios/flu/*_0-200.log")]) < 2:
            assert process.poll() is None
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGSTOP)
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_a_killed_run_is_finished_by_the_same_command(scenario_files, scenario_build):
    with frozen_in_second_simulation(scenario_files):
        pass
    assert [*(scenario_files / ".snakemake" / "locks").iterdir()]
    jobs = planned_jobs(epireach("run", "--cores", "1", cwd=scenario_files))
    assert jobs["scenario_simulate"] == 1 and "scenario_network" not in jobs
    assert result_bytes(scenario_files) == result_bytes(scenario_build)


def test_the_lock_of_a_run_on_another_host_is_left_and_the_message_says_what_to_do(scenario_files):
    with frozen_in_second_simulation(scenario_files):
        pass
    (scenario_files / ".snakemake" / "epireach.host").write_text("another")
    assert "--unlock" in epireach("run", cwd=scenario_files, fails=True)
    epireach("run", "--", "--unlock", cwd=scenario_files)
    assert not [*scenario_files.glob(".snakemake/locks/*")]


def test_a_second_run_in_one_folder_is_refused_and_does_no_harm(scenario_files, scenario_build):
    with frozen_in_second_simulation(scenario_files) as first:
        assert "Another run is working" in epireach("run", cwd=scenario_files, fails=True)
        os.killpg(first.pid, signal.SIGCONT)
        assert first.wait() == 0
    assert result_bytes(scenario_files) == result_bytes(scenario_build)


def test_an_unwritable_folder_leaves_the_results_whole(finished_scenario):
    before = result_bytes(finished_scenario)
    edit(finished_scenario / "config.yaml", "r0: 1.8", "r0: 2")
    (finished_scenario / FLU).chmod(0o555)
    printed = run(*obeying_permissions(), sys.executable, "-m", "epireach", "run", cwd=finished_scenario, fails=True)
    assert f"Cannot write in {finished_scenario / FLU}" in printed
    assert result_bytes(finished_scenario) == before


def test_a_disk_that_is_full_at_the_start_is_found_before_anything_is_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=4096))
    with pytest.raises(InputError, match="is full"):
        check_room([tmp_path / "results"])


def test_a_write_that_fails_half_way_leaves_the_results_whole(finished_scenario):
    """A limit on the size of files stands in for a disk that fills up."""
    before = result_bytes(finished_scenario)
    edit(finished_scenario / "config.yaml", "realisations: 200", "realisations: 500\n    chunk_size: 500")
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))  # noqa: E731
    printed = epireach("run", cwd=finished_scenario, preexec_fn=limit, fails=True)
    assert "File too large" in printed and "the disk has room" in printed
    assert f"{FLU}/report.html" in printed.partition("still those of an earlier run")[2]
    assert result_bytes(finished_scenario) == before
    assert not [*finished_scenario.rglob("*.part")]


def test_a_truncated_intermediate_is_made_again(finished_scenario):
    before, chunk = result_bytes(finished_scenario), next((finished_scenario / FLU).glob("chunks/*/arrivals_*"))
    chunk.write_bytes(chunk.read_bytes()[:-100])
    assert planned_jobs(epireach("run", cwd=finished_scenario))["scenario_simulate"] == 1
    assert result_bytes(finished_scenario) == before
