import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from epireach.errors import InputError
from epireach.workflow.folder import check_room
from epireach.workflow.reruns.recipes import checked_stamps, inputs_digest
from epireach.workflow.warm.launch import COLD_VARIABLE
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


def living_members(session):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, own_session = stat.read_text().rpartition(")")[2].split()[:4]
            found += [stat.parent.name] * (int(own_session) == session and state != "Z")
    return found


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc.")
@pytest.mark.parametrize("is_cold", ["", "1"])
def test_jobs_end_with_a_main_process_that_is_killed(finished_scenario, is_cold):
    """The job has hours of work, so it cannot have ended by finishing."""
    edit(finished_scenario / "config.yaml", "realisations: 200", "realisations: 10000000\n    chunk_size: 10000000")
    command, variables = (
        [sys.executable, "-m", "epireach", "run", "--cores", "1"],
        os.environ | {COLD_VARIABLE: is_cold},
    )
    main = subprocess.Popen(
        command, cwd=finished_scenario, env=variables, stderr=subprocess.DEVNULL, start_new_session=True
    )
    try:
        while not [*finished_scenario.glob(f"{FLU}/chunks/*/.arrivals_*.part")]:
            assert main.poll() is None
            time.sleep(0.05)
        assert len(living_members(main.pid)) > 1
        main.kill()
        for _ in range(600):
            if not living_members(main.pid):
                return
            time.sleep(0.05)
        pytest.fail("A job is still running.")
    finally:
        with suppress(ProcessLookupError):
            os.killpg(main.pid, signal.SIGKILL)
        main.wait()


def test_a_job_refuses_a_chunk_that_another_run_has_written(scenario_files, scenario_build):
    edit(scenario_files / "config.yaml", "r0: 1.8", "r0: 2")
    with frozen_in_second_simulation(scenario_files) as main:
        finished = min(scenario_files.glob(f"{FLU}/chunks/*/final_sizes_*"), key=os.path.getmtime)
        shutil.copy(scenario_build / finished.relative_to(scenario_files), finished)
        os.killpg(main.pid, signal.SIGCONT)
        assert main.wait() == 1
    logs = "".join(log.read_text() for log in scenario_files.glob("results/logs/**/*.log"))
    assert "was not made from this run's settings" in logs
    assert not (scenario_files / FLU / "report.html").exists()


def test_a_job_refuses_a_table_that_was_edited_after_the_run_began(tmp_path):
    (table := tmp_path / "places.csv").write_text("before")
    inputs = {"user_places": [table]}
    due = {name: inputs_digest(stamps) for name, stamps in checked_stamps(inputs, {}).items()}
    checked_stamps(inputs, due)
    table.write_text("after")
    with pytest.raises(InputError, match="was changed after this run began"):
        checked_stamps(inputs, due)


ON_A_FULL_DISK = """
import logging, os, sys
from types import SimpleNamespace as Space
from epireach.workflow.terminal.display import take_over_terminal

screen, file = logging.StreamHandler(), logging.FileHandler("/dev/full")
screen.name, file.name = "DefaultStreamHandler", "DefaultLogFileHandler"
flags = Space(**dict.fromkeys(["quiet", "dryrun", "verbose", "printshellcmds", "debug_dag", "show_failed_logs"]))
manager = Space(logger=Space(handlers=[screen, file]))
display = take_over_terminal(Space(output_settings=flags, logger_manager=manager), id)
display.start(["rule"], 1, True)
for number in range(500):
    print(f"Error: number {number}", file=sys.stderr)
display.stop()
"""


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="It stands for the full disk.")
def test_a_log_that_cannot_be_written_neither_hangs_the_run_nor_hides_its_errors():
    printed = run("timeout", "-s", "KILL", "120", sys.executable, "-c", ON_A_FULL_DISK, env={"EPIREACH_PROGRESS": "1"})
    assert printed.count("Error: number") == 500


def test_touch_does_not_pass_old_results_off_as_new(finished_scenario):
    edit(finished_scenario / "config.yaml", "r0: 1.8", "r0: 3")
    printed = epireach("run", "--", "--touch", cwd=finished_scenario, fails=True)
    assert "--touch cannot" in printed and f"{FLU}/" in printed
    assert "made again" not in printed and "Take-off" not in printed
