"""The keys that say how a table is kept. docs/files.md describes each."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    Tag,
    WrapValidator,
    model_validator,
)

from epireach.config.base import Encoding, ExistingFile, Section, Whole


def _as_text(value: Any) -> Any:
    """A config's scalars are text already, but Python's are not."""
    return str(value) if isinstance(value, int | float) else value


def _one_or_list(given: Any) -> str:
    return "[list]" if isinstance(given, list | tuple) else "[one]"


def _distinct(values: Any) -> Any:
    if isinstance(values, list) and len({*values}) < len(values):
        raise ValueError("lists something twice. Remove one.")
    return values


def _date_formats(formats: Any) -> Any:
    for form in [formats] if isinstance(formats, str) else formats:
        parts = re.findall("%(.?)", form)
        is_known = {*parts} <= {*"YymbBdjaAHIMSpfzZ"} and len({*parts}) == len(parts)
        if not (is_known and {*parts} & {*"Yy"} and {*parts} & {*"mbBj"}):
            raise ValueError(
                f'{form[:60]!r} is no format of dates. Write the day, month and year as in "%d/%m/%Y", with %y for a '
                "year of two digits and %b for Jan. For a year and a week, give `weeks`."
            )
    return formats


Word = Annotated[str, BeforeValidator(_as_text)]
Words = Annotated[
    Annotated[Word, Tag("[one]")] | Annotated[list[Word], Field(min_length=1), Tag("[list]")],
    Discriminator(_one_or_list),
    AfterValidator(_distinct),
]
_Filter = dict[Word, Words]
_Filters = Annotated[
    Annotated[_Filter, Tag("[one]")] | Annotated[list[_Filter], Tag("[list]")], Discriminator(_one_or_list)
]
Period = Literal["day", "week", "month", "year"]
RowIds = Literal["rows_from_0", "rows_from_1"]


class PlaceColumns(Section):
    id: Words | None = None
    population: Words | None = None
    name: Words | None = None
    country: Word | None = None
    latitude: Word | None = None
    longitude: Word | None = None
    date: Words | None = None


class LinkColumns(Section):
    origin: Words | None = None
    destination: Words | None = None
    travellers: Words | None = None
    date: Words | None = None


class FirstCaseColumns(Section):
    place: Words | None = None
    country: Word | None = None
    date: Words | None = None


class ContactColumns(Section):
    source: Words | None = None
    target: Words | None = None
    probability: Word | None = None
    start: Word | None = None
    end: Word | None = None
    t: Word | None = None


class TableKeys(Section):
    """Those of every table."""

    header: bool | None = None
    where: _Filter | None = None
    exclude: _Filters | None = None
    fill_down: Words | None = None
    sheet: Word | None = None
    member: Word | None = None
    encoding: Encoding | None = None
    decimal: Literal[".", ","] | None = None

    @property
    def keys(self) -> dict[str, Any]:
        """For the reader: those that were given, but for the file."""
        return self.model_dump(exclude={"file"}, exclude_none=True)


class DateKeys(Section):
    """Those of every table that may have dates. docs/surveillance.md describes each."""

    weeks: Literal["iso", "mmwr"] | None = None
    date_format: Annotated[Words, AfterValidator(_date_formats)] | None = None
    dated_by: Literal["start", "end"] | None = None


class CountKeys(DateKeys):
    """Those of every table that counts cases or journeys."""

    line_list: bool | None = None
    blanks: Literal["missing", "carried"] | None = None
    suppressed: Annotated[Whole, Field(ge=1, le=1000)] | None = None


class PlaceKeys(DateKeys, TableKeys):
    blanks: Literal["missing"] | None = None
    columns: PlaceColumns | None = None
    ids: Literal["id", "name", RowIds] | None = None
    repeats: Literal["sum", "mean"] | None = None


class LinkKeys(CountKeys, TableKeys):
    columns: LinkColumns | None = None
    rows: Literal["origins", "destinations"] | None = None
    values: Literal["people", "shares", "percentages"] | None = None
    ids: Literal["id", "name", RowIds] | None = None
    outside: Literal["drop"] | None = None
    repeats: Literal["sum", "mean"] | None = None
    period: Period | None = None
    both_ways: bool | None = None


class FirstCaseKeys(DateKeys, TableKeys):
    line_list: bool | None = None
    columns: FirstCaseColumns | None = None
    ids: Literal["id", "name"] | None = None
    outside: Literal["drop"] | None = None


class _File(Section):
    file: ExistingFile


class ContactFile(TableKeys, _File):
    columns: ContactColumns | None = None


class PlaceFile(PlaceKeys, _File):
    pass


class LinkFile(LinkKeys, _File):
    pass


def table_form(given: Any) -> str:
    return "[keys]" if isinstance(given, dict | Section) else "[path]"


Keys = TypeVar("Keys")
PathOr = Annotated[Annotated[ExistingFile, Tag("[path]")] | Annotated[Keys, Tag("[keys]")], Discriminator(table_form)]


def file_of(table: Path | _File) -> Path:
    return table if isinstance(table, Path) else table.file


def is_table(given: Any) -> bool:
    """Whether a key that takes other things too was given a table."""
    if isinstance(given, Mapping):
        return "file" in given
    return isinstance(given, str | os.PathLike | pd.DataFrame | np.ndarray | QuestionTable)


_FileOrFrame = Annotated[
    ExistingFile,
    WrapValidator(lambda given, as_file: given if isinstance(given, pd.DataFrame) else as_file(given)),
    PlainSerializer(lambda given: given),
]


class QuestionTable(TableKeys):
    """A table outside the network, until `scenarios.reading.read_tables` puts what it holds in its place."""

    file: _FileOrFrame

    @model_validator(mode="before")
    @classmethod
    def _may_have_no_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping | QuestionTable):
            given = {"file": given}
        if isinstance(given, Mapping) and isinstance(array := given.get("file"), np.ndarray) and array.ndim == 2:
            return {"header": False, **given, "file": pd.DataFrame(array)}
        return given


def tables_in(value: Any, key: tuple[str | int, ...] = ()) -> dict[tuple[str | int, ...], QuestionTable]:
    """Each one within a section, under its key."""
    if isinstance(value, QuestionTable):
        return {key: value}
    parts = vars(value) if isinstance(value, Section) else dict(enumerate(value)) if isinstance(value, list) else value
    if not isinstance(parts, dict):
        return {}
    return {found: table for step, part in parts.items() for found, table in tables_in(part, (*key, step)).items()}


class GroupContactColumns(Section):
    origin: Words | None = None
    destination: Words | None = None
    contacts: Words | None = None


class GroupContactTable(QuestionTable):
    columns: GroupContactColumns | None = None
    rows: Literal["origins", "destinations"] | None = None
    ids: Literal["id", RowIds] | None = None
    repeats: Literal["sum"] | None = None
    period: Period | None = None
    per_capita: bool | None = None


class ShareColumns(Section):
    group: Words | None = None
    share: Words | None = None


class ShareTable(QuestionTable):
    columns: ShareColumns | None = None
    repeats: Literal["sum"] | None = None


class ImportColumns(Section):
    place: Words | None = None
    day: Word | None = None
    week: Word | None = None
    date: Words | None = None
    cases: Words | None = None


class ImportTable(CountKeys, QuestionTable):
    columns: ImportColumns | None = None
    ids: Literal["id", "name"] | None = None
    outside: Literal["drop"] | None = None
    repeats: Literal["sum"] | None = None  # they are added in any case
