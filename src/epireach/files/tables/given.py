"""A table as the user gave it, and the words in which they would give it with another key."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, Literal

import pandas as pd

from epireach.errors import InputError

# A table is a file, or a DataFrame with a name for its errors.
Source = Path | tuple[str, pd.DataFrame]
TABLES = ("places", "flows", "commuters")  # of a network
Dialect = Literal["config", "flags", "python"]
Filter = Mapping[str, str | Sequence[str]]  # each column's value, or a list of them


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/files.md describes each. None is a key that was not given, which a doubt may then offer."""

    columns: Mapping[str, str | Sequence[str] | None] = field(default_factory=dict)
    header: bool = True
    where: Filter = field(default_factory=dict)
    exclude: Filter | Sequence[Filter] = ()
    fill_down: str | Sequence[str] = ()
    weeks: str | None = None
    date_format: str | Sequence[str] = ()
    dated_by: str | None = None
    line_list: bool = False
    blanks: str | None = None
    suppressed: int | None = None
    per_capita: bool | None = None
    rows: str | None = None
    values: str | None = None
    ids: str | None = None
    outside: str | None = None
    repeats: str | None = None
    period: str = "day"
    both_ways: bool = False
    sheet: str | None = None
    member: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @property
    def exclusions(self) -> list[Filter]:
        return [own for own in ([self.exclude] if isinstance(self.exclude, Mapping) else self.exclude) if own]

    @property
    def filtered_by(self) -> list[str]:
        """The columns that `where` and `exclude` name."""
        return list(dict.fromkeys(name for columns in (self.where, *self.exclusions) for name in columns))

    def excluding(self, column: str, value: str | list[str]) -> Filter | list[Filter]:
        """The key `exclude`, with these rows too."""
        return [*self.exclusions, {column: value}] if self.exclusions else {column: value}


def listed(spec: str | int | Sequence[str | int]) -> list[str]:
    """Columns as text. A key that is tried before it is offered may give a column with no title by its position."""
    return [str(spec)] if isinstance(spec, str | int) else [*map(str, spec)]


class LeadingWarning(str):
    """A warning that the table may have been read wrongly, which is shown before all else."""


class MissingKeyError(InputError):
    """Keys would mend it. Whoever knows how the table was given adds them to the message."""

    def __init__(self, message: str, **keys: Any) -> None:
        super().__init__(message)
        self.keys = keys


def as_yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_yaml, value))}]"
    is_plain = isinstance(value, str) and re.fullmatch(r"[\w./][\w./-]*", value) and value.lower() != "null"
    return value if is_plain else json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True, eq=False)
class Given:
    source: Source
    role: str = ""  # the key that names the table, such as flows; "" where that takes only a path
    keys: Mapping[str, Any] = field(default_factory=dict)  # its own, which override `shared`
    shared: Options = field(default_factory=Options)
    written: str = ""  # its path as the user wrote it. Results store warnings, so a job leaves this out
    dialect: Dialect = "config"

    @cached_property
    def options(self) -> Options:
        columns = {**self.shared.columns, **self.keys.get("columns", {})}
        return replace(self.shared, **{**self.keys, "columns": columns})

    @property
    def name(self) -> str:
        return self.source[0] if isinstance(self.source, tuple) else str(self.source)

    @property
    def short_name(self) -> str:
        """For warnings, which results store."""
        return PurePath(self.name).name

    def with_keys(self, **keys: Any) -> "Given":
        """The roles of `columns` are added to those that it has. None takes one away."""
        if "columns" in keys:
            merged = {**self.keys.get("columns", {}), **keys["columns"]}
            keys["columns"] = {role: spec for role, spec in merged.items() if spec is not None}
        return replace(self, keys={**self.keys, **keys})

    def fix(self, **keys: Any) -> str:
        """The table with these keys too, ready to paste."""
        entry = {"file": self.written or self.short_name, **self.with_keys(**keys).keys}
        if self.dialect == "flags":
            return f"`--{self.role.replace('_', '-')} {shlex.quote(as_yaml(entry))}`"
        if self.dialect == "python":
            text = repr(entry)
            if isinstance(self.source, tuple):
                text = text.replace(repr(entry["file"]), self.role, 1)
            return f"`{self.role}={text}`"
        return f"`{self.role}: {as_yaml(entry)}`"


def as_given(table: Source | Given, role: str, shared: Options) -> Given:
    return replace(table, shared=shared) if isinstance(table, Given) else Given(table, role, shared=shared)
