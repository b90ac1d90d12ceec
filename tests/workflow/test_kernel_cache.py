import sys

from tests.support import run

PROGRAM = """
import sys
import numpy as np
from numba.core.caching import IndexDataCacheFile
from epireach.compiling import kernel

@kernel
def first(values):
    return values[0]

if "racing" in sys.argv:  # it reads the index before the other process has written it
    IndexDataCacheFile._load_index = lambda _: {}
assert first(np.ones(2, sys.argv[1])) == 1
print("hits:", sum(first.stats.cache_hits.values()))
"""


def test_processes_that_compile_at_once_share_no_file_of_machine_code(tmp_path):
    """Numba numbers its files, so two that compile for other processors or types would both write number 1."""
    (tmp_path / "program.py").write_text(PROGRAM)

    def call(*arguments, **variables):
        return run(
            sys.executable, tmp_path / "program.py", *arguments, env={"EPIREACH_CACHE": str(tmp_path)} | variables
        )

    call("float64", "racing")
    call("float64", "racing", NUMBA_CPU_NAME="generic")
    call("int32", "racing")
    assert len([*tmp_path.rglob("*.nbc")]) == 3
    assert "hits: 1" in call("float64")


def test_a_copy_of_the_source_needs_no_compiling_and_an_edited_one_does(tmp_path):
    for folder, text, hits in [("a", PROGRAM, 0), ("b", PROGRAM, 1), ("c", PROGRAM.replace("[0]", "[1]"), 0)]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "program.py").write_text(text)
        printed = run(sys.executable, tmp_path / folder / "program.py", "int32", env={"EPIREACH_CACHE": str(tmp_path)})
        assert f"hits: {hits}" in printed
