"""Says, before `make` installs anything, whether the locked requirements have wheels for this Python and machine.

Any Python 3 must be able to run this, so it uses the standard library alone.
"""

import os
import platform
import sys

OLDEST, NEWEST = (3, 11), (3, 13)
GLIBC = (2, 28)


def obstacle(python: "tuple[int, ...]", system: str, machine: str, libc: "tuple[str, str]") -> str:
    if not OLDEST <= python <= NEWEST:
        fix = "Remove any .venv, and run: make PYTHON=python3.13"
        return "epireach needs Python 3.11 to 3.13, and this is " + ".".join(map(str, python)) + ". " + fix
    if system == "Darwin" and machine != "arm64":
        return "Numba has no wheels for Intel Macs. Use a Linux container, or on Apple silicon an arm64 Python."
    if system == "Linux" and machine not in ("x86_64", "aarch64"):
        return "Numba has no wheels for " + machine + ". Use an x86-64 or ARM64 machine."
    if system == "Linux" and (libc[0] != "glibc" or tuple(map(int, libc[1].split(".")[:2])) < GLIBC):
        return "The locked wheels need glibc 2.28 or later. Use a container with a newer Linux."
    return ""


if __name__ == "__main__":
    found = obstacle(sys.version_info[:2], platform.system(), platform.machine(), platform.libc_ver())
    if found and sys.version_info < OLDEST:
        sys.exit("Error: " + found)
    if found and not os.environ.get("FROM_SOURCE"):
        sys.exit("Error: " + found + "\nNothing was installed. To compile what is lacking yourself: make FROM_SOURCE=1")
