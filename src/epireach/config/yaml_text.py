"""YAML in which every scalar is text that knows its file and line.

YAML's own typing reads the place NO as false and 010 as 8. Here the config's model types each value.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from epireach.errors import InputError, explain_os_error
from epireach.files.tables.text import decode

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000  # after aliases are expanded
_NULLS = ("", "~", "null", "Null", "NULL")


class Text(str):
    file: Path
    line: int  # 0 where it is not known


def _text(value: str, file: Path, line: int) -> Text:
    text = Text(value)
    text.file, text.line = file, line
    return text


def from_file(value: Any, file: Path) -> Any:
    """What another reader found in the file, with text that knows at least that file."""
    if isinstance(value, Mapping):
        return {from_file(key, file): from_file(item, file) for key, item in value.items()}
    if isinstance(value, list):
        return [from_file(item, file) for item in value]
    return _text(value, file, 0) if isinstance(value, str) else value


class _ShallowLoader(yaml.BaseLoader):
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            mark = self.peek_event().start_mark
            raise yaml.MarkedYAMLError(problem=f"nested over {MAX_DEPTH} levels deep", problem_mark=mark)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class _Reader:
    def __init__(self, file: Path) -> None:
        self.file = file
        self.values = 0

    def fail(self, node: yaml.Node, message: str) -> InputError:
        return InputError(f"{self.file}, line {node.start_mark.line + 1}: {message}")

    def value(self, node: yaml.Node, depth: int = 0) -> Any:
        self.values += 1
        if depth > MAX_DEPTH or self.values > MAX_VALUES:
            raise self.fail(node, f"over {MAX_DEPTH} levels or {MAX_VALUES:,} values, counting aliases. Use fewer.")
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, depth + 1)
        try:  # JSON escapes a rare letter as two halves, which PyYAML leaves apart
            whole = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeError:
            raise self.fail(node, "a \\u escape is only half of a letter. Write the letter itself.") from None
        return _text(whole, self.file, node.start_mark.line + 1)

    def mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.value(key_node, depth), self.value(value_node, depth)
            if not isinstance(key, str):
                raise self.fail(key_node, "a key must be plain text.")
            if key in own:
                raise self.fail(key_node, f"the key {str(key)!r} is given twice. Remove one.")
            if key == "<<":
                for parent in value if isinstance(value, list) else [value]:
                    if not isinstance(parent, dict):
                        raise self.fail(key_node, "`<<` must merge a mapping.")
                    inherited = parent | inherited
            else:
                own[key] = None if value in _NULLS and not value_node.style else value
        return inherited | own


def _as_yaml(text: str) -> str:
    """JSON is YAML, unless it is indented with tabs."""
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return text
    return text.replace("\t", " ")


def read_flag(text: str, flag: str) -> Any:
    """A flag's value that is YAML, as plain values."""
    try:
        node = yaml.compose(text, _ShallowLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{flag}: this is not valid YAML. Write it as in '{{file: a.csv, header: false}}'.") from error
    return node and json.loads(json.dumps(_Reader(Path(flag)).value(node)))


def read_yaml(file: Path) -> dict[str, Any]:
    try:
        if file.stat().st_size > MAX_BYTES:
            raise InputError(f"{file} is over {MAX_BYTES:,} bytes, too large for a config. Is it the right file?")
        text = decode(file.read_bytes(), str(file))
        node = yaml.compose(_as_yaml(text), _ShallowLoader)
    except (FileNotFoundError, IsADirectoryError) as error:
        raise InputError(f"There is no config file {file}. `epireach init DIR` writes one.") from error
    except OSError as error:
        raise InputError(explain_os_error(error)) from error
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{file}, line {line}: this is not valid YAML ({error.problem}). "
            "Indent with spaces, and check the colons, brackets and quotes."
        ) from error
    except yaml.YAMLError as error:
        raise InputError(f"{file} holds a control character, which YAML forbids. Remove it.") from error
    content = {} if node is None else _Reader(file).value(node)
    if not isinstance(content, dict):
        raise InputError(f"{file}, line 1: a config is a list of `key: value` lines.")
    return content
