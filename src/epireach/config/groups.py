"""A scenario's groups. docs/groups.md describes each key."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from epireach.config.base import Distinct, NonNegative, Probability, Section, Whole, problem
from epireach.config.tables import GroupContactTable, ShareTable, Word, Words, is_table
from epireach.config.uncertain import OWN_KEYS, AnyFactor
from epireach.errors import InputError

ALL = "all"  # the group that stands for everybody in the tables, and the setting of contacts that have none
MAX_GROUPS = 101  # each year of age
ROUNDING = 0.005  # by which shares may miss 1


def check_group_names(names: Iterable[str]) -> None:
    for number, name in enumerate(names, 1):
        if name.casefold() == ALL:
            raise InputError(f"no group may be called {name!r}, which stands for everybody in the results. Rename it.")
        if name in OWN_KEYS:
            raise InputError(f"no group may be called {name!r}, which is a key of uncertain numbers. Rename it.")
        if not name.strip():
            raise InputError("a group has no name. Give it one.")
        if number > MAX_GROUPS:
            raise InputError(f"there are over {MAX_GROUPS} groups, which is the limit. Merge some.")


def _is_number(given: Any) -> bool:
    is_digits = isinstance(given, str) and re.fullmatch(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)? ?[%％]?", given)
    return bool(is_digits) or not isinstance(given, str | list | tuple)


def _shares_form(given: Any) -> str:
    if is_table(given):
        return "[table]"
    return "[columns]" if isinstance(given, Mapping) and not any(map(_is_number, given.values())) else "[numbers]"


def _is_matrix(given: Any) -> bool:
    """Whether it is written out: as a list of rows, or by the row's group and then the column's."""
    if isinstance(given, Mapping) and given and not is_table(given):
        return all(
            isinstance(row, Mapping)
            and not is_table(row)
            and all(map(_is_number, row.values()))
            and not any(isinstance(cell, Mapping) for cell in row.values())
            for row in given.values()
        )
    return isinstance(given, list | tuple)


def _labelled(matrix: Any, shares: Any, key: tuple[str, ...]) -> Any:
    if isinstance(matrix, Mapping):
        return matrix
    if is_table(shares) or not isinstance(shares, Mapping | list):
        raise problem(key, "a list of rows has no labels, so `shares` must name the groups in its order. Add them.")
    if len(matrix) != len(shares) or any(not isinstance(r, list | tuple) or len(r) != len(shares) for r in matrix):
        raise problem(key, f"is not square. Give {len(shares)} rows of {len(shares)} numbers, one for each group.")
    return {name: dict(zip(shares, row, strict=True)) for name, row in zip(shares, matrix, strict=True)}


class Groups(Section):
    country: str | None = None
    bands: Annotated[list[Whole], Field(min_length=1, max_length=MAX_GROUPS)] | None = None
    shares: (
        Annotated[
            Annotated[dict[Word, Probability], Field(min_length=1), Tag("[numbers]")]
            | Annotated[dict[Word, Words], Field(min_length=1), Tag("[columns]")]
            | Annotated[ShareTable, Tag("[table]")],
            Discriminator(_shares_form),
        ]
        | None
    ) = None
    contacts: (
        Annotated[
            Annotated[GroupContactTable, Tag("[table]")]
            | Annotated[dict[Word, GroupContactTable], Field(min_length=1, max_length=50), Tag("[settings]")],
            Discriminator(lambda given: "[table]" if is_table(given) else "[settings]"),
        ]
        | None
    ) = None
    susceptibility: dict[Word, AnyFactor] = Field({})
    infectiousness: dict[Word, AnyFactor] = Field({})
    commuting: Distinct[Word] | None = None
    # What reading leaves in the place of `country`, `bands`, `contacts` and columns.
    matrices: dict[Word, dict[Word, dict[Word, NonNegative]]] = Field({})  # setting, row's group, column's group
    place_shares: tuple[tuple[float, ...], ...] = ()  # [group, place]
    source: str = ""  # in words

    @model_validator(mode="before")
    @classmethod
    def _may_be_written_out(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        shares, contacts = given.get("shares"), given.get("contacts")
        if isinstance(shares, pd.Series):
            shares = shares.to_dict()
        elif isinstance(shares, list) and shares:
            if any(map(_is_number, shares)) or not all(isinstance(name, str) for name in shares):
                raise problem("shares", "name each group, as in {young: 0.3, old: 0.7}, or list the places' columns.")
            shares = {name: name for name in shares}
        given = given | {"shares": shares}
        if _is_matrix(contacts):
            return given | {"contacts": None, "matrices": {ALL: _labelled(contacts, shares, ("contacts",))}}
        if isinstance(contacts, Mapping) and not is_table(contacts) and any(map(_is_matrix, contacts.values())):
            written = {s: _labelled(rows, shares, ("contacts", s)) for s, rows in contacts.items() if _is_matrix(rows)}
            tables = {setting: table for setting, table in contacts.items() if setting not in written}
            return given | {"contacts": tables or None, "matrices": written}
        return given

    @field_validator("bands")
    @classmethod
    def _ascend(cls, bands: list[int] | None) -> list[int] | None:
        if any(low >= high for low, high in pairwise(bands or ())):
            raise ValueError("give the age at which each band begins, in rising order, as in [0, 20, 65].")
        return bands

    @field_validator("shares")
    @classmethod
    def _are_of_everybody(cls, shares: Any) -> Any:
        if isinstance(shares, dict):
            check_group_names(shares)
            if isinstance(next(iter(shares.values())), float) and abs((total := sum(shares.values())) - 1) > ROUNDING:
                raise ValueError(f"they add up to {total:.4g}, not 1. Correct them, or add a group for the others.")
        return shares

    @model_validator(mode="after")
    def _say_who_there_is(self) -> Self:
        if not (self.country or self.shares or self.contacts or self.matrices):
            raise ValueError("give a `country`, for its published ages and contacts, or `shares` and `contacts`.")
        return self

    @property
    def numbers(self) -> dict[str, float] | None:
        """The shares, where they are written out."""
        shares: Any = self.shares
        return shares if isinstance(shares, dict) and isinstance(next(iter(shares.values())), float) else None

    @property
    def needs_places_table(self) -> bool:
        return isinstance(self.shares, dict) and not self.numbers if self.shares else not self.country

    @property
    def is_read(self) -> bool:
        """Whether it has numbers alone, with each matrix labelled by the groups."""
        shares = self.numbers
        if not shares or self.country or self.bands or self.contacts:
            return False
        sides = [{*rows} for rows in self.matrices.values()]
        sides += [{*row} for rows in self.matrices.values() for row in rows.values()]
        return all(side == {*shares} for side in sides)
