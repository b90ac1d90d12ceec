"""A job that is forked from the warm process acts as one that starts afresh."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from epireach.workflow.warm.client import ADDRESS_VARIABLE
from epireach.workflow.warm.launch import COLD_VARIABLE, PYTHON, start_warm_process
from tests.support import epireach, result_bytes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere every job starts afresh.")
SCRIPT = """\
import os, sys, time
if __name__ == "__main__":
    print("epireach" in sys.modules, os.getpid(), flush=True)
    exec(sys.stdin.read())
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setenv(ADDRESS_VARIABLE, "")
    monkeypatch.delenv(COLD_VARIABLE, raising=False)
    start_warm_process()
    (tmp_path / "job.py").write_text(SCRIPT)

    def started(code, **variables):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [*PYTHON, tmp_path / "job.py", "a b"]
        job = subprocess.Popen(command, cwd=tmp_path, env=os.environ | variables, text=True, **pipes)
        job.stdin.write(code)
        job.stdin.close()
        is_warm, pid = job.stdout.readline().split()
        return job, is_warm == "True", int(pid)

    return started


@pytest.mark.parametrize("variables", [{}, {ADDRESS_VARIABLE: "gone"}])
def test_it_has_its_arguments_folder_and_environment(start, tmp_path, variables):
    job, is_warm, _ = start("print(sys.argv[1:], os.getcwd(), os.environ['WORD'])", WORD="é", **variables)
    assert is_warm == (not variables)
    assert (job.stdout.read(), job.wait()) == (f"['a b'] {tmp_path} é\n", 0)


@pytest.mark.parametrize(
    ("code", "status", "said"),
    [
        ("sys.exit(3)", 3, ""),
        ("sys.exit('why')", 1, "why"),
        ("1 / 0", 1, "ZeroDivisionError: division by zero"),
        ("os.kill(os.getpid(), 9)", 137, ""),
    ],
)
def test_a_failure_is_passed_on(start, code, status, said):
    job, _, _ = start(code)
    assert (job.stderr.read().strip().rpartition("\n")[2], job.wait()) == (said, status)


def test_a_job_ends_with_its_client(start):
    job, _, pid = start("time.sleep(600)")
    job.send_signal(signal.SIGKILL)
    for _ in range(600):
        if not Path(f"/proc/{pid}").exists():
            return
        time.sleep(0.05)
    pytest.fail("The job is still running.")


def test_results_have_the_same_bytes(scenario_files, scenario_build):
    epireach("run", cwd=scenario_files, env={COLD_VARIABLE: "1"})
    for pattern in ("*.parquet", "*.html"):
        assert result_bytes(scenario_files, pattern) == result_bytes(scenario_build, pattern)
