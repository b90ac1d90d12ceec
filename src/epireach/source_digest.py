"""A digest of a source file and of all the library code that it imports, with that code's templates.

Neither Snakemake nor Numba notices a change in an imported file, so both are keyed by this digest.
"""

import ast
import hashlib
import re
from functools import cache
from pathlib import Path

from epireach.locations import PACKAGE

_IMPORT = re.compile(r"^[ \t]*(from epireach[\w.]* import (?:\([^)]*\)|.*))", re.MULTILINE)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _imported_files(file: Path) -> frozenset[Path]:
    found = set()
    for statement in _IMPORT.findall(file.read_text(encoding="utf-8")):
        node = ast.parse(statement).body[0]
        assert isinstance(node, ast.ImportFrom) and node.module
        module = PACKAGE.joinpath(*node.module.split(".")[1:])
        candidates = [module, *(module / alias.name for alias in node.names)]
        found |= {path.with_suffix(".py") for path in candidates}
    return frozenset(path for path in found if path.is_file())


def source_files(file: Path) -> set[Path]:
    """`file` and each module that it reaches through statements of the form `from epireach… import …`."""
    reached, pending = {file}, [file]
    while pending:
        new = _imported_files(pending.pop()) - reached
        reached |= new
        pending.extend(new)
    return reached


@cache
def source_digest(*files: Path) -> str:
    reached = set().union(*(source_files(file) for file in files))
    reached |= {template for folder in {path.parent for path in reached} for template in folder.glob("templates/*")}
    return hashlib.sha256("".join(sorted(map(file_digest, reached))).encode()).hexdigest()[:16]
