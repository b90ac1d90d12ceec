"""A digest of the code that a job runs, for its recipe.

It leaves out the wording of the errors in the readers of tables. A job that raises one writes no result, so that
wording cannot change a result, and every fit follows from a reader. Warnings count, since results store them.
"""

import ast
import hashlib
from functools import cache
from pathlib import Path

from epireach.locations import PACKAGE
from epireach.source_digest import file_digest, source_files

_READERS = ("files/*.py", "files/*/*.py", "scenarios/inputs/*.py", "scenarios/fit/observations.py")


def _is_text(node: ast.expr) -> bool:
    """Whether it is a message: a string, a sum that holds one, or a function that returns one."""
    match node:
        case ast.Constant(str()) | ast.JoinedStr():
            return True
        case ast.Lambda(body=body):
            return _is_text(body)
        case ast.BinOp(left, ast.Add(), right):
            return _is_text(left) or _is_text(right)
    return False


def _error_call(node: ast.AST) -> ast.Call | None:
    """The call in `raise SomeError(…)` or in `table.refuse(…)`."""
    match node:
        case ast.Raise(exc=ast.Call(func=ast.Name(name)) as call) if name.endswith("Error"):
            return call
        case ast.Expr(value=ast.Call(func=ast.Attribute(attr="refuse") | ast.Name("refuse")) as call):
            return call
    return None


def without_error_wording(source: str) -> str:
    """The source with each call that raises an error on one line, and with no message among its arguments."""
    lines = [line.encode() for line in source.split("\n")]  # the parser counts columns in bytes
    calls = [call for node in ast.walk(ast.parse(source)) if (call := _error_call(node))]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset), reverse=True):
        assert call.end_lineno
        call.args = [argument for argument in call.args if not _is_text(argument)]
        before, after = lines[call.lineno - 1][: call.col_offset], lines[call.end_lineno - 1][call.end_col_offset :]
        lines[call.lineno - 1 : call.end_lineno] = [before + ast.unparse(call).encode() + after]
    return b"\n".join(lines).decode()


@cache
def _digest(path: Path) -> str:
    if path.is_relative_to(PACKAGE) and any(map(path.relative_to(PACKAGE).match, _READERS)):
        return hashlib.sha256(without_error_wording(path.read_text(encoding="utf-8")).encode()).hexdigest()
    return file_digest(path)


@cache
def code_digest(script: Path) -> str:
    """Of the script, all the library code that it imports, and that code's templates."""
    reached = source_files(script)
    reached |= {template for folder in {path.parent for path in reached} for template in folder.glob("templates/*")}
    return hashlib.sha256("".join(sorted(map(_digest, reached))).encode()).hexdigest()[:16]
