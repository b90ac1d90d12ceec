"""A user's tables by group: who meets whom, as a matrix or a list, and each group's share."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError, suggestion
from epireach.files.networks.links import PERIOD_DAYS
from epireach.files.networks.places import FIRST_ROW
from epireach.files.tables.advice import Fix, advised
from epireach.files.tables.cells import summed
from epireach.files.tables.column_guesses import explain_columns
from epireach.files.tables.given import Given, LeadingWarning
from epireach.files.tables.headers import Head, Header, HeaderRule, clean_text, header_by_shape, trimmed
from epireach.files.tables.matrices import ROW_LABEL, half_labelled, labelled, labels_of, matrix_cells, unlabelled
from epireach.files.tables.reader import NoHeaderError, Table
from epireach.files.tables.roles import Roles, fixes_offered, read_roles
from epireach.networks.ages import band_names, first_ages, is_band

_PREM_CONTACT = ("age contactee", "age cotactee")  # the second is how Prem et al. (2021) spell it
_LIST = Roles(
    {
        "origin": ["from", "group", "age from", "age group", "participant", "part age group", "var1", "age contactor"],
        "destination": ["to", "age to", "contact group", "contact age group", "cnt age group", "var2", *_PREM_CONTACT],
        "contacts": ["contact", "mean contacts", "value", "freq", "mean number of contacts"],
    },
    ["origin", "destination", "contacts"],
    numbers=["contacts"],
)
_SHARES = Roles(
    {
        "group": ["age", "age group", "band", "lower age limit", "name"],
        "share": ["proportion", "fraction", "population", "people", "value"],
    },
    ["group", "share"],
    numbers=["share"],
)
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_SOCIALMIXR = re.compile(r"matrix\.(?!per\.capita)(.+)", re.IGNORECASE)
_PUBLISHED_AGES = (range(0, 80, 5), range(85))  # where the bands of Prem et al. and of Mistry et al. begin
_AS_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[A-Za-z]{3}|[A-Za-z]{3}[-. ]\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}")


def _as_r_names(label: str) -> str:
    """What is left of a label after R's `make.names`, but for its case."""
    return re.sub(r"^x(?=[\d.])", "", re.sub(r"[\W_]", ".", clean_text(label).casefold()))


def label_position(label: str, names: Sequence[str]) -> int | None:
    for form in (clean_text, _as_r_names):
        if len(found := [i for i, name in enumerate(names) if form(name) == form(label)]) == 1:
            return found[0]
    return None


def match_labels(labels: Sequence[str], names: Sequence[str]) -> list[int] | None:
    """Each label's position among the names, if they are the same groups in some spelling and order."""
    found = [position for label in labels if (position := label_position(label, names)) is not None]
    if len(labels) == len(names) == len({*found}):
        return found
    ages, wanted = first_ages(labels), first_ages(names)
    return [*map(wanted.index, ages)] if ages and wanted and sorted(ages) == sorted(wanted) else None


def _shown(labels: Sequence[str]) -> str:
    return ", ".join(repr(label[:40]) for label in labels[:20]) + ", …" * (len(labels) > 20)


def label_difference(labels: Sequence[str], names: Sequence[str], whose: str) -> str:
    """Why `match_labels` found none. `whose` words the names."""
    strange = [label for label in labels if label_position(label, names) is None]
    hint = suggestion(strange[0], names) if strange else ""
    if any(map(_AS_DATE.fullmatch, strange)):
        hint = " A spreadsheet may have turned bands such as 5-9 into dates: format those cells as text."
    return f"are {_shown(labels)}, but {whose} are {_shown(names)}.{hint}"


def _any_labels(head: Head) -> tuple[int, Header] | None:
    """The last resort, so that an error can say which labels are wrong."""
    position = header_by_shape(head)
    if position is None or len(cells := trimmed(head[position])) < 2 or position + 1 == len(head):
        return None
    if cells[0] and any(_NUMBER.fullmatch(cell) for cell in (cells[0], head[position + 1][0])):
        return None
    return position, Header([ROW_LABEL, *cells[1:]])


def _socialmixr_band(title: str) -> str | None:
    """From matrix..0.20. to 0-19. None for a column that is not the matrix's."""
    if not (found := _SOCIALMIXR.fullmatch(title)):
        return None
    if band := re.fullmatch(r"[.\[](\d+)[.,](\d+)[.)]", found[1]):
        return band_names([int(band[1]), int(band[2])])[0]
    if band := re.fullmatch(r"[.\[]?(\d+)(?:[.+]|[.,]Inf[.)\]])", found[1], re.IGNORECASE):
        return f"{band[1]}+"
    return re.sub(r"^(\d+)\.(\d+)$", r"\1-\2", found[1])


def _from_socialmixr(head: Head) -> tuple[int, Header] | None:
    """All of socialmixr's result as one data frame. Its rows have no labels, and are in order of age."""
    for position, cells in enumerate(head):
        labels = [*map(_socialmixr_band, trimmed(cells))]
        if len(ages := first_ages(filter(None, labels)) or []) > 1 and ages == sorted(ages):
            return position, Header(labels)
    return None


def _rules(given: Given, names: Sequence[str]) -> list[Roles | HeaderRule]:
    def knows(labels: list[str]) -> NDArray[np.bool_]:
        return np.array(
            [label_position(x, names) is not None or (is_band(x) and not _NUMBER.fullmatch(x)) for x in labels]
        )

    def above_only(head: Head) -> tuple[int, Header] | None:
        for position, cells in enumerate(map(trimmed, head[:-1])):
            if knows(cells).all() and all(map(_NUMBER.fullmatch, head[position + 1][:1])):
                return position, Header([*cells])
        return None

    options = given.options
    if options.columns:
        return [_LIST]
    if options.ids in FIRST_ROW or not options.header:
        bare = [unlabelled(names, options.header), half_labelled(knows, len(names), options.header)] if names else []
        return [*bare, _LIST]
    return [_LIST, _from_socialmixr, labelled(knows, options.filtered_by), above_only, _any_labels]


def _offer_keys_for_no_labels(given: Given, names: Sequence[str], has_header: bool = False) -> None:
    """If there are some with which the table is a matrix of the right size."""
    for keys in list[dict[str, object]]([{"header": False}, {"ids": "rows_from_1"}])[has_header:]:
        shape = None
        with suppress(InputError):
            shape = read_roles(other := given.with_keys(**keys), _rules(other, names), "").cells.shape
        if shape == (len(names), len(names)):
            raise InputError(
                f"{given.name} has no labels. Add them on both sides or, if its rows and columns are {_shown(names)} "
                f"in that order, write {given.fix(**keys)}."
            ) from None


def _are_counted(labels: Sequence[str]) -> bool:
    """Whether they are those that R and pandas make up."""
    plain = [label.lstrip("VX") for label in labels]
    return any(plain == [*map(str, range(first, first + len(labels)))] for first in (0, 1))


def _without_row_numbers(table: Table, given: Given, names: Sequence[str]) -> Table:
    labels = labels_of(table.header)
    if ROW_LABEL not in table and "origin" not in table and _are_counted(labels) and not match_labels(labels, names):
        _offer_keys_for_no_labels(given, names, has_header=True)
    if ROW_LABEL not in table or not _are_counted(numbers := [*table.cells[ROW_LABEL]]):
        return table
    if _are_counted(labels) or match_labels(labels, numbers):
        if not match_labels(numbers, names):
            _offer_keys_for_no_labels(given, names)
        return table
    renamed = {labels[0]: ROW_LABEL} if len(labels) == len(table) + 1 else {}
    header = Header([renamed.get(name, name) for name in table.header.names if name and name != ROW_LABEL])
    return replace(table, cells=table.cells.drop(columns=ROW_LABEL).rename(columns=renamed), header=header)


def _contact_table(given: Given, names: Sequence[str]) -> Table:
    expected = f"the groups' labels above the columns and before the rows, or with {_LIST.words(given.options)}"
    try:
        return _without_row_numbers(read_roles(given, _rules(given, names), expected), given, names)
    except NoHeaderError as error:
        if given.options.columns:
            raise explain_columns(error, given, _LIST) from None
        _offer_keys_for_no_labels(given, names)
        size = f"{len(names)} rows of {len(names)} numbers, for {_shown(names)}" if names else "`shares` to name them"
        raise InputError(f"{error} With no labels, a matrix needs `header: false` and {size}.") from None


def _listed(table: Table, given: Given) -> pd.DataFrame:
    pairs = pd.DataFrame({end: table.ids(end) for end in _LIST.required[:2]})
    if not given.options.repeats:
        unused = [title for title, name in zip(table.titles, table.header.names, strict=False) if title and not name]
        add, where = given.fix(repeats="sum"), {**given.options.where, **dict.fromkeys(unused, "VALUE")}
        fix = f"Add them with {add}, or keep some rows with `where: {{COLUMN: VALUE}}`."
        if len(unused) > 1:  # such as countries and settings, with the settings' total among them
            fix = f"Keep one matrix with {given.fix(where=where)}, or add up its parts with `repeats: sum`."
        table.refuse(
            pairs.duplicated(),
            lambda i: f"the contacts of {pairs.origin[i]!r} with {pairs.destination[i]!r} are repeated. {fix}",
        )
    with fixes_offered(given):
        pairs["contacts"] = summed(table, "contacts", minimum=0, maximum=1e12)
    matrix = pairs.sort_values("contacts").groupby(["origin", "destination"]).contacts.sum().unstack()
    return matrix.reindex(index=pairs.origin.unique(), columns=pairs.destination.unique())


def _matrix(table: Table) -> pd.DataFrame:
    flat, rows, columns = matrix_cells(table)
    table.refuse(rows.duplicated(), lambda i: f"the label {rows[i]!r} is repeated. Keep one row for each group.")
    is_blank = (flat.cells["value"] == "").to_numpy()
    stored = {"contacts": flat.stored_numbers["value"]} if flat.stored_numbers else {}
    flat = replace(flat, cells=flat.cells["value"].mask(is_blank, "0").to_frame("contacts"), stored_numbers=stored)
    values = np.where(is_blank, np.nan, summed(flat, "contacts", minimum=0, maximum=1e12))
    return pd.DataFrame(values.reshape(len(columns), len(rows)).T, rows, columns)


def squared(matrix: pd.DataFrame, name: str) -> pd.DataFrame:
    """With its columns in the order of its rows, and spelt as they are."""
    rows, columns = [*matrix.index], [*matrix.columns]
    if len(rows) != len(columns):
        raise InputError(
            f"{name} is not square: it has {len(rows)} row(s), {_shown(rows) or 'none'}, and {len(columns)} column(s), "
            f"{_shown(columns)}. Give one of each for every group, and no totals."
        )
    if (order := match_labels(columns, rows)) is None:
        difference = label_difference(columns, rows, "its rows'")
        raise InputError(f"{name}: its columns' labels {difference} Give both sides the same labels.")
    return matrix.iloc[:, np.argsort(order)].set_axis(rows, axis=1)


def _published_ages(given: Given) -> list[str] | None:
    """The bands of a matrix with no labels, if it has the size of one of those that are widely used."""
    for ages in _PUBLISHED_AGES:
        for keys in list[dict[str, object]]([{"ids": "rows_from_1"}, {"header": False}]):
            with suppress(InputError):
                table = read_roles(given.with_keys(**keys), [unlabelled(names := band_names(ages), "ids" in keys)], "")
                if len(table) == len(names):
                    return names
    return None


def read_contacts(given: Given, names: Sequence[str], is_by_age: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """Contacts a day of one person of each row's group, with the warnings. `names` serve a matrix with no labels."""
    ages = _published_ages(given) if is_by_age and len(names) not in map(len, _PUBLISHED_AGES) else None
    table = advised(lambda own: _contact_table(own, ages or names), given)
    if ages and labels_of(table.header) == ages:
        table.warnings.append(
            f"{given.short_name} has no labels, so its {len(ages)} rows and columns are taken for the ages {ages[0]}, "
            f"{ages[1]}, … {ages[-1]}."
        )
    matrix = squared(_listed(table, given) if "origin" in table.header.roles else _matrix(table), table.name)
    for row, column in (blank := np.argwhere(matrix.isna()))[:1]:
        table.warnings.append(
            LeadingWarning(
                f"{given.short_name} gives no number for {len(blank):,} pair(s) of groups, such as "
                f"{matrix.index[row]!r} with {matrix.index[column]!r}. They are read as no contacts. Write 0 to "
                "confirm that, or fill them in."
            )
        )
    matrix = matrix.fillna(0.0) / PERIOD_DAYS[given.options.period]
    return matrix.T if given.options.rows == "destinations" else matrix, table.warnings


def read_shares(given: Given) -> tuple[pd.Series, list[str]]:
    """Each group's share or people, as they are written, with the warnings."""
    return advised(_read_shares, given)


def _read_shares(given: Given) -> tuple[pd.Series, list[str]]:
    try:
        table = read_roles(given, [_SHARES], _SHARES.words(given.options))
    except NoHeaderError as error:
        raise explain_columns(error, given, _SHARES) from None
    names = table.ids("group")
    if not given.options.repeats:
        add_up = given.fix(repeats="sum")
        table.refuse(names.duplicated(), lambda i: f"{names[i]!r} is repeated. To add its rows, write {add_up}.")
    with fixes_offered(given):
        people = pd.Series(summed(table, "share", minimum=0, maximum=1e11, share=True), names)
    if (is_total := names.str.fullmatch(r"(?i)(grand )?totals?|sum")).any():
        fix = Fix(
            "To leave it out",
            {"exclude": given.options.excluding(table.titles_of("group")[0], names[is_total].iloc[0])},
        )
        table.refuse(is_total, lambda i: f"{names[i]!r} is not a group. Remove the row.", fix)
    return people.groupby(level=0, sort=False).sum(), table.warnings
