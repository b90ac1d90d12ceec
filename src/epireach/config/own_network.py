"""The keys of a user's own network: as a config has them, with files, and as flags and Python do, beside tables."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from epireach.config.base import Encoding, ExistingFile, Probability, Section, problem
from epireach.config.loading import validate
from epireach.config.tables import (
    LinkColumns,
    LinkFile,
    LinkKeys,
    PathOr,
    Period,
    PlaceColumns,
    PlaceFile,
    PlaceKeys,
    file_of,
    table_form,
)
from epireach.errors import InputError
from epireach.files.tables.given import TABLES, Source


class Columns(LinkColumns, PlaceColumns):
    """The user's name for each column."""


class RadiationKeys(Section):
    model: Literal["radiation"]
    share: Probability | None = None


def _fraction(value: Any) -> Any:
    """Let 1/3 stand for a third."""
    found = re.fullmatch(r"(\d{1,9}) ?/ ?([1-9]\d{0,8})", value) if isinstance(value, str) else None
    return int(found[1]) / int(found[2]) if found else value


def _commuters_form(given: Any) -> str:
    is_model = isinstance(given, dict) and "file" not in given and not {"model", "share"}.isdisjoint(given)
    return "[model]" if is_model or isinstance(given, RadiationKeys) else table_form(given)


_Radiation = Annotated[RadiationKeys, Tag("[model]")]


class _Network(Section):
    places: Any = None
    country: str | None = None
    flows: Any = None
    commuters: Any = None
    time_away: Annotated[Probability, BeforeValidator(_fraction)] | None = None
    period: Period = "day"
    both_ways: bool = False
    columns: Columns = Columns()
    encoding: Encoding | None = None
    decimal: Literal[".", ","] | None = None

    @model_validator(mode="before")
    @classmethod
    def _has_keys_in_their_place(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key in LinkKeys.model_fields and key not in cls.model_fields:
                raise problem(key, f"belongs to one table, as in `flows: {{file: flows.csv, {key}: {given[key]}}}`.")
            if key == "commuters" and isinstance(given[key], str) and given[key] == "radiation":
                return given | {key: {"model": given[key]}}
        return given

    @model_validator(mode="after")
    def _is_one_network(self) -> Self:
        if self.places is None and self.country is None:
            raise problem("places", "this key is required, unless `country` is given. Add it.")
        if self.places is not None and self.country is not None:
            raise problem("country", "builds the places from its towns, so it cannot go with `places`. Remove one.")
        if self.time_away is not None and self.commuters is None and self.country is None:
            raise problem("time_away", "is for `commuters`, and there are none. Add them or remove it.")
        if self.flows is None and (self.commuters is None or isinstance(self.commuters, RadiationKeys)):
            for key in ("period", "both_ways"):
                if getattr(self, key) != _Network.model_fields[key].default:
                    raise problem(key, "is for a table of `flows` or `commuters`, and there is none. Remove it.")
        return self

    @property
    def keys(self) -> dict[str, Any]:
        """For the reader: plain values, with no file."""
        keys = self.model_dump(exclude=set(TABLES), exclude_none=True)
        for role in TABLES:
            if (table := getattr(self, role)) is not None:
                keys[role] = {} if isinstance(table, Path) else table.model_dump(exclude={"file"}, exclude_none=True)
        return keys


class NetworkKeys(_Network):
    places: PlaceKeys | None = None
    flows: LinkKeys | None = None
    commuters: Annotated[Annotated[LinkKeys, Tag("[keys]")] | _Radiation, Discriminator(_commuters_form)] | None = None


class NetworkFiles(_Network):
    places: PathOr[PlaceFile] | None = None
    flows: PathOr[LinkFile] | None = None
    commuters: (
        Annotated[
            Annotated[ExistingFile, Tag("[path]")] | Annotated[LinkFile, Tag("[keys]")] | _Radiation,
            Discriminator(_commuters_form),
        ]
        | None
    ) = None

    @property
    def files(self) -> dict[str, Path]:
        tables = {role: getattr(self, role) for role in TABLES}
        return {
            role: file_of(table) for role, table in tables.items() if isinstance(table, Path | PlaceFile | LinkFile)
        }


def split_table(role: str, table: Any) -> tuple[Source, dict[str, Any]]:
    """A path, a DataFrame, an array, or a mapping with one as its `file`: that, and the other keys."""
    keys = dict(table) if isinstance(table, Mapping) else {"file": table}
    source = keys.pop("file", None)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        return (role, pd.DataFrame(source)), {"header": False} | keys
    if isinstance(source, pd.DataFrame):
        return (role, source), keys
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{role}: give a path or a DataFrame, or a mapping that has one as its `file`.")
    return Path(source), keys


def split_network(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Source]]:
    """From a network's keys with tables in them: the checked keys, and the tables."""
    keys, sources = {key: value for key, value in given.items() if value is not None}, {}
    for role in TABLES:
        table = keys.get(role)
        is_model = _commuters_form(table) == "[model]" or (isinstance(table, str) and table == "radiation")
        if table is not None and not (role == "commuters" and is_model):
            sources[role], keys[role] = split_table(role, table)
    return validate(NetworkKeys, keys).keys, sources
