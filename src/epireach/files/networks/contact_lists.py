"""Users' contact networks: lists of edges, and lists of timed contacts (t i j)."""

import logging
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epireach.diseases.contact import MOST_STEPS
from epireach.errors import InputError
from epireach.files.tables.advice import advised
from epireach.files.tables.cells import numbers
from epireach.files.tables.column_guesses import explain_columns
from epireach.files.tables.given import Given, Options
from epireach.files.tables.headers import Head, Header, HeaderRule, name_columns, positional
from epireach.files.tables.reader import NoHeaderError, Table
from epireach.files.tables.roles import Roles, read_roles
from epireach.networks.contacts import ContactGraph, contact_graph

log = logging.getLogger(__name__)

Keys = Mapping[str, Any] | None

_ENDS = {
    "source": ["from", "i", "u", "src", "origin", "node1", "id1", "FromNodeId"],
    "target": ["to", "j", "v", "dst", "destination", "node2", "id2", "ToNodeId"],
}
_EDGE_COLUMNS = _ENDS | {"probability": ["p", "prob"], "start": ["onset"], "end": ["terminus"]}
_CONTACT_COLUMNS = {"t": ["time", "timestamp"]} | _ENDS


def _given(path: Path, role: str, encoding: str | None, decimal: str | None, keys: Keys) -> Given:
    """`keys` is None where the caller takes none, so that no message offers one."""
    return Given(path, "" if keys is None else role, keys or {}, Options(encoding=encoding, decimal=decimal))


def _has_keys(options: Options) -> bool:
    return any(options.columns.values()) or bool(options.filtered_by)


def _table(roles: Roles, layouts: list[list[str]], expected: str, given: Given) -> Table:
    """With no key, a file that has none of our headers is taken to have no header."""
    options = given.options

    def without_header(head: Head) -> tuple[int, Header] | None:
        found = positional(*layouts)(head)
        names_both_ends = found and options.header and {*_ENDS} <= {*name_columns(head[found[0]], _ENDS)}
        return None if names_both_ends else found

    rules: list[Roles | HeaderRule] = [roles] if options.header or _has_keys(options) else []
    try:
        return read_roles(given, rules if _has_keys(options) else [*rules, without_header], expected)
    except NoHeaderError as error:
        raise explain_columns(error, given, roles) from None


def _read(given: Given, roles: Roles, layouts: list[list[str]], expected: str) -> Table:
    options, table = given.options, advised(partial(_table, roles, layouts, expected), given)
    if not len(table):
        raise InputError(f"{given.name} has no rows below its header. Add the contacts.")
    if table.header.is_data and options.header:
        _question_first_row(table, given)
        log.info("%s has no header, so its columns are read as %s.", given.name, ", ".join(table.cells.columns))
    unused = [title for title, name in zip(table.titles, table.header.names, strict=False) if title and not name]
    if unused and not _has_keys(options):  # such as `weight`, or a misspelt `probability`
        log.warning("Warning: %s: not using the column(s) %s. It is read as %s.", given.name, unused, expected)
    return table


def _question_first_row(table: Table, given: Given) -> None:
    """Two words that occur nowhere else may be a header that we do not know, rather than an edge."""
    ends = table.cells[list(_ENDS)]
    words, others = ends.iloc[0].tolist(), ends[1:]
    if known := [word for word in words if word.casefold() in _EDGE_COLUMNS.keys() - {"start", "end"}]:
        raise InputError(f"{table.where(0)}: a header with {known[0]!r} needs both source and target. Add the other.")
    if others.empty or any(map(str.isdigit, words)) or others.isin(words).any(axis=None):
        return
    row = f"{table.where(0)}: {words[0]!r} and {words[1]!r}"
    fix = "Name the columns source and target, or add such a header above."
    if given.role:
        titles = {role: table.cells[role].iloc[0] for role in ("t", *_ENDS) if role in table}
        fix += f" Or write {given.fix(columns=titles)}."
    if all(others[end].str.isdigit().all() for end in _ENDS):
        raise InputError(f"{row} look like a header, as all other nodes are numbers. {fix}")
    log.warning("Warning: %s are read as an edge, but occur nowhere else and may be a header. %s", row, fix)


def _question_spellings(table: Table, labels: pd.Index) -> None:
    """Bob and BOB, or 7, 07 and 7.0, are two nodes, but more often one that was typed in two ways."""
    text = labels if labels.str.isascii().all() else labels.str.normalize("NFKC")
    plain = text.str.lower().str.replace(r"^0+|\s|\.0*$", "", regex=True)
    if (plain == labels).all() or not (again := np.flatnonzero(plain.duplicated())).size:
        return
    log.warning(
        "Warning: %s: %r and %r are read as two nodes. If they are one, write it in one way. Such pairs: %d.",
        *(table.name, *labels[plain == plain[again[0]]][:2], again.size),
    )


def _graph(table: Table, directed: bool, probabilities: ArrayLike | None, windows: ArrayLike | None) -> ContactGraph:
    ends, labels = pd.factorize(pd.concat([table.ids("source"), table.ids("target")]))
    _question_spellings(table, labels)
    for warning in table.warnings:
        log.warning("Warning: %s", warning)
    sources, targets = ends.reshape(2, -1)
    options = {"probabilities": probabilities, "windows": windows}
    return contact_graph(labels, sources, targets, directed=directed, where=table.where, **options)


def read_edges(
    path: Path, directed: bool = False, encoding: str | None = None, decimal: str | None = None, keys: Keys = None
) -> ContactGraph:
    """Columns source and target, perhaps probability, and perhaps a window of steps from start to end."""
    ends, window = ["source", "target"], ["start", "end"]
    layouts = [ends, [*ends, "probability"], [*ends, *window], [*ends, "probability", *window]]
    expected = "source and target, and perhaps probability, start and end"
    table = _read(_given(path, "edges", encoding, decimal, keys), Roles(_EDGE_COLUMNS, ends), layouts, expected)
    if ("start" in table) != ("end" in table):
        raise InputError(f"{table.name} has only one of the columns start and end. A window needs both.")
    probabilities = numbers(table, "probability", minimum=0, maximum=1, share=True) if "probability" in table else None
    windows = None
    if "start" in table:
        windows = np.column_stack([numbers(table, side, minimum=0, whole=True) for side in window])
    return _graph(table, directed, probabilities, windows)


def read_contacts(
    path: Path,
    step_length: float,
    directed: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    keys: Keys = None,
) -> ContactGraph:
    """Rows of t i j. The earliest contact is in step 0, and a step is `step_length` in the unit of t.

    SocioPatterns' files with five columns, which end in the two people's groups, are read too.
    """
    columns = list(_CONTACT_COLUMNS)
    layouts = [columns, [*columns, "source_group", "target_group"]]
    table = _read(
        _given(path, "contacts", encoding, decimal, keys), Roles(_CONTACT_COLUMNS, columns), layouts, "t, i and j"
    )
    times = numbers(table, "t")
    steps = np.floor((times - times.min()) / step_length + 1e-6)  # 0.3 / 0.1 is a little under 3
    table.refuse(
        steps >= MOST_STEPS,
        lambda _: f"t is over {MOST_STEPS:,} steps after the first contact. Correct it, or raise step_length.",
    )
    log.info("%s: the contacts span %d steps of length %g.", table.name, steps.max() + 1, step_length)
    return _graph(table, directed, None, np.column_stack([steps, steps]))
