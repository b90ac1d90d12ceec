"""A user's table of flows or commuters, as a list or a matrix, in people a day."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.errors import InputError
from epireach.files.networks.place_labels import AMBIGUOUS, PlaceLabels
from epireach.files.networks.places import FIRST_ROW, Places
from epireach.files.surveillance.counts import estimated_counts
from epireach.files.tables.advice import advised
from epireach.files.tables.cells import MISSING, summed
from epireach.files.tables.column_guesses import explain_columns
from epireach.files.tables.given import Given, LeadingWarning
from epireach.files.tables.headers import HeaderRule, first_full_row, is_figures
from epireach.files.tables.matrices import ROW_LABEL, half_labelled, labelled, matrix_cells, unlabelled
from epireach.files.tables.reader import NoHeaderError, Table
from epireach.files.tables.roles import Roles, count_dates, dated_period, dates_to_average, fixes_offered, read_roles

MAX_LINKS = 20_000_000
PERIOD_DAYS = {"day": 1, "week": 7, "month": 365 / 12, "year": 365}

ROLES = Roles(
    {
        "origin": ["from", "source", "src", "orig", "origin id", "from id"],
        "destination": ["to", "target", "dest", "dst", "destination id", "to id"],
        "travellers": ["travelers", "flow", "flows", "passengers", "trips", "commuters", "volume", "count", "weight"],
    },
    ["origin", "destination", "travellers"],
    numbers=["travellers"],
    may_have_dates=True,
)
_WHOLE = {"shares": 1, "percentages": 100}
_DESTINATIONS = re.compile(r"(to|target|dest|dst|destinations?|work|workplace|place of work)(id)?([\W_].*)?", re.I)
_ORIGINS = re.compile(r".*(from|source|src|orig|home|resid)", re.I)


class Links(NamedTuple):
    origin: NDArray[np.intp]  # positions among the places, in their file's order
    destination: NDArray[np.intp]
    travellers: NDArray[np.float64]
    row: NDArray[np.int64]  # in the file

    def where(self, kept: NDArray[np.bool_]) -> "Links":
        return Links(self.origin[kept], self.destination[kept], self.travellers[kept], self.row[kept])


def _rules(given: Given, labels: PlaceLabels) -> list[Roles | HeaderRule]:
    options, places = given.options, labels.places
    rules: list[Roles | HeaderRule] = [ROLES]
    has_columns = any(options.columns.get(role) for role in ROLES.required)

    def knows(cells: list[str]) -> NDArray[np.bool_]:
        return labels.find(pd.Index(cells)) >= 0

    if options.header:
        rules.append(labelled(knows, options.filtered_by))
    if labels.kind not in FIRST_ROW and not has_columns:
        rules.append(half_labelled(knows, len(places.frame), options.header))
    elif not has_columns:
        # Where `where` has left places out, the matrix's size shows whether it has them.
        sizes = [labels.keys, labels.keys[places.by_row >= 0]]
        bare = [unlabelled(list(keys), options.header) for keys in sizes]
        rules = [*rules, *bare] if options.header else [*bare, *rules]
    return rules


def _table(given: Given, labels: PlaceLabels) -> Table:
    expected = f"{ROLES.words(given.options)}, or with the ids of a square matrix"
    table = read_roles(given, _rules(given, labels), expected)
    if table.header.is_data and table.cells.shape[1] == 3 and "origin" not in table and not given.options.rows:
        # With three places, a list has the width of a matrix.
        ends = labels.find(pd.Index(pd.concat([table.cells.iloc[:, 0], table.cells.iloc[:, 1]])))
        if len(table) != 3:
            return read_roles(given, [ROLES], expected)
        if (ends >= 0).all():
            as_list = given.fix(columns={role: number for number, role in enumerate(ROLES.required, 1)})
            raise InputError(f"{table.name} may be a matrix or a list. Write {given.fix(rows='origins')} or {as_list}.")
    return table


def _ends(
    table: Table, labels: PlaceLabels, given: Given, sides: dict[str, tuple[NDArray[np.intp], pd.Index]]
) -> list[NDArray[np.intp]]:
    """`sides` has each end's codes and labels. An end that is outside the places is negative."""
    every = pd.Index(
        pd.unique(np.concatenate([written.to_numpy(object) for _, written in sides.values()])), dtype="str"
    )
    found, ends = labels.find(every), []
    may_drop = given.options.outside == "drop" and (found >= 0).any()
    for side, (codes, written) in sides.items():
        ends.append(found[every.get_indexer(written)][codes])
        table.refuse(
            ends[-1] == AMBIGUOUS if may_drop else ends[-1] < 0,
            lambda i, side=side, codes=codes, written=written: (  # type: ignore[misc]
                f"the {side} {labels.complaint(written[codes[i]], every, given)}"
            ),
        )
    if note := labels.respelt(every, found):
        table.warnings.append(f"{given.short_name}: {note}")
    return ends


def _numbers(table: Table, given: Given) -> NDArray[np.float64]:
    values = given.options.values
    with fixes_offered(given):
        if values not in _WHOLE:
            return estimated_counts(table, "travellers", minimum=0)
        return summed(table, "travellers", minimum=0, maximum=_WHOLE[values], share=values == "shares")


def _listed_links(table: Table, labels: PlaceLabels, given: Given) -> Links:
    if given.options.rows == "destinations":
        raise InputError(
            f"{table.name} is a list of links, and `rows` is for a matrix. Remove that key; `columns` says which "
            "column is the origin."
        )
    origin, destination = _ends(table, labels, given, {end: pd.factorize(table.ids(end)) for end in ROLES.required[:2]})
    if "travellers" in table:  # a link that is left out needs no number
        text, is_unused = table.cells["travellers"], (origin < 0) | (destination < 0) | (origin == destination)
        table = replace(table, cells=table.cells.assign(travellers=text.mask(is_unused & text.isin(MISSING), "0")))
    return Links(origin, destination, _numbers(table, given), table.rows)


def _question_corner(table: Table, given: Given) -> None:
    corner = table.titles[table.header.names.index(ROW_LABEL)] if ROW_LABEL in table and table.titles else ""
    # In To\From the rows come first, but `to_from` may name anything.
    is_destinations = _DESTINATIONS.fullmatch(corner) and (not _ORIGINS.match(corner) or re.search(r"[\\/]", corner))
    if is_destinations and not given.options.rows:
        table.warnings.append(
            LeadingWarning(
                f"{given.short_name}: the matrix's first column is called {corner!r}, but its rows are read as "
                f"origins, which may reverse every link. If they are destinations, write "
                f"{given.fix(rows='destinations')}; if not, `rows: origins`."
            )
        )


def _matrix_links(table: Table, labels: PlaceLabels, given: Given) -> Links:
    """The diagonal may be blank, and what pandas' `pivot` leaves out is no flow."""
    _question_corner(table, given)
    flat, row_labels, column_labels = matrix_cells(table)
    height, width = len(row_labels), len(column_labels)
    sides = ["origin", "destination"][:: -1 if given.options.rows == "destinations" else 1]
    codes = np.tile(np.arange(height), width), np.repeat(np.arange(width), height)
    down, across = _ends(flat, labels, given, {sides[0]: (codes[0], row_labels), sides[1]: (codes[1], column_labels)})
    rows, columns, ids = down[:height], across[:: max(height, 1)], labels.places.frame["id"]
    if not given.options.repeats:
        is_again = pd.Series(rows).duplicated() & (rows >= 0)
        table.refuse(
            is_again, lambda i: f"{row_labels[i]!r} is repeated. To add its rows, write {given.fix(repeats='sum')}."
        )
    if not height:
        columns = labels.find(column_labels)
    if (unmatched := np.setxor1d(rows[rows >= 0], columns[columns >= 0])).size:
        doubt = f"the matrix is not square, as {ids[unmatched[0]]!r} has a row or a column but not both."
        if not table.is_columnar:
            raise InputError(f"{table.name}: {doubt} Add the other, or give the flows as a list.")
        table.warnings.append(f"{given.short_name}: {doubt} What is absent is read as no flow.")
    text = flat.cells["value"]
    is_blank = (text == "") & (down != across)
    flat.warn(is_blank, lambda _: f"{is_blank.sum():,} empty cell(s) are read as no flow. Write 0 to confirm that.")
    stored = {"travellers": flat.stored_numbers["value"]} if flat.stored_numbers else {}
    flat = replace(flat, cells=text.mask(text == "", "0").to_frame("travellers"), stored_numbers=stored)
    origin, destination = (across, down) if given.options.rows == "destinations" else (down, across)
    links = Links(origin, destination, _numbers(flat, given), flat.rows)
    return links.where(links.travellers > 0)


def _as_written(given: Given, places: Places) -> tuple[Table, Links]:
    labels = PlaceLabels(places, given.options.ids)
    table = _table(given, labels)
    try:
        return table, (_listed_links if "origin" in table.header.roles else _matrix_links)(table, labels, given)
    except InputError:
        # What passed for a matrix's header may be the first row of a table that has none.
        if table.titles and all(map(is_figures, table.titles)) and (fix := _other_reading(given, places, True)):
            raise InputError(
                f"{given.name} has only numbers in its first row, so it may have no header. {fix}"
            ) from None
        raise


def _other_reading(given: Given, places: Places, has_no_header: bool) -> str | None:
    """A sentence that offers the keys with which the table can be read after all. Each is tried first."""
    working, own = [], given.options.ids
    for outside in ({}, {"outside": "drop"}) if has_no_header else ({},):
        for ids in [own] if own else [None, "name", *([] if outside else FIRST_ROW)]:
            keys: dict[str, Any] = {
                **({"header": False} if has_no_header else {}),
                **({"ids": ids} if ids else {}),
                **outside,
            }
            if any(given.keys.get(key) != value for key, value in keys.items()):
                with suppress(InputError):
                    working.append((keys, "origin" in _as_written(given.with_keys(**keys), places)[0].header.roles))
        if working:
            (keys, is_list), others = working[0], [keys for keys, _ in working[1:2]]
            kind = "a list of origin, destination and travellers" if is_list else "a matrix whose rows are origins"
            is_open = is_list and keys.get("ids") == "rows_from_0" and others
            other = f", or {given.fix(**others[0])} if the first place is 1" if is_open else ""
            return f"If it is {kind}, write {given.fix(**keys)}{other}."
    return None


def _explained(error: NoHeaderError, given: Given, places: Places) -> InputError:
    row = error.head[first] if (first := first_full_row(error.head)) is not None else []
    for has_no_header in (True, False)[not any(map(is_figures, row)) :]:
        if row and (fix := _other_reading(given, places, has_no_header)):
            return InputError(f"{given.name}: found no header with {error.expected}. {fix}")
    if len(row) > 3 and all(is_figures(cell) for cell in row) and len(error.head) >= min(len(row) - 1, 40):
        return InputError(
            f"{given.name} looks like a matrix with no labels and {len(row):,} columns, which cannot be read for "
            f"{len(places.frame):,} places. It needs a row and a column of numbers for each place, and then "
            f"{given.fix(header=False, ids='rows_from_0')}. For a list, give `columns` by position."
        )
    return explain_columns(error, given, ROLES)


def _question_shares(links: Links, table: Table, given: Given) -> None:
    if given.options.values or given.options.line_list or not links.travellers.any():
        return
    sums = [np.bincount(end + 2, links.travellers)[2:] / max(count_dates(table), 1) for end in links[:2]]
    # Whole numbers that only an average over dates makes small are people.
    is_small = links.travellers.max() <= 1 and (count_dates(table) < 2 or (links.travellers % 1).any())
    sending = sums[0][sums[0] > 0]
    if is_small and sums[0].max(initial=0) <= 1.05:
        cause, keys = "add up to at most about 1 for every origin", {"values": "shares"}
    elif is_small and "origin" not in table and sums[1].max(initial=0) <= 1.05 and not given.options.rows:
        cause, keys = "add up to at most about 1 in every column", {"values": "shares", "rows": "destinations"}
    elif len(sending) > 2 and len(links.row) > len(sending) and (abs(sending - 100) < 0.5).all():
        cause, keys = "add up to 100 for every origin", {"values": "percentages"}
    else:
        return
    table.warnings.append(
        LeadingWarning(
            f"{given.short_name}: the numbers {cause}, but are read as people. If they are {keys['values']} of the "
            f"origin's population, write {given.fix(**keys)}; if not, `values: people`."
        )
    )


def _question_period(table: Table, given: Given) -> None:
    """Commuters are the same people each day, so a week has as many as a day."""
    options = given.options
    is_daily_by_default = options.period == "day" and "period" not in given.keys and given.role != "commuters"
    is_averaged = options.repeats == "mean" and "date" in table and len(table)
    if is_daily_by_default and is_averaged and (period := dated_period(table)):
        table.warnings.append(
            LeadingWarning(
                f"{given.short_name}: the rows are dated by the {period}, but their numbers are read as people a day. "
                f"If they are each {period}'s total, write {given.fix(period=period)}; if not, `period: day`."
            )
        )


def _note(table: Table, given: Given, rows: NDArray[np.int64], text: str, kind: type[str] = str, fix: str = "") -> None:
    if rows.size:
        count = f"({np.unique(rows).size:,} row(s) in all)"
        table.warnings.append(kind(f"{given.short_name}, row {rows.min()}: {text} {count}.{fix}"))


def _question_repeats(links: Links, places: int, table: Table, given: Given) -> None:
    options = given.options
    ends = np.sort(links[:2], axis=0) if options.both_ways else links[:2]
    again = pd.Series(ends[0] * places + ends[1]).duplicated().to_numpy()
    if options.repeats:  # which does not cover a link that is given each way
        again = again & ~pd.Series(links.origin * places + links.destination).duplicated().to_numpy()
    elif again.any() and (dates := count_dates(table)) > 1:
        fix = f" For their average, write {given.fix(repeats='mean')}; for their total, `repeats: sum`."
        text = (
            f"links repeat beside a column of {dates:,} dates, and all those dates are added up as one {options.period}"
        )
        _note(table, given, links.row[again], text, LeadingWarning, fix)
        return
    if options.line_list:
        return
    text = (
        f"a link is repeated{', or given each way despite `both_ways`' * options.both_ways}, and its flows are added up"
    )
    fix = "" if options.both_ways else f" To confirm that, write {given.fix(repeats='sum')}."
    _note(table, given, links.row[again], text, fix=fix)


def read_links(given: Given, places: Places) -> tuple[Links, list[str]]:
    """With its warnings. Links may still repeat."""
    return advised(lambda own: _read_links(own, places), given)


def _read_links(given: Given, places: Places) -> tuple[Links, list[str]]:
    options = given.options
    try:
        table, links = _as_written(given, places)
    except NoHeaderError as error:
        raise _explained(error, given, places) from None
    if len(links.row) * (1 + options.both_ways) > MAX_LINKS:
        raise InputError(f"{table.name} has over {MAX_LINKS:,} links, which is the limit. Leave out the smallest.")
    _question_shares(links, table, given)
    days = PERIOD_DAYS[options.period] * dates_to_average(table, given)
    _question_period(table, given)
    travellers = links.travellers
    if options.values in _WHOLE:
        people = np.where(links.origin < 0, np.nan, places.frame["population"].to_numpy()[links.origin.clip(0)])
        travellers = travellers * people / _WHOLE[options.values]
    links = links._replace(travellers=travellers / days)
    if (is_outside := (links.origin < 0) | (links.destination < 0)).any():
        lost = np.nansum(links.travellers[is_outside])
        text = (
            f"{is_outside.sum():,} link(s) to or from outside the places, with {lost:,.0f} people a day, are left out"
        )
        _note(table, given, links.row[is_outside], text)
        links = links.where(~is_outside)
    is_loop = links.origin == links.destination
    if given.role != "commuters":  # where they are the people who work at home
        text = "a self-flow, from a place to itself, moves nobody and is left out"
        _note(table, given, links.row[is_loop & (links.travellers > 0)], text)
    links = links.where(~is_loop)
    _question_repeats(links, len(places.frame), table, given)
    if options.both_ways:
        back = links._replace(origin=links.destination, destination=links.origin)
        links = Links(*(np.concatenate(pair) for pair in zip(links, back, strict=True)))
    # So that a list with zeros, one without and a matrix are the same network.
    return links.where(links.travellers > 0), table.warnings
