import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from epireach.report.description import read_description, with_description
from epireach.workflow.terminal.messages import LikeWarnings, reported_share
from epireach.workflow.terminal.progress import Progress
from tests.support import edit, epireach, run

SNAKEFILE = """
from epireach.workflow.terminal.display import take_over_terminal
display = take_over_terminal(workflow, lambda: None)
onstart: display.start([job.rule.name for job in workflow.dag.needrun_jobs()], 1, True)
onsuccess: display.stop()
rule all:
    input: "1", "2", "3"
rule step:
    output: "{n}"
    log: "{n}.log"
    shell: "cat {output}.says >&2; sleep 0.3; touch {output}"
"""
COMMAND = [sys.executable, "-m", "snakemake", "--cores", "1"]
ASKED = {"EPIREACH_PROGRESS": "1"}


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    for n in "123":
        says = f"Compiling kernels.\nWarning: In v{n}, {n} runs [red]ended.\nodd {n}\n1 of 4 runs are done.\n"
        (tmp_path / f"{n}.says").write_text(says)
    return tmp_path


def test_a_terminal_gets_a_bar_and_each_message_once_and_the_file_gets_all(toy):
    ours, theirs = pty.openpty()
    environment = os.environ | ASKED | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(COMMAND, cwd=toy, env=environment, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how Linux ends it
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    text = shown.decode()
    assert process.returncode == 0 and re.search(r"\d of 4 jobs done, about \d+ s left", text)
    assert text.count("Compiling") == text.count("Warning: In") == 1 and "2 more warning(s)" in text
    assert all(word in text for word in ("odd 1", "odd 2", "odd 3", "[red]ended")) and "Job stats" not in text
    assert text.rindex("\x1b[?25h") > text.rindex("\x1b[?25l")  # the cursor is back
    (log,) = toy.glob(".snakemake/log/*")
    assert log.name in text and log.read_text().count("Warning: In") == log.read_text().count("rule step:") == 3


def test_a_failure_is_shown_with_what_the_job_said(toy):
    (toy / "2.says").unlink()
    printed = run(*COMMAND, cwd=toy, env=ASKED, fails=True)
    assert "2.says: No such file" in printed and "Error in rule step. Its log is 2.log" in printed
    assert "Complete log" in printed and "\x1b" not in printed


def test_an_interrupt_is_no_fault(toy):
    edit(toy / "Snakefile", "sleep 0.3", "sleep 30")
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores it
    with subprocess.Popen(COMMAND, cwd=toy, env=os.environ | ASKED, **options) as process:
        next(line for line in process.stderr if line.startswith("odd"))
        os.killpg(process.pid, signal.SIGINT)
        printed = process.stderr.read()
    assert process.returncode and "the same command goes on" in printed


def test_a_run_is_brief_and_ends_with_the_answer_even_if_nothing_is_to_be_done(finished_scenario):
    page = finished_scenario / "results/scenarios/flu/report.html"
    page.unlink()
    first, second = (epireach("run", cwd=finished_scenario).splitlines() for _ in range(2))
    assert len(first) < 20 and first[-5:] == second[-5:] and first[-1] == f"Open {page}"
    assert [line.split()[0] for line in first[-4:-1]] == ["Take-off:", "Arrival:", "Size:"]
    assert "from 200 runs" in first[-4] and "</script> (NA)" in first[-3]
    edit(page, "<h1>", "<h1> ")
    assert "rule scenario_report:" in epireach("run", "--verbose", cwd=finished_scenario)


def test_the_time_left_follows_each_rules_own_pace_but_not_the_compilers():
    now = [0.0]
    progress = Progress(["slow"] * 4 + ["quick"] * 2, 2, lambda: now[0])
    for job, (rule, seconds) in enumerate([("slow", 900), ("slow", 100), ("quick", 2)]):
        progress.start(job, rule, [f"{job}.log"])
        progress.note_compiling("0.log")
        assert (progress.seconds_left() is None) == (job < 2)
        now[0] += seconds
        progress.finish(job)
    assert progress.seconds_left() == (100 + 100 + 2) / 2
    progress.start(3, "slow", ["3.log"])
    now[0] += 100
    progress.advance("3.log", reported_share("a: 250 of 1,000 realisations from number 0 are done."))
    assert str(progress) == "3 of 6 jobs done, about 5 min left"


def test_progress_is_told_from_other_messages():
    assert reported_share("Fitting: chain 1 of 4 has taken 500 of 2,000 steps.") == 0.25
    assert reported_share("Fitting: tuning.") == 0
    assert reported_share("Warning: only 1 of 4 runs are done.") is reported_share("Trying again.") is None


def test_warnings_about_different_things_are_not_alike():
    warnings = LikeWarnings()
    texts = ["zone1.csv: 3 rows are empty.", "zone2.csv: 3 rows are empty.", "'7' is odd.", "'8' is odd."]
    assert all(warnings.is_new(f"Warning: {text}") for text in texts)
    assert not warnings.is_new("Warning: zone1.csv: 1,200 rows are empty.")


def test_a_users_text_in_the_description_stays_text(tmp_path):
    (tmp_path / "page").write_text(page := with_description("<title>", ['"><b>\x1b[2J\n', "&amp;"]))
    assert "<b>" not in page and read_description(tmp_path / "page") == ['"><b>\\x1b[2J\\n', "&amp;"]
