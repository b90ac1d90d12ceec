"""Reading a question's tables into the question itself, so that a plan needs no file.

To give another key tables: type them as `QuestionTable`s, and add the key's reader to `READERS`.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import create_model

from epireach.config.base import Section
from epireach.config.conditions import MAX_IMPORTS
from epireach.config.loading import validate
from epireach.config.scenarios import Question
from epireach.config.tables import ImportTable
from epireach.errors import InputError, about
from epireach.files.surveillance.imports import read_imports
from epireach.files.tables.given import Dialect
from epireach.networks.network import Network
from epireach.scenarios.inputs.group_reading import read_groups
from epireach.scenarios.inputs.sources import Sources


def _read_imports(imports: list[Any], sources: Sources) -> list[Any]:
    """A table's first row takes its place and the others come last, so each entry keeps its number."""
    entries, later = [], list[Any]()
    for number, entry in enumerate(imports):
        if not isinstance(entry, ImportTable):
            entries.append(entry.model_dump())
            continue
        with about("imports", number):
            given = sources.given(entry, ("imports", number))
            table, warnings = read_imports(given, sources.network, sources.start_date, sources.days)
            if len(imports) + len(later) + len(table) - 1 > MAX_IMPORTS:
                raise InputError(f"{given.name} makes over {MAX_IMPORTS:,} imports, the limit. Give weekly totals.")
        sources.warnings.extend(warnings)
        first, *others = table.to_dict("records")
        entries.append(first)
        later += others
    return entries + later


# From a key's value to the same key's, with no table and in what JSON can hold.
READERS: dict[str, Callable[[Any, Sources], Any]] = {"groups": read_groups, "imports": _read_imports}


class ReadQuestion(NamedTuple):
    question: Question
    warnings: list[str]


def checked_sections(raw: Mapping[str, Any]) -> dict[str, Any]:
    """Some keys of a question, checked apart from the rest."""
    fields: dict[str, Any] = {key: (Question.model_fields[key].rebuild_annotation(), ...) for key in raw}
    return dict(validate(create_model("Sections", __base__=Section, **fields), raw))


def read_sections(sections: Mapping[str, Any], sources: Sources) -> dict[str, Any]:
    return {key: READERS[key](section, sources) for key, section in sections.items()}


def read_tables(
    question: Question, network: Network, mirror: Path | None = None, raw: Any = None, dialect: Dialect = "config"
) -> ReadQuestion:
    """`raw` is the scenario as it was written."""
    if not (unread := question.unread):
        return ReadQuestion(question, [])
    sources = Sources(network, question.start_date, question.days, mirror, raw, dialect)
    read = checked_sections(read_sections(unread, sources))
    return ReadQuestion(question.model_copy(update=read), sources.warnings)
