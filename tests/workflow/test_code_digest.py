"""A reworded error in a reader of tables reruns nothing, and any other edit does."""

import sys

import pytest

from epireach.workflow.reruns.code_digest import without_error_wording
from tests.support import copy_project, edit, run

READER = """\
def read(table, limit):
    if len(table) > 5:
        raise InputError(f"é: {limit} is too many.")  # é
    table.refuse(table.kind == "old", lambda i: "it is old.")
    table.warn(table.kind == "odd", lambda i: "it is odd.")
"""


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ('f"é: {limit} is too many."', '\n            "Too many. "\n            + hint(limit)\n        ', False),
        ('"it is old."', 'f"row {i} is old."', False),
        ("> 5", "> 6", True),
        ('== "old"', '== "new"', True),
        ("InputError", "KeyError", True),
        ("it is odd.", "it is strange.", True),
    ],
)
def test_only_the_wording_of_errors_is_left_out(old, new, matters):
    assert old in READER
    assert (without_error_wording(READER.replace(old, new)) != without_error_wording(READER)) == matters


def test_the_recipes_of_a_fit_and_of_its_network_outlast_a_reworded_error(tmp_path):
    project, scripts = copy_project(tmp_path), ["scripts/fit/tune.py", "scripts/scenarios/network.py"]
    code = "from pathlib import Path; from epireach.workflow.reruns.code_digest import code_digest\n"
    code += f"print(*(code_digest(Path(script).absolute()) for script in {scripts}))"

    def digests():
        return run(sys.executable, "-c", code, cwd=project, env={"PYTHONPATH": str(project / "src")}).split()

    before, reader = digests(), project / "src/epireach/files/tables/reader.py"
    edit(reader, 'raise InputError(f"', 'raise InputError(f"Sorry. ')
    assert digests() == before
    edit(reader, "np.flatnonzero(wrong)", "np.flatnonzero(~wrong)")
    assert not set(digests()) & set(before)
