import re
import runpy
import shutil
import sys

import pytest

from tests.support import ROOT, run

obstacle = runpy.run_path(str(ROOT / "scripts" / "check_platform.py"))["obstacle"]
GLIBC, NONE = ("glibc", "2.36"), ("", "")


@pytest.mark.parametrize(
    ("platform", "message"),
    [
        (((3, 11), "Linux", "x86_64", GLIBC), "^$"),
        (((3, 13), "Darwin", "arm64", NONE), "^$"),
        (((3, 10), "Linux", "x86_64", GLIBC), "3.11 to 3.13, and this is 3.10"),
        (((3, 14), "Linux", "x86_64", GLIBC), "this is 3.14. .*PYTHON="),
        (((3, 12), "Darwin", "x86_64", NONE), "Intel Macs"),
        (((3, 12), "Linux", "ppc64le", GLIBC), "ppc64le"),
        (((3, 12), "Linux", "x86_64", ("glibc", "2.17")), "glibc 2.28"),
        (((3, 12), "Linux", "x86_64", NONE), "glibc 2.28"),
    ],
)
def test_which_platforms_have_wheels(platform, message):
    assert re.search(message, obstacle(*platform))


def test_make_says_so_before_it_installs(tmp_path):
    (tmp_path / "scripts").mkdir()
    for name in ("Makefile", "pyproject.toml", "requirements.txt", "scripts/check_platform.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.version_info = (3, 14, 0)\n")
    printed = run("make", f"PYTHON={sys.executable}", cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)}, fails=True)
    assert "this is 3.14" in printed and not (tmp_path / ".venv").exists()
    assert "Python 3.11 to 3.13" in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_plain_install_has_what_snakemakes_report_needs():
    """The tests' own environment would hide the lack, since pytest brings Pygments too."""
    assert re.search("^pygments==", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    assert '"snakemake[reports]' in (ROOT / "pyproject.toml").read_text()
