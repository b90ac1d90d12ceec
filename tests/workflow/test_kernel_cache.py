import sys

import pytest

from tests.support import run

PROGRAM = """
import sys
import numpy as np
from epireach.compiling import kernel

@kernel
def first(values):
    return values[0]

assert first(np.ones(2, sys.argv[1])) == 1
print("hits:", sum(first.stats.cache_hits.values()))
"""


def test_each_processor_and_signature_has_its_own_file_of_machine_code(tmp_path):
    """Numba numbers its files, so two that compile for other processors or types would both write number 1."""
    (tmp_path / "program.py").write_text(PROGRAM)

    def call(*arguments, **variables):
        return run(
            sys.executable, tmp_path / "program.py", *arguments, env={"EPIREACH_CACHE": str(tmp_path)} | variables
        )

    call("float64")
    call("float64", NUMBA_CPU_NAME="generic")
    call("int32")
    assert len([*tmp_path.rglob("*.nbc")]) == 3
    assert "hits: 1" in call("float64")


def test_a_copy_of_the_source_needs_no_compiling_and_an_edited_one_does(tmp_path):
    for folder, text, hits in [("a", PROGRAM, 0), ("b", PROGRAM, 1), ("c", PROGRAM.replace("[0]", "[1]"), 0)]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "program.py").write_text(text)
        printed = run(sys.executable, tmp_path / folder / "program.py", "int32", env={"EPIREACH_CACHE": str(tmp_path)})
        assert f"hits: {hits}" in printed


@pytest.fixture
def program(tmp_path):
    """Runs the program, after some lines of set-up, with tmp_path/cache as its cache."""
    (tmp_path / "program.py").write_text(PROGRAM)

    def call(set_up=""):
        code = f"{set_up}\nimport runpy; runpy.run_path({str(tmp_path / 'program.py')!r})"
        variables = {"EPIREACH_CACHE": str(tmp_path / "cache"), "XDG_CACHE_HOME": str(tmp_path / "home")}
        return run(sys.executable, "-c", code, "int32", env=variables)

    return call


@pytest.mark.parametrize("damage", [lambda kept: kept[:100], lambda kept: kept[:3000] + b"?!" + kept[3002:]])
def test_a_damaged_kernel_is_compiled_again_and_replaced(program, tmp_path, damage):
    program()
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    printed = program()
    assert "is damaged" in printed and "hits: 0" in printed
    assert "hits: 1" in program()


def test_a_kernel_that_cannot_be_saved_still_runs(program, tmp_path):
    printed = program("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))")
    assert "cannot be kept" in printed and "hits: 0" in printed
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


FULL = """
import shutil
usage = shutil.disk_usage
shutil.disk_usage = lambda path: usage(path)._replace(free=0) if path.name == "cache" else usage(path)
"""


def test_a_cache_that_cannot_be_written_is_named_and_still_read(program, tmp_path):
    assert "hits: 0" in program(FULL)
    assert len([*(tmp_path / "home").rglob("*.nbc")]) == 1
    (tmp_path / "cache").rmdir()
    (tmp_path / "home" / "epireach").rename(tmp_path / "cache")
    printed = program(FULL)
    assert "hits: 1" in printed
    assert printed.count(f"cannot write in the cache {tmp_path / 'cache'} (The disk is full)") == 1
